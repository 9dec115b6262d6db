"""Vertex weights as doubles, refusing any that a proof could not stand on."""

import math
from collections.abc import Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.labels import plain, positions

LARGEST_TOTAL = 1e300


def checked_weight(value: Any, label: Any, line: int | None = None) -> float:
    value = plain(value)
    subject = f"the weight of vertex {shown(label)}"
    try:
        weight = float(value) if isinstance(value, Real | Decimal) else math.nan
    except (OverflowError, ValueError):
        weight = math.inf
    if isinstance(value, bool) or not math.isfinite(weight):
        raise InputError(f"{subject} must be a finite number; got {shown(value)}", line)
    if isinstance(value, Integral) and int(weight) != int(value):
        raise InputError(f"{subject}, {shown(value)}, is an integer that a double cannot hold exactly", line)
    return weight


def with_weights(graph: Graph, by_position: Mapping[int, Any]) -> Graph:
    """The graph with these weights, and 1 for every other vertex."""
    weights: Floats = np.ones(graph.order)
    rounded = 0
    for position, value in by_position.items():
        weights[position] = weight = checked_weight(value, graph.labels[position])
        rounded += bool(weight != plain(value))
    with np.errstate(over="ignore"):
        if np.abs(weights).sum() > LARGEST_TOTAL:
            raise InputError(f"the weights are too large: their magnitudes sum to over {LARGEST_TOTAL:g}")
    notes = (f"rounded {rounded} weight(s) to the nearest double",) if rounded else ()
    return Graph(graph.labels, graph.edges, weights, graph.format, graph.warnings + notes)


def with_labelled_weights(graph: Graph, by_label: Mapping[Any, Any]) -> Graph:
    by_position: dict[int, Any] = {}
    for position, value in zip(
        positions(graph, by_label, "weights").tolist(), by_label.values(), strict=True
    ):
        if position in by_position:
            raise InputError(f"weights names vertex {shown(graph.labels[position])} twice")
        by_position[position] = value
    return with_weights(graph, by_position)
