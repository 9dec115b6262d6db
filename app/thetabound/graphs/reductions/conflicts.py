"""A problem as its conflict graph, whose edges are the pairs that cannot be chosen together."""

import math
import sys
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.model.graph import Graph
from thetabound.model.graph_problem import GraphProblem

# The rules are interpreted on a graph with at most this many vertices, or this many vertices and edges.
# That is sooner done than loading numba, and gives the same steps.
LARGEST_INTERPRETED_ORDER = 64
LARGEST_INTERPRETED = 700
# Until something else has loaded numba, this many are still interpreted.
LARGEST_INTERPRETED_AT_START = 4000


class Arcs(NamedTuple):
    """Each edge in both directions. The arcs that leave v are those from starts[v] to starts[v + 1]."""

    starts: Ints
    heads: Ints
    # The same edge in the other direction.
    reverse: Ints


@dataclass(frozen=True, eq=False)
class ConflictGraph:
    """`edges` are sorted rows i < j. `weights` are positive whole numbers, so that the rules never round."""

    edges: Ints
    weights: Ints

    @property
    def order(self) -> int:
        return len(self.weights)

    @property
    def density(self) -> float:
        return 2 * len(self.edges) / max(self.order * (self.order - 1), 1)

    @property
    def is_small(self) -> bool:
        largest = LARGEST_INTERPRETED if "numba" in sys.modules else LARGEST_INTERPRETED_AT_START
        return self.order <= LARGEST_INTERPRETED_ORDER or self.order + len(self.edges) <= largest

    @cached_property
    def arcs(self) -> Arcs:
        count = len(self.edges)
        tails = np.concatenate([self.edges[:, 1], self.edges[:, 0]])
        heads = np.concatenate([self.edges[:, 0], self.edges[:, 1]])
        by_tail = np.argsort(tails.astype(np.uint16) if self.order < 2**16 else tails, kind="stable")
        position = np.empty(2 * count, dtype=np.int32)
        position[by_tail] = np.arange(2 * count, dtype=np.int32)
        starts = np.zeros(self.order + 1, dtype=np.int32)
        np.cumsum(np.bincount(tails, minlength=self.order), out=starts[1:])
        return Arcs(starts, heads[by_tail], np.roll(position, count)[by_tail])

    def matrix(self) -> Mask:
        return Graph(range(self.order), self.edges).adjacency()

    def with_weights(self, weights: Ints, merged_into: Ints | None = None) -> tuple[Self, Ints]:
        """The graph on the vertices whose new weight is positive, and those vertices.

        The edges of a vertex v pass to `merged_into[v]`.
        """
        kept = np.flatnonzero(weights > 0)
        renumbered = np.full(self.order, -1, dtype=np.int32)
        renumbered[kept] = np.arange(len(kept))
        ends = (renumbered if merged_into is None else renumbered[merged_into])[self.edges]
        edges: Ints = ends[(ends[:, 0] >= 0) & (ends[:, 1] >= 0)]
        if merged_into is not None:
            edges = Graph.from_pairs(range(len(kept)), edges).edges
        return type(self)(edges, weights[kept]), kept


def conflict_edges(problem: GraphProblem) -> Ints:
    """The conflicts among the vertices of positive weight, renumbered. For a clique this builds a matrix."""
    if problem.kind == "clique":
        return np.argwhere(np.triu(~problem.compatible(problem.positive_vertices), 1)).astype(np.int32)
    return positive_subgraph(problem).edges


def positive_subgraph(problem: GraphProblem) -> Graph:
    """The graph on the vertices of positive weight, renumbered."""
    vertices = problem.positive_vertices
    edges = problem.graph.edges
    if len(vertices) < problem.order:
        inside = (problem.weights[edges] > 0).all(axis=1)
        edges = np.searchsorted(vertices, edges[inside]).astype(np.int32)
    return Graph(range(len(vertices)), edges, problem.weights[vertices])


def plain_problem(kind: str, edges: Ints, weights: Floats) -> GraphProblem:
    """A problem on the vertices 0 to n − 1."""
    return GraphProblem(kind, Graph(range(len(weights)), edges, None if (weights == 1).all() else weights))


def in_units(weights: Floats) -> tuple[Ints, float]:
    """The weights as whole numbers of a unit, rounded up, and that unit. docs/certificates.md defines it.

    Their sum is under 2⁵³ units, so that every weight that a rule can make is a double.
    """
    exponent = max(math.frexp(math.fsum(weights.tolist()))[1] - 52, -1074)
    with np.errstate(under="ignore"):
        units = np.maximum(np.ceil(np.ldexp(weights, -exponent)), 1)
    return units.astype(np.int64), math.ldexp(1.0, exponent)
