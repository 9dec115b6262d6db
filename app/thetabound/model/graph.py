"""A simple undirected graph, kept sparse until a solver needs a matrix."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from thetabound.model.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Graph:
    """Vertices are positions in `labels`. `edges` holds sorted, distinct rows (i, j) with i < j.

    `format`, `warnings` and `columns` say how the input was read. For a table of edges, `columns` are the two
    that held the ends: their names, or their numbers from 1 if there is no header.
    """

    labels: Sequence[Hashable]
    edges: Ints
    weights: Floats | None = None
    format: str | None = None
    warnings: tuple[str, ...] = ()
    columns: tuple[str | int, str | int] | None = None

    @classmethod
    def from_pairs(
        cls,
        labels: Sequence[Hashable],
        pairs: Ints,
        weights: Floats | None = None,
        format: str | None = None,
        warnings: Iterable[str] = (),
    ) -> Self:
        """Build a graph from pairs of positions in any order, warning of loops and repeats."""
        notes = list(warnings)
        pairs = np.asarray(pairs, dtype=np.int64).reshape(-1, 2)
        low, high = np.minimum(pairs[:, 0], pairs[:, 1]), np.maximum(pairs[:, 0], pairs[:, 1])
        keys = np.sort((low << 32 | high)[low != high])
        distinct = keys[np.diff(keys, prepend=-1) != 0]
        if loops := len(pairs) - len(keys):
            notes.append(f"dropped {loops} self-loop(s)")
        if repeats := len(keys) - len(distinct):
            notes.append(f"merged {repeats} duplicate edge(s)")
        edges = np.column_stack([distinct >> 32, distinct & 0xFFFFFFFF]).astype(np.int32)
        return cls(labels, edges, weights, format, tuple(notes))

    @property
    def order(self) -> int:
        return len(self.labels)

    @cached_property
    def vertex_weights(self) -> Floats:
        """The weights, with 1 for every vertex of an unweighted graph."""
        return np.ones(self.order) if self.weights is None else self.weights

    def adjacency(self) -> Mask:
        """The dense adjacency matrix. It takes order² bytes."""
        matrix = np.zeros((self.order, self.order), dtype=np.bool_)
        matrix[self.edges[:, 0], self.edges[:, 1]] = matrix[self.edges[:, 1], self.edges[:, 0]] = True
        return matrix

    def summary(self) -> dict[str, Any]:
        return {"vertices": self.order, "edges": len(self.edges), "weighted": self.weights is not None}
