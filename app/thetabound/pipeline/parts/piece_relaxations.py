"""Solves one piece's relaxations, by the dense solver or the low-rank one."""

from functools import cached_property
from typing import TYPE_CHECKING

from thetabound.bounding.best_bounds import BestBounds
from thetabound.graphs.dense_relaxation import DenseRelaxation
from thetabound.graphs.reductions.conflicts import conflict_edges
from thetabound.graphs.sparse_plan import low_rank_memory, low_rank_work, prefers_low_rank
from thetabound.graphs.witness import WitnessImprover
from thetabound.model.arrays import Floats
from thetabound.model.graph import Graph
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.result import StopReason
from thetabound.pipeline.graph_plan import LARGEST_DENSE_PART, GraphPlan
from thetabound.runtime.blas_threads import blas_threads
from thetabound.sdp.solver import memory_needed

if TYPE_CHECKING:
    from thetabound.graphs.sparse_relaxation import SparseRelaxation


class PieceRelaxations:
    def __init__(
        self, plan: GraphPlan, problem: GraphProblem, best_bounds: BestBounds, improver: WitnessImprover
    ) -> None:
        self._plan, self._problem, self._best_bounds = plan, problem, best_bounds
        self._improver = improver
        self._order, self._conflicts = len(problem.positive_vertices), problem.conflict_count
        self._solved: set[str] = set()
        # The bound that the low-rank solver is on, and the work that it had done when it last gave guidance.
        self._name, self._work_followed = "", 0.0

    def solve(self, name: str) -> StopReason | None:
        """Solve one of the request's bounds, and say why it ended."""
        uncut = "theta_prime" if name == "cved" else name
        best_bounds, reason = self._best_bounds, None
        if self._uses_low_rank(uncut):
            if uncut not in self._solved:
                reason = self._solve_by_low_rank(uncut if uncut in best_bounds.bounds else name)
            self._solved.add(uncut)
            reason = best_bounds.reason_to_stop(best_bounds.bounds[name].value) or reason
            if name == "cved" and reason in (None, "tolerance"):
                reason = "stalled"
            if reason != "stalled" or name == "theta" or not self._is_worth_dense_solver():
                return reason
        self._solved.add(uncut)
        with blas_threads(self._order, best_bounds.options.threads):
            return self._dense.solve_bound(name, self._plan.cuts)

    def theta_work(self) -> float | None:
        """The work that θ would take on behalf of branch. None if it adds nothing, or cannot be had."""
        fits = low_rank_memory(self._order, self._conflicts) <= self._plan.memory
        if self._solved or not fits or not self._uses_low_rank("theta"):
            return None
        return low_rank_work(self._order, self._conflicts, tolerance=self._best_bounds.tolerance)

    def bound_branch_by_theta(self, most_work: float) -> float:
        """Solve θ as far as its rounded value matters. Returns the work done."""
        self._solved.add("theta")
        self._name = "branch"
        self._sparse.solve("branch", until_rounded=True, most_work=most_work)
        return self._sparse.work_done

    def _uses_low_rank(self, name: str) -> bool:
        if not self._plan.allows_low_rank or self._order < self._problem.order:
            return False
        return not self._fits_as_matrix() or prefers_low_rank(
            self._order, self._conflicts, name, self._best_bounds.tolerance
        )

    def _fits_as_matrix(self) -> bool:
        return memory_needed(self._order, "native") <= self._plan.memory

    def _is_worth_dense_solver(self) -> bool:
        """Whether to go on where the low-rank solver cannot: to cuts, or to a θ′ that is out of its reach."""
        if self._plan.options.bounds is not None:
            return self._fits_as_matrix()
        return (
            self._fits_as_matrix() and self._order <= LARGEST_DENSE_PART and not self._best_bounds.optimal()
        )

    def _solve_by_low_rank(self, name: str) -> StopReason | None:
        self._name = name
        return self._sparse.solve(name)

    def _follow(self, scores: Floats) -> None:
        work, self._work_followed = self._sparse.work_done - self._work_followed, self._sparse.work_done
        self._improver.follow(self._name, scores, None, work)

    @cached_property
    def _dense(self) -> DenseRelaxation:
        return DenseRelaxation(self._problem, self._best_bounds, self._improver)

    @cached_property
    def _sparse(self) -> "SparseRelaxation":
        from thetabound.graphs.sparse_relaxation import SparseRelaxation

        problem = self._problem
        conflicts = Graph(problem.graph.labels, conflict_edges(problem), problem.weights)
        return SparseRelaxation(GraphProblem("stable-set", conflicts), self._best_bounds, self._follow)
