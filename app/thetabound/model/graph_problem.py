"""The maximum weight clique or stable set problem on one graph."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.model.graph import Graph


@dataclass(frozen=True, eq=False)
class GraphProblem:
    """`kind` is "clique" or "stable-set". `given_weights` come from an option, and replace the graph's."""

    kind: str
    graph: Graph
    given_weights: Floats | None = None

    @property
    def order(self) -> int:
        return self.graph.order

    @property
    def weights(self) -> Floats:
        return self.graph.vertex_weights if self.given_weights is None else self.given_weights

    @property
    def weighted(self) -> bool:
        return self.given_weights is not None or self.graph.weights is not None

    @cached_property
    def positive_vertices(self) -> Ints:
        """The vertices of positive weight: no optimum needs the others."""
        return np.flatnonzero(self.weights > 0)

    @cached_property
    def integral(self) -> bool:
        """Whether the optimum must be an integer."""
        weights = self.weights[self.positive_vertices]
        return bool(np.all(weights == np.floor(weights)))

    @cached_property
    def conflict_count(self) -> int:
        """How many pairs of vertices of positive weight cannot be chosen together."""
        order, edges = len(self.positive_vertices), self.graph.edges
        if order < self.order:
            edges = edges[(self.weights[edges] > 0).all(axis=1)]
        return order * (order - 1) // 2 - len(edges) if self.kind == "clique" else len(edges)

    def reading(self) -> dict[str, Any]:
        """How the input was understood."""
        details = {
            "weighted": self.weighted,
            "format": self.graph.format,
            "warnings": list(self.graph.warnings),
        }
        return self.graph.summary() | details

    def compatible(self, vertices: Ints) -> Mask:
        """Which pairs of the distinct `vertices` can be chosen together. The diagonal is false."""
        position = np.full(self.graph.order, -1, dtype=np.int32)
        position[vertices] = np.arange(len(vertices))
        ends = position[self.graph.edges]
        first, second = ends[(ends[:, 0] >= 0) & (ends[:, 1] >= 0)].T
        matrix = np.full((len(vertices), len(vertices)), self.kind != "clique")
        matrix[first, second] = matrix[second, first] = self.kind == "clique"
        np.fill_diagonal(matrix, False)
        return matrix

    def is_solution(self, vertices: Ints) -> bool:
        """Whether `vertices` are distinct and form a clique (or a stable set), without building a matrix."""
        chosen = np.zeros(self.graph.order, dtype=np.bool_)
        chosen[vertices] = True
        size = len(vertices)
        inside = int(np.count_nonzero(chosen[self.graph.edges[:, 0]] & chosen[self.graph.edges[:, 1]]))
        wanted = size * (size - 1) // 2 if self.kind == "clique" else 0
        return int(np.count_nonzero(chosen)) == size and inside == wanted
