"""The way into the local search: it picks a strategy for the graph, and counts the work."""

import math
from typing import Protocol

import numpy as np

from thetabound.graphs.local_search import exhaustive
from thetabound.graphs.local_search.adjacency_lists import (
    SMALL_ORDER,
    AdjacencyLists,
    integer_weights,
    is_large_and_sparse,
    positive_subgraph,
)
from thetabound.graphs.local_search.tabu_search import TabuSearch
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.model.graph_problem import GraphProblem
from thetabound.runtime.run import Run

# Loading numba takes longer than many a solve. So up to this order the search stays in plain code until this
# much work has been asked for in all.
PLAIN_START_ORDER, PLAIN_START_WORK = 300, 0.05
# A turn is a share of the work so far, within these limits. The run and the goal are checked between turns.
TURN_SHARE = 0.1
SHORTEST_TURN, LONGEST_TURN = 3e-4, 5e-3
# After a turn the solution is listed and weighed, so large graphs get longer turns.
TURN_SECONDS_PER_VERTEX, LONGEST_LARGE_TURN = 5e-7, 0.25
# Sums of weights that differ by less than this share may differ only by rounding.
ROUNDING_ERROR = 1e-12


class Strategy(Protocol):
    """A search on the vertices of positive weight, numbered from 0."""

    best: Ints
    """The heaviest solution seen. A better one replaces the array."""

    @property
    def resting(self) -> bool:
        """Whether more work would be wasted."""

    def offer(self, solution: Ints) -> None:
        """Keep a solution if it is the heaviest."""

    def round_from(self, scores: Floats, matrix: Floats | None) -> float:
        """Round a relaxation to a solution, and go on from there. Returns the work done."""

    def take_turn(self, work: float) -> float:
        """Search for about this much work. Returns the work done."""


