"""Putting a graph together from what a reader found."""

from array import array
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from thetabound.formats.source import limits
from thetabound.model.arrays import Ints
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.labels import is_plain_integer

DIRECTED = "directed edges were made undirected"
EDGE_WEIGHTS = "edge weights were ignored"


def assemble(
    labels: Sequence[Hashable],
    pairs: Ints,
    warnings: Iterable[str] = (),
    *,
    directed: bool = False,
    edge_weights: bool = False,
) -> Graph:
    limits.VERTICES.check(len(labels))
    notes = [*warnings, *([DIRECTED] if directed else []), *([EDGE_WEIGHTS] if edge_weights else [])]
    return Graph.from_pairs(labels, pairs, warnings=notes)


def assemble_neighbours(
    labels: Sequence[Hashable], pairs: Ints, warnings: Iterable[str] = (), *, edge_weights: bool = False
) -> Graph:
    """For lists of neighbours, where an edge that is listed at both its ends is no duplicate."""
    pairs = np.asarray(pairs, dtype=np.int64).reshape(-1, 2)
    keys = np.unique(pairs.min(axis=1) << 32 | pairs.max(axis=1))
    return assemble(
        labels, np.column_stack([keys >> 32, keys & 0xFFFFFFFF]), warnings, edge_weights=edge_weights
    )


def with_warning(graph: Graph, warning: str) -> Graph:
    return replace(graph, warnings=(*graph.warnings, warning))


def numbered(pairs: Ints) -> tuple[Sequence[Hashable], Ints]:
    """The integer labels that occur in `pairs`, ascending, and the pairs as positions."""
    if not pairs.size:
        return range(0), pairs
    places: Ints
    low, high = int(pairs.min()), int(pairs.max())
    if high - low < 4 * pairs.size:
        shifted = pairs - low
        present = np.zeros(high - low + 1, dtype=np.bool_)
        present[shifted] = True
        if present.all():
            return range(low, high + 1), shifted
        labels, places = np.flatnonzero(present) + low, (np.cumsum(present, dtype=np.int32) - 1)[shifted]
    else:
        labels, places = np.unique(pairs, return_inverse=True)
    limits.VERTICES.check(len(labels))
    return labels.tolist(), places.reshape(-1, 2)


class LabelledEdges:
    """Edges between labels. Declared vertices keep their order; with none, integers are sorted."""

    def __init__(self) -> None:
        self.index: dict[Hashable, int] = {}
        self.declared = 0
        self._ends = array("i")
        self._most = limits.VERTICES.value()

    def declare(self, label: Hashable, line: int | None = None) -> None:
        """Add a vertex. Every declaration comes before the first edge."""
        if label in self.index:
            raise InputError(f"vertex {shown(label)} is declared twice", line)
        self.declared = self.position(label) + 1

    def position(self, label: Hashable) -> int:
        position = self.index.setdefault(label, len(self.index))
        if position >= self._most:
            limits.VERTICES.check(position + 1)
        return position

    def add(self, first: Hashable, second: Hashable) -> None:
        self._ends.append(self.position(first))
        self._ends.append(self.position(second))

    def finish(self, *, from_text: bool = False) -> tuple[Sequence[Hashable], Ints]:
        """Labels, and edges as positions. Labels `from_text` become integers if all are plain ones."""
        labels = list(self.index)
        pairs = np.array(self._ends, dtype=np.int32).reshape(-1, 2)
        if from_text and all(is_plain_integer(str(label)) for label in labels):
            labels = [int(str(label)) for label in labels]
        numbers = [label for label in labels if type(label) is int]
        if self.declared or len(numbers) < len(labels):
            return labels, pairs
        ascending = sorted(range(len(numbers)), key=numbers.__getitem__)
        return [numbers[old] for old in ascending], np.argsort(ascending)[pairs]


def check_edge_count(declared: int, found: int, line: int | None = None) -> list[str]:
    """Too few edges are an error, except exactly half: some benchmarks count each edge at both ends."""
    if found == declared:
        return []
    if found > declared:
        return [f"the file declares {declared} edge(s) but lists {found}"]
    if 2 * found == declared:
        return [f"the file declares {declared} edges, exactly twice the {found} that it lists"]
    raise InputError(f"the file is cut short: it declares {declared} edge(s) but lists {found}", line)
