"""The bound cop_dual: the relaxation cop with the equations Ay = b kept, as X·Bᵀ = 0."""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.checker.quadratic.copositive import equations
from thetabound.checker.quadratic.reduction import Reduction
from thetabound.model.arrays import Floats
from thetabound.model.cut import Cut
from thetabound.model.quadratic import Polytope, QuadraticProblem
from thetabound.model.result import StopReason
from thetabound.quadratic.copositive_relaxation import CopositiveRelaxation
from thetabound.quadratic.scaled_program import ScaledProgram
from thetabound.quadratic.witness_search import WitnessSearch
from thetabound.sdp.program import Program
from thetabound.sdp.solution import Multipliers, Solution

# Rows of Ay = b that are this nearly dependent count as one.
RANK_TOLERANCE = 1e-9
# The first cap is this many times the range of the entries that the witness uses, and each next one is higher
# by the same factor.
CAP_GROWTH = 30.0
# A solve that stops while X still misses the equations goes on with a gap this much smaller, this many times.
TIGHTENING = 0.1
MOST_TIGHTENINGS = 3


def solve_cop_dual(
    problem: QuadraticProblem, rounded: Reduction, best_bounds: BestBounds, search: WitnessSearch
) -> StopReason | None:
    """No cap is known to keep this bound, since the equations can force a penalty to be paid.

    So low caps come first, and the next is tried only if the solution has made use of the last.
    """
    reason: StopReason | None = None
    for cap in _caps(rounded, np.array(best_bounds.witness.solution)):
        scaled = ScaledProgram(rounded, cap)
        reason = _KernelRelaxation(problem, scaled, best_bounds, search).converge()
        if reason not in ("tolerance", "stalled") or best_bounds.bounds["cop_dual"].primal_value is not None:
            break
    return reason


def _caps(rounded: Reduction, witness: Floats) -> Iterator[float]:
    assert rounded.lengths is not None
    used = witness > 1e-8 * rounded.lengths
    width = float(rounded.matrix[np.ix_(used, used)].max(initial=rounded.least)) - rounded.least
    width = CAP_GROWTH * max(width, abs(rounded.least))
    while 0 < CAP_GROWTH * width < rounded.spread:
        yield rounded.least + width
        width *= CAP_GROWTH
    yield float(rounded.matrix.max())


class _KernelRelaxation(CopositiveRelaxation):
    def converge(self) -> StopReason | None:
        best_bounds, start = self.best_bounds, None
        for tightenings in range(MOST_TIGHTENINGS + 1):
            share = TIGHTENING**tightenings
            settings = self.scaled.settings(
                share * best_bounds.tolerance,
                best_bounds.options.solver,
                partial(_share_of_allowance, best_bounds, share),
            )
            solution, start = self.solve("cop_dual", (), start, settings, checkpoint="cop_dual")
            needs_higher_cap = best_bounds.bounds["cop_dual"].primal_value is None
            if (
                solution.stop_reason != "tolerance"
                or needs_higher_cap
                or best_bounds.bound("cop_dual").converged
            ):
                break
        return solution.stop_reason

    def _program(self, name: str, cuts: tuple[Cut, ...]) -> Program:
        basis, _ = self._basis
        return self.scaled.program(cuts, basis if basis.size else None)

    def _parts(self, program: Program, solution: Solution[Multipliers]) -> Mapping[str, Any]:
        parts = dict(super()._parts(program, solution))
        if solution.dual.kernel_multipliers is not None:
            _, to_rows = self._basis
            parts["L"] = to_rows @ solution.dual.kernel_multipliers.T
        return parts

    def _primal_value(self, program: Program, solution: Solution[Multipliers]) -> float:
        """X only nearly has XN = 0. That is charged at the multipliers' size, whatever their signs."""
        if solution.kernel_image is None or solution.dual.kernel_multipliers is None:
            return solution.lower
        charge = 2 * float(np.vdot(np.abs(solution.dual.kernel_multipliers), np.abs(solution.kernel_image)))
        return float(np.vdot(program.objective, solution.matrix)) - charge

    @cached_property
    def _basis(self) -> tuple[Floats, Floats]:
        """An orthonormal basis N of the rows of B, and the T with BᵀT = N."""
        polytope = self.problem.domain
        assert isinstance(polytope, Polytope)
        rows = equations(self.scaled.reduction, polytope)
        sizes = np.abs(rows).max(axis=1) + np.abs(polytope.sides)
        sizes[sizes == 0] = 1
        left, singular_values, right = np.linalg.svd(rows / sizes[:, None], full_matrices=False)
        kept = singular_values > RANK_TOLERANCE
        return right[kept].T, left[:, kept] / singular_values[kept] / sizes[:, None]


def _share_of_allowance(best_bounds: BestBounds, share: float, value: float) -> float:
    return share * best_bounds.allowance(value)
