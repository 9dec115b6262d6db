"""Vertex weights as doubles, refusing any that a proof could not stand on."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from thetabound.formats.graphs.assembly import with_warning
from thetabound.formats.source.numerals import EXACT_INTEGERS
from thetabound.formats.source.rows import is_total
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.labels import plain, positions
from thetabound.model.option_values import is_lost_integer

LARGEST_TOTAL = 1e300


def checked_weight(value: Any, label: Any, line: int | None = None) -> float:
    value = plain(value)
    try:
        weight = float(value) if isinstance(value, Real | Decimal) else math.nan
    except (OverflowError, ValueError):
        weight = math.inf
    if isinstance(value, bool) or not math.isfinite(weight):
        raise InputError(
            f"the weight of vertex {shown(label)} must be a finite number; got {shown(value)}", line
        )
    if is_lost_integer(value, weight):
        raise InputError(
            f"the weight of vertex {shown(label)}, {shown(value)},"
            " is an integer that a double cannot hold exactly",
            line,
        )
    return weight


def with_weights(graph: Graph, by_position: Mapping[int, Any]) -> Graph:
    """The graph with these weights, and 1 for every other vertex."""
    weights: Floats = np.ones(graph.order)
    rounded = huge = 0
    for position, value in by_position.items():
        weights[position] = weight = checked_weight(value, graph.labels[position])
        rounded += bool(weight != plain(value))
        # A float such as 1e23 may stand for a whole number that it does not equal.
        huge += abs(weight) > EXACT_INTEGERS and isinstance(value, float) and Decimal(repr(weight)) != weight
    with np.errstate(over="ignore"):
        if np.abs(weights).sum() > LARGEST_TOTAL:
            raise InputError(f"the weights are too large: their magnitudes sum to over {LARGEST_TOTAL:g}")
    graph = replace(graph, weights=weights)
    if rounded:
        graph = with_warning(graph, f"rounded {rounded} weight(s) to the nearest double")
    if huge:
        graph = with_warning(
            graph, f"{huge} weight(s) past 2^53 were taken as doubles, which differ from their decimal form"
        )
    return graph


def with_given_weights(graph: Graph, given: Mapping[Any, Any] | Sequence[Any]) -> Graph:
    """`given` maps labels to weights, or has a weight for each vertex in order."""
    if not isinstance(given, Mapping):
        return _with_weights_in_order(graph, given)
    if total := _total_label(graph, given):
        given = {label: value for label, value in given.items() if label != total}
        graph = with_warning(graph, f"the row {shown(total)} of the weights was left out")
    by_position: dict[int, Any] = {}
    for position, value in zip(positions(graph, given, "weights").tolist(), given.values(), strict=True):
        if position in by_position:
            raise InputError(f"weights names vertex {shown(graph.labels[position])} twice")
        by_position[position] = value
    return with_weights(graph, by_position)


def _total_label(graph: Graph, given: Mapping[Any, Any]) -> str | None:
    """The label of a spreadsheet's last row, if it is no vertex and its value is the sum of the others."""
    for label in given:
        if isinstance(label, str) and label[:1] in "TtSsGg" and is_total(label) and label not in graph.labels:
            values = {other: checked_weight(value, other) for other, value in given.items()}
            total = values.pop(label)
            # What a spreadsheet displays is rounded.
            slack = 0.01 * sum(map(abs, values.values()))
            if abs(sum(values.values()) - total) > slack:
                raise InputError(
                    f"weights has the row {shown(label)}, which is neither a vertex nor the sum of the others"
                )
            return label
    return None


def _with_weights_in_order(graph: Graph, values: Sequence[Any]) -> Graph:
    if len(values) != graph.order:
        raise InputError(
            f"a list of weights must have one for each of the {graph.order} vertices,"
            f" and this has {len(values)};"
            " a dict gives them by label"
        )
    weighted = with_weights(graph, dict(enumerate(values)))
    labels = graph.labels
    if isinstance(labels, range) or len(set(values)) <= 1:
        return weighted
    first_labels = ", ".join(map(shown, labels[:3]))
    numbers = [label for label in labels if type(label) is int]
    if len(numbers) < len(labels):
        return with_warning(
            weighted, f"weights were matched to the vertices in their order: {first_labels} and so on"
        )
    if numbers != sorted(numbers):
        raise InputError(
            "a list of weights may follow the vertices' numbers,"
            f" or their order in this graph ({first_labels}"
            " and so on); give a dict, such as dict(enumerate(weights)) or dict(zip(graph, weights))"
        )
    return weighted
