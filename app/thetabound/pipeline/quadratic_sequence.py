"""Runs the bounds that a quadratic request asks for, from the cheapest to the strongest."""

from functools import cached_property

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.cved import solve_cved
from thetabound.checker.quadratic.claims import statement
from thetabound.checker.quadratic.reduction import rounded_down
from thetabound.model.bounds import QUADRATIC_BOUNDS
from thetabound.model.cut import Cut
from thetabound.model.result import Result, StopReason
from thetabound.pipeline.quadratic_plan import QuadraticPlan
from thetabound.quadratic.branch.face_branching import solve_branch
from thetabound.quadratic.cheap_bounds import closed_form, try_tangent
from thetabound.quadratic.cop_dual import solve_cop_dual
from thetabound.quadratic.copositive_relaxation import CopositiveRelaxation
from thetabound.quadratic.decomposition.scs_bounds import solve_by_scs
from thetabound.quadratic.polytope.concave import solve_concave
from thetabound.quadratic.scaled_program import ORDINARY_RANGE, ScaledProgram, penalty_cap
from thetabound.quadratic.witness_search import WitnessSearch
from thetabound.runtime.run import Run


def solve_quadratic(plan: QuadraticPlan, run: Run) -> Result:
    return _Sequence(plan, run).result()


class _Sequence:
    """Once it is made there is a witness, and every bound has the value of a closed form."""

    def __init__(self, plan: QuadraticPlan, run: Run) -> None:
        problem, options = plan.problem, plan.options
        self._plan = plan
        self._rounded = rounded_down(problem, plan.reduction)
        self._scaled = ScaledProgram(self._rounded, penalty_cap(self._rounded.matrix))
        self._search = WitnessSearch(problem, self._scaled, options, run)
        self._search.begin(plan.start)

        combination = {} if plan.combination is None else {"combination": plan.combination}
        self._best_bounds = BestBounds(
            statement(problem) | combination,
            options,
            run,
            maximize=problem.maximize,
            tolerance=options.tolerance_for(problem.order),
            witness=self._search.witness(),
            bounds={
                name: closed_form(problem, plan.reduction, self._rounded, name, run) for name in plan.bounds
            },
            warnings=list(plan.warnings),
        )

    def result(self) -> Result:
        best_bounds, search = self._best_bounds, self._search
        best_bounds.report(self._plan.bounds[0])
        started = best_bounds.run.elapsed
        unsolved = [
            name
            for name, spec in QUADRATIC_BOUNDS.items()
            if name in best_bounds.bounds and spec.cost != "closed_form"
        ]
        if unsolved and search.simplex_point is not None:
            try_tangent(
                self._plan.problem, self._plan.reduction, self._scaled, search.simplex_point, best_bounds
            )
        for name in unsolved:
            reason = best_bounds.reason_to_stop(best_bounds.bounds[name].value) or self._solve(name)
            if reason in ("witness", "target"):
                # A solver stops on its own estimate, which its proof may fall short of.
                reason = best_bounds.reason_to_stop(best_bounds.bounds[name].value) or "stalled"
            # A bound that closed without an SDP has the witness's xxᵀ as its solution.
            if (
                search.simplex_point is not None
                and best_bounds.bounds[name].matrix is None
                and name != "branch"
            ):
                best_bounds.amend(name, matrix=np.outer(search.simplex_point, search.simplex_point))
            started = best_bounds.finish(name, reason, started)
        return best_bounds.result()

    def _solve(self, name: str) -> StopReason | None:
        plan, best_bounds = self._plan, self._best_bounds
        problem, reduction = plan.problem, plan.reduction
        if reduction.spread == 0:
            return "exact"
        if name == "concave":
            assert reduction.lengths is not None
            return solve_concave(problem, reduction.lengths, best_bounds)
        if QUADRATIC_BOUNDS[name].cost == "scs":
            return solve_by_scs(problem, reduction, name, best_bounds)
        if name == "cop_dual":
            return solve_cop_dual(problem, self._rounded, best_bounds, self._search)
        if name == "branch":
            return solve_branch(problem, self._rounded, reduction.error, best_bounds, self._search)

        if self._scaled.reduction.spread == 0:
            # The least entry is on the diagonal, so it is the simplex's minimum, and each of these bounds.
            best_bounds.amend(name, primal_value=best_bounds.bounds[name].value)
            return "exact"
        reason = self._relax(name)
        cap_has_mattered = best_bounds.bounds[name].primal_value is None
        if (
            reason in ("tolerance", "stalled")
            and cap_has_mattered
            and self._relaxation.scaled is not self._scaled
        ):
            self._relaxation = CopositiveRelaxation(problem, self._scaled, best_bounds, self._search)
            reason = self._relax(name)
        return reason

    @cached_property
    def _relaxation(self) -> CopositiveRelaxation:
        """A huge diagonal entry slows the solver, and is seldom used. So a lower cap is tried first."""
        cap = penalty_cap(self._rounded.matrix, ORDINARY_RANGE)
        scaled = self._scaled if cap == self._scaled.cap else ScaledProgram(self._rounded, cap)
        return CopositiveRelaxation(self._plan.problem, scaled, self._best_bounds, self._search)

    def _relax(self, name: str) -> StopReason | None:
        plan, relaxation = self._plan, self._relaxation
        if name == "cved" and plan.options.cuts is None:
            return solve_cved(relaxation)
        cuts: tuple[Cut, ...] = plan.cuts if name == "cved" else ()
        # A cycle of three is a triangle, whose cut is not valid.
        if name == "cved_cycle" and plan.problem.order > 3:
            cuts = (Cut.cycle(relaxation.sqrt_weights),)
        solution, _ = relaxation.solve(name, cuts, relaxation.warm_start(len(cuts)), checkpoint=name)
        return solution.stop_reason
