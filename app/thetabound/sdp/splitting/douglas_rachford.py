"""Douglas–Rachford splitting between the semidefinite cone and a program's linear constraints.

The state is one matrix V, followed by the cuts' multipliers. With the row scale D and the penalty ρ:

    Z = Π(V) is the scaled primal, X = D Z D;
    Z − V is the scaled dual slack, D S D / ρ;
    a step adds α · (P(2Z − V + D C D / ρ) − Z) to V.

Π projects onto the cone, and P onto the linear constraints.
"""

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.sdp.cone import cancelling_multipliers, with_kernel_terms
from thetabound.sdp.program import Program
from thetabound.sdp.repair import repair
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import Iterate, Multipliers, Solution
from thetabound.sdp.splitting import balance
from thetabound.sdp.splitting.anderson import Anderson
from thetabound.sdp.splitting.first_guess import first_guess
from thetabound.sdp.splitting.polyhedron import Polyhedron
from thetabound.sdp.splitting.tracked_projection import TrackedProjection
from thetabound.sdp.splitting.triangle import Triangle

# α.
STEP_LENGTH = 1.5
# Π may err by this share of the last residual.
PROJECTION_ERROR = 0.2
# A margin on the objective's diagonal may raise the optimum by this share of the allowed gap.
MARGIN_SHARE = 0.45
# The penalty takes the slack to be at least this share of the objective.
LEAST_SLACK = 0.01
# A state is near 1 in norm. One past this has diverged, and the solve starts afresh.
RUNAWAY_NORM = 1e10

# Single precision serves from this order, until the residual relative to the state falls to the floor.
LEAST_SINGLE_ORDER = 41
SINGLE_FLOOR = 1e-6
# Its noise hampers acceleration well before that, so a fine or a slow solve leaves it sooner.
FINE_TOLERANCE = 2e-5
SLOW_STEPS = 300
DELICATE_SINGLE_FLOOR = 2e-5

# The penalty and the scale are reviewed at growing intervals, and the penalty's bias only after a while.
FIRST_REVIEW = 10
REVIEW_GROWTH = 1.6
FIRST_BIAS_REVIEW = 90


def step_seconds(program: Program) -> float:
    """The nominal seconds of one step, fitted to timings of orders 30 to 1,000 on one core."""
    seconds = 2e-4 + 6e-8 * program.order**2 + 8e-11 * program.order**3
    if program.cuts:
        seconds += 2e-4 + 1e-8 * sum(len(cut.support) ** 2 for cut in program.cuts)
    return seconds


