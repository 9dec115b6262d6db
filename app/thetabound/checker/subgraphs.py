"""The parts of a branching tree, and what splitting one gives. A large graph stays sparse."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from thetabound.certificate.reading import require
from thetabound.checker.rounding import gamma
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.model.graph_problem import GraphProblem

# Up to this order a part is split as a matrix, and up to the second it may be held as one.
DENSE_ORDER = 3000
LARGEST_MATRIX = 30_000


class Split(NamedTuple):
    """The cliques whose first pivot is pivots[i] lie in it and `branch(i)`. Those with none lie in `rest`.

    `totals[i]` is at least the weight of that pivot and its whole branch.
    """

    pivots: Ints
    starts: Ints
    members: Ints
    totals: Floats
    rest: Ints

    def branch(self, index: int) -> Ints:
        return self.members[self.starts[index] : self.starts[index + 1]]


class Subgraphs:
    """Parts are ascending arrays of vertices."""

    def __init__(self, problem: GraphProblem) -> None:
        self.problem = problem
        self._places = np.full(problem.graph.order, -1)

    def compatible(self, part: Ints) -> Mask:
        require(len(part) <= LARGEST_MATRIX, "a part is too large for the method that is named for it")
        if self.problem.graph.order <= DENSE_ORDER:
            return self._whole.take(part, 0).take(part, 1)
        first, second = self.edges(part)
        matrix = np.full((len(part), len(part)), self.problem.kind != "clique")
        matrix[first, second] = matrix[second, first] = self.problem.kind == "clique"
        np.fill_diagonal(matrix, False)
        return matrix

    def edges(self, part: Ints) -> tuple[Ints, Ints]:
        """The two ends of each of the graph's edges inside a part, as places in it."""
        starts, heads = self._oriented
        counts = starts[part + 1] - starts[part]
        tails = np.repeat(np.arange(len(part)), counts)
        offsets = np.arange(len(tails)) + (starts[part] + counts - counts.cumsum())[tails]
        self._places[part] = np.arange(len(part))
        places = self._places[heads[offsets]]
        self._places[part] = -1
        return tails[places >= 0], places[places >= 0]

    def split(self, part: Ints, pivots: Ints) -> Split:
        """`pivots` are distinct places in `part`, in the order in which they are branched on."""
        rank = np.full(len(part), len(pivots))
        rank[pivots] = np.arange(len(pivots))
        if len(part) > DENSE_ORDER and self.problem.kind == "clique":
            first, second = self.edges(part)
            later = np.where(rank[first] < rank[second], second, first)
            keys = np.minimum(rank[first], rank[second]) * len(part) + later
            owners, places = np.divmod(np.sort(keys[keys < len(pivots) * len(part)]), len(part))
        else:
            owners, places = np.nonzero(self.compatible(part)[pivots] & (rank > rank[pivots, None]))
        weights = self.problem.weights[part]
        totals = weights[pivots] + np.bincount(owners, weights[places], len(pivots))
        if not (self.problem.integral and totals.max(initial=0) < 2**53):
            totals = np.nextafter(totals * (1 + gamma(len(part))), np.inf)
        starts = np.searchsorted(owners, np.arange(len(pivots) + 1))
        return Split(pivots, starts, part[places], totals, part[rank == len(pivots)])

    @cached_property
    def _whole(self) -> Mask:
        return self.problem.compatible(np.arange(self.problem.graph.order))

    @cached_property
    def _oriented(self) -> tuple[Ints, Ints]:
        """Each edge once, at its end of lower degree, so that no vertex has a long list."""
        graph = self.problem.graph
        first, second = graph.edges.T
        degrees = np.bincount(graph.edges.ravel(), minlength=graph.order)
        forward = degrees[first] <= degrees[second]
        tails, heads = np.where(forward, first, second), np.where(forward, second, first)
        starts = np.concatenate([[0], np.bincount(tails, minlength=graph.order).cumsum()])
        return starts, heads[np.argsort(tails, kind="stable")]
