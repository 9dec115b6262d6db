"""A graph as adjacency lists, which is the form that the kernels read."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Self, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.model.graph_problem import GraphProblem

# Graphs with at most this many vertices of positive weight take plain code, and load no numba.
SMALL_ORDER = 100
# A graph is large and sparse above this order and under this density. A huge one may be denser.
SPARSE_ORDER, SPARSE_DENSITY = 500, 0.1
HUGE_ORDER, HUGE_SPARSE_DENSITY = 4000, 0.3
# Weights are scaled to sum to about 2^59 at most, which leaves room for a flag in an int64.
WEIGHT_BITS = 59
VECTOR_BLOCK = 32

Argument = TypeVar("Argument")
Outcome = TypeVar("Outcome")


@dataclass(frozen=True, eq=False)
class AdjacencyLists:
    """The neighbours of v are `neighbours[starts[v] : starts[v + 1]]`, in increasing order."""

    starts: Ints
    neighbours: Ints

    @classmethod
    def from_edges(cls, order: int, edges: Ints) -> Self:
        """`edges` has a row (i, j) for each edge."""
        first, second = edges[:, 0].astype(np.int64), edges[:, 1].astype(np.int64)
        arcs = np.concatenate([first << 32 | second, second << 32 | first])
        arcs.sort()
        starts = np.searchsorted(arcs, np.arange(order + 1, dtype=np.int64) << 32)
        return cls(starts.astype(np.int64), arcs.astype(np.uint32))

    @classmethod
    def of_conflicts(cls, compatible: Mask) -> Self:
        """The graph that joins the pairs which cannot be chosen together."""
        order = len(compatible)
        conflicts = ~compatible
        np.fill_diagonal(conflicts, False)
        starts = np.zeros(order + 1, dtype=np.int64)
        np.cumsum(np.count_nonzero(conflicts, axis=1), out=starts[1:])
        columns = np.broadcast_to(np.arange(order, dtype=np.uint32), conflicts.shape)
        return cls(starts, columns[conflicts])

    @property
    def order(self) -> int:
        return len(self.starts) - 1

    @property
    def mean_degree(self) -> float:
        return len(self.neighbours) / self.order

    @property
    def cache_slowdown(self) -> float:
        """How many times slower an arc is than in a graph that fits the processor's cache. It is fitted."""
        return 1 + 3 * self.order / (self.order + 300_000)

    def tails(self) -> Ints:
        """For each entry of `neighbours`, the vertex in whose list it stands."""
        return np.repeat(np.arange(self.order, dtype=np.uint32), np.diff(self.starts))


def remembered(function: Callable[[Argument], Outcome]) -> Callable[[Argument], Outcome]:
    """Keep each outcome while its argument lives, so that the colouring and the search can share it."""
    outcomes: WeakKeyDictionary[Argument, Outcome] = WeakKeyDictionary()

    @wraps(function)
    def remembering(argument: Argument) -> Outcome:
        if argument not in outcomes:
            outcomes[argument] = function(argument)
        return outcomes[argument]

    return remembering


@remembered
def positive_subgraph(problem: GraphProblem) -> AdjacencyLists:
    """The problem's own graph on its vertices of positive weight, which are numbered from 0."""
    vertices, edges = problem.positive_vertices, problem.graph.edges
    if len(vertices) < problem.order:
        local_index = np.full(problem.order, -1, dtype=np.int32)
        local_index[vertices] = np.arange(len(vertices))
        edges = local_index[edges]
        edges = edges[(edges[:, 0] >= 0) & (edges[:, 1] >= 0)]
    return AdjacencyLists.from_edges(len(vertices), edges)


def integer_weights(weights: Floats) -> Ints:
    """Positive weights as int64, whose running sums cannot drift.

    The scale is a power of two, so integers that sum to less than 2^59 keep their exact proportions.
    A weight that is too light for the scale becomes 1.
    """
    below_one = np.ldexp(weights, -np.frexp(weights.max())[1])
    scaled = np.ldexp(below_one, WEIGHT_BITS - np.frexp(below_one.sum())[1])
    rounded: Ints = np.maximum(scaled, 1).astype(np.int64)
    return rounded


def padded_order(order: int) -> int:
    """The length for arrays that a kernel scans, so that vector instructions leave no slow remainder."""
    return -(-order // VECTOR_BLOCK) * VECTOR_BLOCK


def is_large_and_sparse(problem: GraphProblem) -> bool:
    """Whether the graph is better served by its adjacency lists than by a matrix or its complement."""
    order = len(problem.positive_vertices)
    if order <= SPARSE_ORDER:
        return False
    density = 2 * len(problem.graph.edges) / order**2
    return density < (SPARSE_DENSITY if order <= HUGE_ORDER else HUGE_SPARSE_DENSITY)
