"""A primal-dual interior-point method for an LMI, with Mehrotra's predictor and corrector."""

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.runtime.run import Run
from thetabound.sdp.interior.cholesky import Interrupted
from thetabound.sdp.interior.lmi import Lmi, Point
from thetabound.sdp.interior.newton_system import Direction, NewtonSystem
from thetabound.sdp.interior.schur_solver import SchurSolver

# A step goes this share of the way to the boundary of the cone, and further as steps get longer.
LEAST_BOUNDARY_SHARE = 0.9
MOST_BOUNDARY_SHARE = 0.99
# Single precision is used up once a solve needs this many corrections.
MOST_SINGLE_CORRECTIONS = 8
# The method has stalled after this many steps in a row that each kept over SLOW_SHARE of the gap.
MOST_SLOW_STEPS = 5
SLOW_SHARE = 0.9
MOST_STEPS = 80
# The centring parameter σ is the share of the gap that the predictor would keep, to this power.
CENTRING_POWER = 2.5
# From this many variables a row, a solve costs little beside the factorisation, so the corrector is repeated.
LEAST_VARIABLES_PER_ROW = 6
REPEATS = 2


class PathFollowing:
    """`point` is the current iterate. It is always strictly inside the cones."""

    def __init__(self, lmi: Lmi, start: Point, run: Run) -> None:
        self.lmi, self.point = lmi, start
        self._solver = SchurSolver(lmi, run)
        self._steps = self._slow_steps = 0

    def go_on_with(self, lmi: Lmi, point: Point) -> None:
        """Change to an LMI with a few more variables."""
        self.lmi, self.point = lmi, point
        self._solver.lmi = lmi

    def step(self) -> bool:
        """Take one step, or return False if rounding errors allow no more progress or the run must stop."""
        if self._slow_steps == MOST_SLOW_STEPS or self._steps == MOST_STEPS:
            return False
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                point = self._next_point()
        except (np.linalg.LinAlgError, FloatingPointError, Interrupted):
            return False
        self._steps += 1
        self._slow_steps = self._slow_steps + 1 if point.gap > SLOW_SHARE * self.point.gap else 0
        self.point = point
        return True

    def _next_point(self) -> Point:
        point = self.point
        system = NewtonSystem(self.lmi, point, self._solver)
        eigenvalues = system.eigenvalues

        # Predictor: aim at SZ = 0, to see how far the gap can fall.
        predictor = system.solve(-np.diag(eigenvalues), -point.dual_slacks)
        steps = [min(1.0, step) for step in self._longest_steps(predictor, eigenvalues)]
        predicted_share = max(point.moved(predictor.change, *steps).gap / point.gap, 0.0)

        # Corrector: aim at SZ = σμI, and cancel the predictor's second-order term.
        goal = min(1.0, predicted_share**CENTRING_POWER) * point.mean_gap
        corrector, longest = self._correct(system, predictor, goal)
        if self._solver.single and system.corrections >= MOST_SINGLE_CORRECTIONS:
            self._solver.use_double_precision()
        share = LEAST_BOUNDARY_SHARE + (MOST_BOUNDARY_SHARE - LEAST_BOUNDARY_SHARE) * min(steps)
        return point.moved(corrector.change, *(min(1.0, share * step) for step in longest))

    def _correct(
        self, system: NewtonSystem, predictor: Direction, goal: float
    ) -> tuple[Direction, tuple[float, float]]:
        """The corrector, with its longest steps. A repeat takes the last corrector as its predictor."""
        point, eigenvalues = self.point, system.eigenvalues
        corrector = system.solve(*self._corrector_targets(predictor, eigenvalues, goal))
        longest = self._longest_steps(corrector, eigenvalues)
        factorising_is_costly = len(point.variables) >= LEAST_VARIABLES_PER_ROW * len(point.matrix)
        for _ in range(REPEATS if factorising_is_costly else 0):
            if min(longest) >= 1:
                break
            again = system.solve(*self._corrector_targets(corrector, eigenvalues, goal))
            longer = self._longest_steps(again, eigenvalues)
            if min(longer) <= min(longest):
                break
            corrector, longest = again, longer
        return corrector, longest

    def _corrector_targets(
        self, predictor: Direction, eigenvalues: Floats, goal: float
    ) -> tuple[Floats, Floats]:
        """The target T solves ΛT + TΛ = 2(goal·I − Λ²) − (ΔS̃ΔZ̃ + ΔZ̃ΔS̃), and likewise for the slacks."""
        product = predictor.scaled_matrix @ predictor.scaled_dual_matrix
        matrix_target = -(product + product.T) / (eigenvalues + eigenvalues[:, None])
        matrix_target += np.diag(goal / eigenvalues - eigenvalues)
        slack_product = predictor.change.slacks * predictor.change.dual_slacks
        return matrix_target, (goal - slack_product) / self.point.slacks - self.point.dual_slacks

    def _longest_steps(self, direction: Direction, eigenvalues: Floats) -> tuple[float, float]:
        """The step lengths α at which (S, s) and (Z, z) reach the boundary of their cones."""
        point, change = self.point, direction.change
        sizes = np.sqrt(np.outer(eigenvalues, eigenvalues))
        return (
            _longest_step(direction.scaled_matrix / sizes, change.slacks / point.slacks),
            _longest_step(direction.scaled_dual_matrix / sizes, change.dual_slacks / point.dual_slacks),
        )


def _longest_step(matrix: Floats, slacks: Floats) -> float:
    """The largest α, up to 2, with I + α · matrix ⪰ 0 and 1 + α · slacks ≥ 0."""
    from scipy.linalg.lapack import ssyevx

    # Only the least eigenvalue is needed, and only roughly. The workspace lets LAPACK work in blocks.
    single = matrix.astype(np.float32).T
    least = float(ssyevx(single, compute_v=0, range="I", il=1, iu=1, lower=1, lwork=40 * len(matrix))[0][0])
    return 1 / max(-least, -float(slacks.min(initial=0.0)), 0.5)
