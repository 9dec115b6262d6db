"""The way into the local search: it picks a strategy for the graph, and counts the work."""

import math
from typing import Protocol

import numpy as np

from thetabound.graphs.local_search.adjacency_lists import (
    SMALL_ORDER,
    AdjacencyLists,
    integer_weights,
    is_large_and_sparse,
    positive_subgraph,
)
from thetabound.graphs.local_search.tabu_search import SECONDS_PER_MOVE, TabuSearch
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.model.graph_problem import GraphProblem
from thetabound.runtime.run import Run

# A turn is a share of the work so far, within these limits. The run and the goal are checked between turns.
TURN_SHARE = 0.1
SHORTEST_TURN, LONGEST_TURN = 3e-4, 5e-3
# A turn that finds a better solution also lists and weighs it, so large graphs get longer turns.
TURN_SECONDS_PER_VERTEX = 4e-8
ROUNDING_MOVES = 20


class Strategy(Protocol):
    """A search on the vertices of positive weight, numbered from 0."""

    best: Ints
    """The heaviest solution seen. A better one replaces the array."""

    @property
    def resting(self) -> bool:
        """Whether more work would be wasted."""

    def offer(self, solution: Ints) -> None:
        """Keep a solution if it is the heaviest."""

    def guide(self, scores: Floats, matrix: Floats | None) -> None:
        """Round from a relaxation in the next turn."""

    def take_turn(self, work: float) -> float:
        """Search for about this much work. Returns the work done."""


class LocalSearch:
    """A resumable search for a heavy clique or stable set. The seed and the calls made fix its result.

    `best` is the heaviest solution so far, as sorted positions in the problem's graph. `work_done` and
    `work_at_best` are in nominal seconds of one core, counted from operations and not from the clock.
    """

    def __init__(self, problem: GraphProblem, seed: int) -> None:
        self._vertices = problem.positive_vertices
        self._weights = problem.weights
        self.best: Ints = np.empty(0, dtype=np.int64)
        self.work_done = self.work_at_best = 0.0
        self._best_weight = 0.0
        self._strategy = _choose_strategy(problem, seed) if len(self._vertices) else None
        self._collected: Ints | None = None
        self._collect()

    def offer(self, vertices: Ints) -> None:
        """Keep a known solution if it is the heaviest, and go on from it."""
        vertices = np.asarray(vertices, dtype=np.int64)
        vertices = vertices[self._weights[vertices] > 0]
        if self._strategy is not None and self._keep(vertices):
            self._strategy.offer(np.searchsorted(self._vertices, vertices))
            self._collect()

    def guide(self, scores: Floats, matrix: Floats | None = None) -> None:
        """Let the next `advance` round from a relaxation.

        `scores` has a number for each vertex of positive weight, which is higher where the relaxation favours
        it. `matrix` is the relaxation's X on the same vertices. Guidance that is not finite is ignored.
        """
        is_finite = np.isfinite(scores).all() and (matrix is None or np.isfinite(matrix).all())
        if self._strategy is not None and is_finite:
            self._strategy.guide(scores, matrix)

    def advance(self, work: float, run: Run, goal: float = math.inf) -> None:
        """Search for about `work` nominal seconds, or until `best` weighs `goal` or the run must stop.

        It also returns early where more work would be wasted, as on a small graph.
        """
        if self._strategy is None:
            return
        end = self.work_done + work
        shortest = max(SHORTEST_TURN, TURN_SECONDS_PER_VERTEX * len(self._vertices))
        while self.work_done < end and self._best_weight < goal:
            if self._strategy.resting or run.interruption():
                return
            turn = max(shortest, min(TURN_SHARE * self.work_done, LONGEST_TURN))
            self.work_done += self._strategy.take_turn(min(turn, end - self.work_done))
            self._collect()

    def _collect(self) -> None:
        if self._strategy is not None and self._strategy.best is not self._collected:
            self._collected = self._strategy.best
            self._keep(self._vertices[self._collected])

    def _keep(self, vertices: Ints) -> bool:
        """Make a solution `best` if it is heavier. Strategies see rounded weights, but this test is exact."""
        weights = self._weights[vertices].tolist()
        weight = math.fsum(weights)
        if weight < self._best_weight:
            return False
        if weight == self._best_weight and math.fsum(weights + (-self._weights[self.best]).tolist()) <= 0:
            return False
        self.best, self._best_weight, self.work_at_best = np.sort(vertices), weight, self.work_done
        return True


def round_from_matrix(compatible: Mask, weights: Floats, matrix: Floats, seed: int) -> Ints:
    """A heavy clique of `compatible`, rounded from a relaxation's X. Weights must be positive."""
    search = TabuSearch(compatible, integer_weights(weights), seed)
    search.guide(matrix.diagonal(), matrix)
    search.take_turn(0.0)
    search.take_turn(ROUNDING_MOVES * SECONDS_PER_MOVE)
    return search.best


def _choose_strategy(problem: GraphProblem, seed: int) -> Strategy:
    vertices = problem.positive_vertices
    weights = integer_weights(problem.weights[vertices])
    if len(vertices) <= SMALL_ORDER:
        return TabuSearch(problem.compatible(vertices), weights, seed)

    # These load numba, which takes longer than a small graph's whole solve.
    from thetabound.graphs.local_search.portfolio import Portfolio
    from thetabound.graphs.local_search.sparse_cliques import SparseCliqueSearch

    if problem.kind != "clique":
        return Portfolio(positive_subgraph(problem), weights, seed)
    if is_large_and_sparse(problem):
        return SparseCliqueSearch(positive_subgraph(problem), weights, seed)
    return Portfolio(AdjacencyLists.of_conflicts(problem.compatible(vertices)), weights, seed)


def warm_up() -> None:
    """Compile the kernels of this package, or load them from the cache."""
    from thetabound.graphs.local_search import (
        annealing_kernel,
        colouring_kernel,
        edge_weighting_kernel,
        neighbourhood_kernel,
        peeling_kernel,
        penalty_kernel,
    )

    annealing_kernel.warm_up()
    colouring_kernel.warm_up()
    edge_weighting_kernel.warm_up()
    neighbourhood_kernel.warm_up()
    peeling_kernel.warm_up()
    penalty_kernel.warm_up()
