"""The subgraphs of a problem, and their splits. The checker has code of its own for both.

A candidate set is an ascending array of vertices. A local index is a place in that array.
"""

from functools import cached_property

import numpy as np

from thetabound.checker.rounding import gamma
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.model.graph_problem import GraphProblem

# No larger candidate set is held as a matrix, so none is searched or given to an SDP before it is split.
LARGEST_MATRIX = 3000
# A larger graph is a matrix too, if that takes no more than this many bytes for each edge.
MATRIX_BYTES_PER_EDGE = 16


class CandidateSets:
    def __init__(self, problem: GraphProblem) -> None:
        self.problem = problem
        self._is_matrix = len(
            problem.positive_vertices
        ) <= LARGEST_MATRIX or problem.order**2 <= MATRIX_BYTES_PER_EDGE * len(problem.graph.edges)

    def subgraph(self, candidates: Ints) -> tuple[Mask, Floats]:
        return self.compatible(candidates), self.problem.weights[candidates]

    def compatible(self, candidates: Ints) -> Mask:
        """Which pairs can be chosen together. The diagonal is false."""
        if self._is_matrix:
            places = np.searchsorted(self.problem.positive_vertices, candidates)
            return self._matrix.take(places, 0).take(places, 1)
        first, second = self.compatible_pairs(candidates)
        matrix = np.zeros((len(candidates),) * 2, dtype=np.bool_)
        matrix[first, second] = matrix[second, first] = True
        return matrix

    def compatible_pairs(self, candidates: Ints) -> tuple[Ints, Ints]:
        """The two ends of each compatible pair, as local indices."""
        if self._is_matrix:
            first, second = np.nonzero(np.triu(self.compatible(candidates)))
            return first, second
        # The complement of a large sparse graph is out of reach, so such a problem is never split.
        assert self.problem.kind == "clique"
        if len(candidates) == self.problem.order:
            return self.problem.graph.edges[:, 0], self.problem.graph.edges[:, 1]
        starts, heads = self._short_lists
        lengths = starts[candidates + 1] - starts[candidates]
        ends = lengths.cumsum()
        # The lists of all the candidates, one after another.
        arcs = np.arange(lengths.sum()) + np.repeat(starts[candidates] - (ends - lengths), lengths)
        first = np.repeat(np.arange(len(candidates)), lengths)
        local_indices = self._local_indices
        local_indices[candidates] = np.arange(len(candidates))
        second = local_indices[heads[arcs]]
        local_indices[candidates] = -1
        return first[second >= 0], second[second >= 0]

    def can_split(self) -> bool:
        return self._is_matrix or self.problem.kind == "clique"

    @cached_property
    def _matrix(self) -> Mask:
        return self.problem.compatible(self.problem.positive_vertices)

    @cached_property
    def _local_indices(self) -> Ints:
        """All −1 between calls."""
        return np.full(self.problem.order, -1)

    @cached_property
    def _short_lists(self) -> tuple[Ints, Ints]:
        """Each edge is listed once, at its end of lower degree, so that a hub has no long list."""
        edges, order = self.problem.graph.edges, self.problem.order
        degrees = np.bincount(edges.ravel(), minlength=order)
        is_reversed = degrees[edges[:, 0]] > degrees[edges[:, 1]]
        tails = np.where(is_reversed, edges[:, 1], edges[:, 0])
        heads = np.where(is_reversed, edges[:, 0], edges[:, 1])
        starts = np.zeros(order + 1, dtype=np.int64)
        np.cumsum(np.bincount(tails, minlength=order), out=starts[1:])
        return starts, heads[np.argsort(tails)]


class Branches:
    """A candidate set, divided by its branching vertices, which are distinct local indices.

    Branch i holds the vertices that are compatible with branching vertex i, but for the earlier ones.
    A clique lies in its first branching vertex and that one's branch. If it has none, it lies in the `rest`.
    """

    def __init__(self, sets: CandidateSets, candidates: Ints, branching_vertices: Ints) -> None:
        self.vertices = candidates[branching_vertices]
        self._candidates = candidates
        order, count = len(candidates), len(branching_vertices)
        turns = np.full(order, count, dtype=np.int32)
        turns[branching_vertices] = np.arange(count)
        self.rest = candidates[turns == count]

        # The vertex `_members[k]` is in the branch `_owners[k]`.
        if order <= LARGEST_MATRIX:
            is_later = turns > np.arange(count)[:, None]
            self._owners, self._members = np.nonzero(
                sets.compatible(candidates)[branching_vertices] & is_later
            )
        else:
            first, second = sets.compatible_pairs(candidates)
            first_turns, second_turns = turns[first], turns[second]
            owners = np.minimum(first_turns, second_turns)
            members = np.where(first_turns < second_turns, second, first)
            self._owners, self._members = owners[owners < count], members[owners < count]

        weights = sets.problem.weights[candidates]
        # At least the weight of each branching vertex together with its whole branch.
        self.totals: Floats = weights[branching_vertices]
        self.totals += np.bincount(self._owners, weights[self._members], count)
        if not (sets.problem.integral and self.totals.max(initial=0) < 2**53):
            # The checker adds in another order, and allows γ(order) and a last place. This covers both.
            self.totals = np.nextafter(self.totals * (1 + 4 * gamma(order)), np.inf)

    def members(self, branches: Ints) -> list[Ints]:
        """The candidate sets of these branches, which must be in ascending order."""
        order = len(self._candidates)
        is_wanted = np.zeros(len(self.vertices), dtype=np.bool_)
        is_wanted[branches] = True
        wanted = is_wanted[self._owners]
        keys = np.sort(self._owners[wanted].astype(np.int64) * order + self._members[wanted])
        vertices = self._candidates[keys % order].astype(np.int32)
        starts = [*np.searchsorted(keys, branches * order).tolist(), len(keys)]
        return [vertices[starts[place] : starts[place + 1]] for place in range(len(branches))]
