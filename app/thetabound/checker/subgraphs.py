"""The subgraphs that a certificate's records speak of. A large graph is never held as a matrix."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from thetabound.certificate.reading import require
from thetabound.checker.rounding import gamma
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.model.graph_problem import GraphProblem

# Up to this order the whole graph is kept as a matrix.
DENSE_ORDER = 3000
# No method may ask for the matrix of more vertices than this.
LARGEST_MATRIX = 30_000
# Nor for a list of more conflicts than this, where the graph lists the compatible pairs instead.
MOST_LISTED_CONFLICTS = 15_000_000


class Split(NamedTuple):
    """A candidate set, divided by its branching vertices, the `pivots`.

    A clique whose first pivot is pivots[i] lies in that vertex and `branch(i)`. One with none lies in `rest`.
    """

    pivots: Ints
    # The branches are consecutive runs of `members`, from starts[i] to starts[i + 1].
    starts: Ints
    members: Ints
    # At least the weight of each pivot and its whole branch.
    totals: Floats
    rest: Ints

    def branch(self, index: int) -> Ints:
        return self.members[self.starts[index] : self.starts[index + 1]]


class Subgraphs:
    """A candidate set is an ascending array of vertices. A local index is a place in that array."""

    def __init__(self, problem: GraphProblem) -> None:
        self.problem = problem
        # All −1 between calls.
        self._local_indices = np.full(problem.order, -1)

    def compatible(self, candidates: Ints) -> Mask:
        """Which pairs can be chosen together. The diagonal is false."""
        order = len(candidates)
        require(order <= LARGEST_MATRIX, "a part is too large for the method that is named for it")
        if self.problem.order <= DENSE_ORDER:
            return self._whole.take(candidates, 0).take(candidates, 1)
        edges_are_compatible = self.problem.kind == "clique"
        first, second = self.edges(candidates)
        matrix = np.full((order, order), not edges_are_compatible)
        matrix[first, second] = matrix[second, first] = edges_are_compatible
        np.fill_diagonal(matrix, False)
        return matrix

    def edges(self, candidates: Ints) -> tuple[Ints, Ints]:
        """The two ends of each of the graph's edges inside the set, as local indices."""
        starts, heads = self._oriented
        counts = starts[candidates + 1] - starts[candidates]
        # Gather the lists of all the candidates: arc j of candidate i stands at starts[candidate] + j.
        tails = np.repeat(np.arange(len(candidates)), counts)
        first_gathered = counts.cumsum() - counts
        arcs = np.arange(len(tails)) + (starts[candidates] - first_gathered)[tails]
        self._local_indices[candidates] = np.arange(len(candidates))
        local_heads = self._local_indices[heads[arcs]]
        self._local_indices[candidates] = -1
        inside = local_heads >= 0
        return tails[inside], local_heads[inside]

    def conflicts(self, candidates: Ints) -> Ints:
        """The pairs that cannot be chosen together, as sorted rows i < j of local indices."""
        order = len(candidates)
        first, second = self.edges(candidates)
        if self.problem.kind == "clique":
            count = order * (order - 1) // 2 - len(first)
            require(count <= MOST_LISTED_CONFLICTS, "a part has too many conflicts for the method named")
            return np.argwhere(np.triu(~self.compatible(candidates), 1))
        keys = np.sort(np.minimum(first, second) * order + np.maximum(first, second))
        return np.column_stack(np.divmod(keys, max(order, 1)))

    def split(self, candidates: Ints, pivots: Ints) -> Split:
        """`pivots` are distinct local indices, in the order in which they are branched on."""
        order, count = len(candidates), len(pivots)
        # The vertices that are not pivots all come last.
        turn = np.full(order, count)
        turn[pivots] = np.arange(count)
        # Each pair (branch, local index) says that a later vertex is compatible with that branch's pivot.
        if order > DENSE_ORDER and self.problem.kind == "clique":
            first, second = self.edges(candidates)
            earlier_turn = np.minimum(turn[first], turn[second])
            later = np.where(turn[first] < turn[second], second, first)
            keys = (earlier_turn * order + later)[earlier_turn < count]
            branches, local_indices = np.divmod(np.sort(keys), order)
        else:
            comes_later = turn > turn[pivots, None]
            branches, local_indices = np.nonzero(self.compatible(candidates)[pivots] & comes_later)

        weights = self.problem.weights[candidates]
        totals = weights[pivots] + np.bincount(branches, weights[local_indices], count)
        if not (are_whole(weights) and totals.max(initial=0) < 2**53):
            # A total is a sum of at most `order` positive terms, and so has fewer roundings than that.
            totals = np.nextafter(totals * (1 + gamma(order)), np.inf)
        starts = np.searchsorted(branches, np.arange(count + 1))
        return Split(pivots, starts, candidates[local_indices], totals, candidates[turn == count])

    @cached_property
    def _whole(self) -> Mask:
        return self.problem.compatible(np.arange(self.problem.order))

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


def are_whole(weights: Floats) -> bool:
    return bool((weights == np.floor(weights)).all())