class Splitting:
    """`steps` counts the steps so far, and `last_gap` is the gap of the last iterate that was evaluated."""

    # What each restart sets.
    _state: Floats
    _packed: Floats
    _gradient: Floats
    _multipliers: Floats
    _kernel: Floats | None
    _penalty: float
    _polyhedron: Polyhedron

    def __init__(self, program: Program, settings: Settings, start: Iterate | None = None) -> None:
        self._program, self._settings = program, settings
        self.steps, self.last_gap = 0, np.inf
        self._next_review = FIRST_REVIEW
        self._dtype: type = np.float32 if program.order >= LEAST_SINGLE_ORDER else np.float64
        self._residual = self._repair_share = 0.0
        self._bias = balance.FIRST_BIAS
        self._triangle = Triangle(program.order, len(program.cuts))
        self._restart(start or first_guess(program))

    def advance(self) -> float | None:
        self.steps += 1
        matrix, _ = self._parts(self._state)
        if self._kernel is not None:
            matrix = with_kernel_terms(matrix, self._kernel, cancelling_multipliers(matrix, self._kernel))
        primal, old_primal = self._projection.project(matrix, PROJECTION_ERROR * self._residual)

        # Where Π has just changed, the acceleration also needs the move that the old Π gives.
        old_move = None if old_primal is None else self._move_from(old_primal)
        move = self._move_from(primal)
        residual = self._triangle.pack(move)
        continued = residual if old_move is None else self._triangle.pack(old_move)
        self._residual, size = float(np.linalg.norm(move)), float(np.linalg.norm(self._state))

        # The safeguard comes first, so that no restart adopts a wild state.
        if self._anderson.undo_if_worse(self._packed, continued):
            self._triangle.unpack(self._packed, self._state)
        elif not size < RUNAWAY_NORM:
            self._restart(first_guess(self._program))
        elif not self._retune(self._residual / size):
            self._anderson.advance(self._packed, residual, continued)
            self._triangle.unpack(self._packed, self._state)
        return self._residual / size

    def evaluate(self) -> Solution[Multipliers]:
        point = self.iterate()
        solution = repair(self._program, point)
        repair_loss = float(np.vdot(self._program.objective, point.primal)) - solution.lower
        self._repair_share = repair_loss / solution.gap if solution.gap > 0 else 0.0
        self.last_gap = solution.gap
        return solution

    def iterate(self) -> Iterate:
        outer = np.outer(self._scale, self._scale)
        multipliers = self._penalty * self._multipliers.astype(np.float64) / self._polyhedron.cut_norms
        slack = self._slack * (self._penalty / outer)
        return Iterate(self._primal * outer, slack, multipliers, self._scale, self._dual_objective)

    def _move_from(self, primal: Floats) -> Floats:
        """What a step adds to the state, given Z = `primal`."""
        matrix, multipliers = self._parts(self._state)
        move = np.empty_like(self._state)
        change, multiplier_change = self._parts(move)
        self._primal, self._slack = primal, primal - matrix
        np.add(primal, self._slack, out=change)
        change += self._gradient
        self._multipliers[:] = multipliers
        self._polyhedron.project(change, self._multipliers)
        change -= primal
        change *= STEP_LENGTH
        np.subtract(self._multipliers, multipliers, out=multiplier_change)
        self._dual_objective = self._penalty * self._polyhedron.normal_multiplier
        return move

    def _restart(self, point: Iterate) -> None:
        """Set the scaled problem up around a point, with the penalty that balances its two parts."""
        program, dtype = self._program, self._dtype
        self._projection = TrackedProjection()
        self._scale, self._dual_objective = point.scale, point.dual_objective
        outer = np.outer(self._scale, self._scale)
        primal, slack, objective = point.primal / outer, point.slack * outer, program.objective * outer

        # Where a cut alone proves the optimum, the slack vanishes. The penalty must not vanish with it.
        objective_size = np.linalg.norm(objective) or 1.0
        slack_size = max(np.linalg.norm(slack) or objective_size, LEAST_SLACK * objective_size)
        self._penalty = float(self._bias * slack_size / (np.linalg.norm(primal) or 1.0))
        # Undoing the scale magnifies the slack's error. A margin on the diagonal absorbs it in advance.
        self._margin = self._wanted_margin(primal) if slack.any() else 0.0
        objective.flat[:: program.order + 1] += self._margin

        self._kernel = None
        if program.kernel is not None:
            self._kernel = np.linalg.qr(program.kernel * self._scale[:, None])[0].astype(dtype)
        self._polyhedron = Polyhedron(program, self._scale, dtype)
        self._primal, self._slack = primal.astype(dtype), (slack / self._penalty).astype(dtype)
        self._multipliers = (point.cuts * self._polyhedron.cut_norms / self._penalty).astype(dtype)
        self._gradient = (objective / self._penalty).astype(dtype)
        self._state = np.concatenate([(self._primal - self._slack).ravel(), self._multipliers])
        self._at_last_review = self._primal, self._slack
        self._packed = self._triangle.pack(self._state)
        self._anderson = Anderson(self._packed)

    def _wanted_margin(self, primal: Floats) -> float:
        trace = float(np.trace(primal))
        return MARGIN_SHARE * self._settings.allowed_gap(self._dual_objective) / trace if trace > 0 else 0.0

    def _retune(self, residual: float) -> bool:
        """Restart if single precision is used up, or the scale, the penalty or the margin is off."""
        scale = self._scale
        delicate = self._settings.tolerance < FINE_TOLERANCE or self.steps > SLOW_STEPS
        floor = DELICATE_SINGLE_FLOOR if delicate else SINGLE_FLOOR
        restart = self._dtype is np.float32 and residual < floor
        if restart:
            self._dtype = np.float64
        if self.steps >= self._next_review:
            self._next_review = int(self.steps * REVIEW_GROWTH)
            primal, slack = self._primal, self._slack
            if self.steps > FIRST_BIAS_REVIEW:
                moves = primal - self._at_last_review[0], slack - self._at_last_review[1]
                self._bias = balance.adapted_bias(self._bias, *moves, self._repair_share)
            self._at_last_review = primal, slack
            scale = balance.rescaled(scale, primal, slack)
            costly_margin = self._margin > balance.REBALANCE_THRESHOLD * self._wanted_margin(primal)
            unbalanced = balance.is_unbalanced(self._bias, primal, slack)
            restart = restart or scale is not self._scale or costly_margin or unbalanced
        if restart:
            self._restart(self.iterate().with_scale(scale))
        return restart

    def _parts(self, state: Floats) -> tuple[Floats, Floats]:
        """Views of a state's matrix and of its multipliers."""
        order = self._program.order
        return state[: order * order].reshape(order, order), state[order * order :]
