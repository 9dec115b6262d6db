"""Solves one graph as it stands: a first colouring, its relaxations, and then the gap that they leave."""

from collections.abc import Iterator
from functools import cached_property

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound
from thetabound.checker.colouring import colouring_bound
from thetabound.graphs.dense_relaxation import DenseRelaxation
from thetabound.graphs.greedy_colouring import first_colouring
from thetabound.graphs.witness import WitnessImprover
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.result import StopReason
from thetabound.pipeline.graph_plan import GraphPlan
from thetabound.pipeline.parts.part_solver import add_bound
from thetabound.runtime.blas_threads import blas_threads

# The first local search, in nominal seconds.
OPENING_WORK_PER_VERTEX = 1e-5
LONGEST_OPENING = 0.5


class Piece:
    """A PartSolver."""

    def __init__(self, plan: GraphPlan, problem: GraphProblem, best_bounds: BestBounds) -> None:
        self.problem, self.best_bounds = problem, best_bounds
        self._plan = plan
        self._order = len(problem.positive_vertices)
        self._is_open = self._order == 0

    def pieces(self) -> Iterator[GraphProblem]:
        yield self.problem

    def add(self, name: str) -> None:
        add_bound(self.problem, self.best_bounds, name)

    def open(self, name: str) -> None:
        if self._is_open:
            return
        self._is_open = True
        colours = first_colouring(self.problem)
        value = colouring_bound(self.problem.weights[self.problem.positive_vertices], colours)
        # A colouring proves every bound.
        bound = CertifiedBound(value, {"method": "colouring", "colours": colours})
        for each in self.best_bounds.bounds:
            self.best_bounds.update(each, bound)
        self._improver.advance(name, min(OPENING_WORK_PER_VERTEX * self._order, LONGEST_OPENING))

    def relax(self, name: str) -> StopReason | None:
        self.open(name)
        best_bounds = self.best_bounds
        if reason := best_bounds.reason_to_stop(best_bounds.bounds[name].value):
            return reason
        with blas_threads(self._order, best_bounds.options.threads):
            return self._dense.solve_bound(name, self._plan.cuts)

    def branch(self, work: float, horizon: float) -> float:
        from thetabound.graphs.branch.branch_bound import solve_branch

        self.open("branch")
        self._improver.advance("branch", 0.01)
        solve_branch(self.problem, self.best_bounds)
        return 0.0

    def close(self) -> None:
        """Nothing is held."""

    @cached_property
    def _improver(self) -> WitnessImprover:
        return WitnessImprover(self.problem, self.best_bounds)

    @cached_property
    def _dense(self) -> DenseRelaxation:
        return DenseRelaxation(self.problem, self.best_bounds, self._improver)
