"""A clique or stable set as the best bounds hold it, and the local search that improves it."""

import math

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import Witness
from thetabound.checker.graph_claims import witness_weight
from thetabound.graphs.local_search.witness_search import LocalSearch
from thetabound.model.arrays import Floats, Ints
from thetabound.model.graph_problem import GraphProblem

# Progress is reported after each such stretch of search, in nominal seconds.
WORK_BETWEEN_REPORTS = 0.1
# The search gets a small share of a short relaxation, and a larger share of whatever follows.
SHORT_RELAXATION = 2.0
SHARE_OF_SHORT, SHARE_OF_LONG = 0.08, 0.15


def as_witness(problem: GraphProblem, vertices: Ints) -> Witness:
    """`vertices` are positions in the graph. Those without a positive weight are left out."""
    chosen = np.sort(np.asarray(vertices, dtype=np.int64))
    chosen = chosen[problem.weights[chosen] > 0]
    labels = [problem.graph.labels[vertex] for vertex in chosen.tolist()]
    return Witness(witness_weight(problem, chosen), labels, chosen)


class WitnessImprover:
    """Runs a local search from the best bounds' witness, and hands back what it finds."""

    def __init__(self, problem: GraphProblem, best_bounds: BestBounds) -> None:
        self._problem, self._best_bounds = problem, best_bounds
        self.search = LocalSearch(problem, best_bounds.options.seed)
        self._last_exchanged: Witness | None = None
        self._relaxation_work = 0.0

    def advance(self, name: str, work: float, bound: float = math.inf) -> float:
        """Search on behalf of the bound `name`, and return the work done.

        `bound` estimates an upper bound that is not proven yet. The search ends on meeting it.
        """
        started, goal = self.search.work_done, self._goal(bound)
        self._exchange()
        while (left := started + work - self.search.work_done) > 0:
            before = self.search.work_done
            self.search.advance(min(left, WORK_BETWEEN_REPORTS), self._best_bounds.run, goal)
            self._exchange()
            self._best_bounds.report(name)
            if self.search.work_done == before:
                break
        return self.search.work_done - started

    def follow(
        self, name: str, scores: Floats, matrix: Floats | None, work: float, bound: float = math.inf
    ) -> None:
        """Round from a relaxation, which has done this much `work` since it last guided the search."""
        before = _fair_share(self._relaxation_work)
        self._relaxation_work += work
        self.search.guide(scores, matrix)
        self.advance(name, max(_fair_share(self._relaxation_work) - before, 1e-6), bound)

    def _goal(self, bound: float) -> float:
        """A weight past which searching is pointless."""
        best_bounds = self._best_bounds
        bound = min(bound, best_bounds.interval()[1])
        goal = math.floor(bound) if self._problem.integral else bound - best_bounds.allowance(bound)
        return goal if best_bounds.options.target is None else min(goal, best_bounds.options.target)

    def _exchange(self) -> None:
        if self._best_bounds.witness is not self._last_exchanged:
            self.search.offer(self._best_bounds.witness.proof)
        if not np.array_equal(self.search.best, self._best_bounds.witness.proof):
            self._best_bounds.update_witness(as_witness(self._problem, self.search.best))
        self._last_exchanged = self._best_bounds.witness


def _fair_share(relaxation_work: float) -> float:
    short = min(relaxation_work, SHORT_RELAXATION)
    return SHARE_OF_SHORT * short + SHARE_OF_LONG * (relaxation_work - short)