class LocalSearch:
    """A resumable search for a heavy clique or stable set. The seed and the calls made fix its result.

    `best` is the heaviest solution so far, as sorted positions in the problem's graph. `work_done` and
    `work_at_best` are in nominal seconds of one core, counted from operations and not from the clock.
    """

    def __init__(self, problem: GraphProblem, seed: int) -> None:
        self._problem, self._seed = problem, seed
        self._vertices, self._weights = problem.positive_vertices, problem.weights
        self.best: Ints = np.empty(0, dtype=np.int64)
        self.work_done = self.work_at_best = 0.0
        self._best_weight = 0.0
        self._guidance: tuple[Floats, Floats | None] | None = None
        self._collected: Ints | None = None
        # The work that may be asked for before the kernels take over. It is infinite if no change is due.
        self._work_until_kernels = math.inf
        # There is no strategy where the first solution is already optimal.
        self._strategy: Strategy | None = None
        if len(self._vertices) > PLAIN_START_ORDER:
            self._strategy = _compiled_strategy(problem, seed)
        elif len(self._vertices):
            self._start_in_plain_code()
        self._collect()

    def use_kernels(self) -> None:
        """Go on in compiled code, unless the graph is small. Call it if numba is needed anyway."""
        if self._work_until_kernels < math.inf:
            self._work_until_kernels = math.inf
            self._strategy = _compiled_strategy(self._problem, self._seed)
            self._strategy.offer(np.searchsorted(self._vertices, self.best))
            self._collect()

    def offer(self, vertices: Ints) -> None:
        """Keep a known solution if it is the heaviest, and go on from it."""
        vertices = np.asarray(vertices, dtype=np.int64)
        vertices = vertices[self._weights[vertices] > 0]
        if self._keep(vertices) and self._strategy is not None:
            self._strategy.offer(np.searchsorted(self._vertices, vertices))
            self._collect()

    def guide(self, scores: Floats, matrix: Floats | None = None) -> None:
        """Let the next `advance` round from a relaxation.

        `scores` has a number for each vertex of positive weight, which is higher where the relaxation favours
        it. `matrix` is the relaxation's X on the same vertices. Guidance that is not finite is ignored.
        """
        if np.isfinite(scores).all() and (matrix is None or np.isfinite(matrix).all()):
            self._guidance = scores.astype(np.float64), matrix

    def advance(self, work: float, run: Run, goal: float = math.inf) -> None:
        """Search for about `work` nominal seconds, or until `best` weighs `goal` or the run must stop.

        It also returns early where more work would be wasted, as on a small graph.
        """
        if work > self._work_until_kernels:
            plain_work, self._work_until_kernels = self._work_until_kernels, 0.0
            self._take_turns(plain_work, run, goal)
            if self._best_weight < goal and not run.interruption():
                self.use_kernels()
                self._take_turns(work - plain_work, run, goal)
        else:
            self._take_turns(work, run, goal)
            if self._work_until_kernels < math.inf and self._best_weight < goal:
                self._work_until_kernels -= work

    def _start_in_plain_code(self) -> None:
        compatible = self._problem.compatible(self._vertices)
        weights = integer_weights(self._weights[self._vertices])
        if len(weights) <= exhaustive.MAX_ORDER:
            self._keep(self._vertices[exhaustive.heaviest_clique(compatible, weights)])
        else:
            self._strategy = TabuSearch(compatible, weights, self._seed)
        if len(weights) > SMALL_ORDER:
            self._work_until_kernels = PLAIN_START_WORK

    def _take_turns(self, work: float, run: Run, goal: float) -> None:
        if self._strategy is None:
            return
        end = self.work_done + work
        shortest = min(max(SHORTEST_TURN, TURN_SECONDS_PER_VERTEX * len(self._vertices)), LONGEST_LARGE_TURN)
        while self.work_done < end and self._best_weight < goal and not run.interruption():
            if self._guidance is not None:
                self.work_done += self._strategy.round_from(*self._guidance)
                self._guidance = None
            elif self._strategy.resting:
                return
            else:
                turn = max(shortest, min(TURN_SHARE * self.work_done, LONGEST_TURN))
                self.work_done += self._strategy.take_turn(min(turn, end - self.work_done))
            self._collect()

    def _collect(self) -> None:
        if self._strategy is not None and self._strategy.best is not self._collected:
            self._collected = self._strategy.best
            self._keep(self._vertices[self._collected])

    def _keep(self, vertices: Ints) -> bool:
        """Make a solution `best` if it is heavier. Strategies see rounded weights, but this test is exact."""
        weight = float(self._weights[vertices].sum())
        gain = weight - self._best_weight
        if abs(gain) <= ROUNDING_ERROR * weight:
            gain = math.fsum(np.concatenate([self._weights[vertices], -self._weights[self.best]]).tolist())
        if gain <= 0:
            return False
        self.best, self._best_weight, self.work_at_best = np.sort(vertices), weight, self.work_done
        return True


def round_from_matrix(compatible: Mask, weights: Floats, matrix: Floats, seed: int) -> Ints:
    """A heavy clique of `compatible`, rounded from a relaxation's X. Weights must be positive."""
    search = TabuSearch(compatible, integer_weights(weights), seed)
    search.round_from(matrix.diagonal(), matrix)
    search.take_turn(LONGEST_TURN)
    return search.best


def _compiled_strategy(problem: GraphProblem, seed: int) -> Strategy:
    # These imports load numba.
    from thetabound.graphs.local_search.portfolio import Portfolio
    from thetabound.graphs.local_search.sparse_cliques import SparseCliqueSearch

    vertices = problem.positive_vertices
    weights = integer_weights(problem.weights[vertices])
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
        crossover_kernel,
        edge_weighting_kernel,
        neighbourhood_kernel,
        peeling_kernel,
        penalty_kernel,
    )

    annealing_kernel.warm_up()
    colouring_kernel.warm_up()
    crossover_kernel.warm_up()
    edge_weighting_kernel.warm_up()
    neighbourhood_kernel.warm_up()
    peeling_kernel.warm_up()
    penalty_kernel.warm_up()
