"""Douglas–Rachford splitting between the semidefinite cone and a program's linear constraints.

The state is one matrix V. Its positive part is the scaled primal Z, with X = D Z D, and its negative part
is the dual slack D S D divided by the penalty.
"""

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.sdp import constants
from thetabound.sdp.anderson import Anderson
from thetabound.sdp.balance import drifted, is_lopsided, rescaled
from thetabound.sdp.cone import Cone, cancelling_multipliers, with_kernel_terms
from thetabound.sdp.polyhedron import Polyhedron
from thetabound.sdp.program import Program
from thetabound.sdp.repair import enclose
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import Iterate, Multipliers, Solution
from thetabound.sdp.start import first_guess
from thetabound.sdp.triangle import Triangle


class Splitting:
    # What each restart sets. The state ends with the cuts' multipliers.
    _state: Floats
    _folded: Floats
    _gradient: Floats
    _multipliers: Floats
    _kernel: Floats | None
    _penalty: float
    _polyhedron: Polyhedron

    def __init__(self, program: Program, settings: Settings, start: Iterate | None = None) -> None:
        self._program, self._settings = program, settings
        self._steps = 0
        self._next_rebalance = constants.FIRST_REBALANCE
        self._dtype: type = np.float32 if program.order >= constants.LEAST_SINGLE_ORDER else np.float64
        self._residual = self._repair_share = 0.0
        self._bias = constants.PENALTY_BIAS
        self._triangle = Triangle(program.order, len(program.cuts))
        self._restart(start or first_guess(program))

    def advance(self) -> float | None:
        self._steps += 1
        state, _ = self._unpack(self._state)
        if self._kernel is not None:
            state = with_kernel_terms(state, self._kernel, cancelling_multipliers(state, self._kernel))
        primal, old_primal = self._cone.project(state, constants.PROJECTION_ERROR * self._residual)
        old_move = None if old_primal is None else self._move_from(old_primal)
        move = self._move_from(primal)
        self._residual = float(np.linalg.norm(move))
        size = float(np.linalg.norm(self._state))
        self._accelerate(move, old_move, size)
        return self._residual / size

    def assess(self) -> Solution[Multipliers]:
        point = self.iterate()
        solution = enclose(self._program, point)
        repair = float(np.vdot(self._program.objective, point.primal)) - solution.lower
        self._repair_share = repair / solution.gap if solution.gap > 0 else 0.0
        return solution

    def iterate(self) -> Iterate:
        outer = np.outer(self._scale, self._scale)
        cuts = self._polyhedron.cuts
        multipliers = self._penalty * self._multipliers.astype(np.float64) / (cuts.norms if cuts else 1.0)
        slack = self._slack * (self._penalty / outer)
        return Iterate(self._primal * outer, slack, multipliers, self._scale, self._level)

    def _accelerate(self, move: Floats, old_move: Floats | None, size: float) -> None:
        """Go on to the next state. The safeguard comes first, so that no restart adopts a wild one."""
        fold = self._triangle.fold
        residual, old_residual = fold(move), None if old_move is None else fold(old_move)
        if self._anderson.retreat(self._folded, residual if old_residual is None else old_residual):
            self._triangle.unfold(self._folded, self._state)
        elif not size < constants.RUNAWAY_NORM:
            self._restart(first_guess(self._program))
        elif not self._retune(self._residual / size):
            self._anderson.advance(self._folded, residual, old_residual)
            self._triangle.unfold(self._folded, self._state)

    def _move_from(self, primal: Floats) -> Floats:
        """Reflect the state through `primal`, project that on the constraints, and return the difference."""
        state, multipliers = self._unpack(self._state)
        move = np.empty_like(self._state)
        change, multiplier_change = self._unpack(move)
        self._primal, self._slack = primal, primal - state
        np.add(primal, self._slack, out=change)
        change += self._gradient
        self._multipliers[:] = multipliers
        self._polyhedron.project(change, self._multipliers)
        change -= primal
        change *= constants.RELAXATION
        np.subtract(self._multipliers, multipliers, out=multiplier_change)
        self._level = self._penalty * self._polyhedron.level
        return move

    def _restart(self, point: Iterate) -> None:
        """Set the scaled problem up around a point, with the penalty that balances its two parts."""
        program, dtype = self._program, self._dtype
        self._cone = Cone()
        self._scale, self._level = point.scale, point.level
        outer = np.outer(self._scale, self._scale)
        primal, slack, objective = point.primal / outer, point.slack * outer, program.objective * outer
        objective_size = np.linalg.norm(objective) or 1.0
        # Where a cut alone proves the optimum, the slack vanishes. The penalty must not vanish with it.
        slack_size = max(np.linalg.norm(slack) or objective_size, constants.LEAST_SLACK * objective_size)
        self._penalty = float(self._bias * slack_size / (np.linalg.norm(primal) or 1.0))
        # Undoing the scale magnifies the slack's error. A margin on the diagonal absorbs it in advance.
        self._margin = self._wanted_margin(primal) if slack.any() else 0.0
        objective.flat[:: program.order + 1] += self._margin
        kernel = program.kernel
        self._kernel = (
            None if kernel is None else np.linalg.qr(kernel * self._scale[:, None])[0].astype(dtype)
        )
        self._polyhedron = Polyhedron(program, self._scale, dtype)
        cuts = self._polyhedron.cuts
        self._primal, self._slack = primal.astype(dtype), (slack / self._penalty).astype(dtype)
        self._multipliers = (point.cuts * (cuts.norms if cuts else 1.0) / self._penalty).astype(dtype)
        self._gradient = (objective / self._penalty).astype(dtype)
        self._state = np.concatenate([(self._primal - self._slack).ravel(), self._multipliers])
        self._mark = self._primal, self._slack
        self._folded = self._triangle.fold(self._state)
        self._anderson = Anderson(self._folded)

    def _wanted_margin(self, primal: Floats) -> float:
        """The margin that raises the optimum by a set share of the gap that is allowed."""
        trace = float(np.trace(primal))
        return constants.MARGIN_SHARE * self._settings.allowed_gap(self._level) / trace if trace > 0 else 0.0

    def _retune(self, residual: float) -> bool:
        """Restart if single precision is used up, or the scale, the penalty or the margin is off."""
        scale = self._scale
        delicate = self._settings.tolerance < constants.FINE_TOLERANCE or self._steps > constants.SLOW_STEPS
        floor = constants.DELICATE_SINGLE_FLOOR if delicate else constants.SINGLE_FLOOR
        if restart := self._dtype is np.float32 and residual < floor:
            self._dtype = np.float64
        if self._steps >= self._next_rebalance:
            self._next_rebalance = int(self._steps * constants.REBALANCE_GROWTH)
            if self._steps > constants.FIRST_DRIFT_STEP:
                moves = self._primal - self._mark[0], self._slack - self._mark[1]
                self._bias = drifted(self._bias, *moves, self._repair_share)
            self._mark = self._primal, self._slack
            scale = rescaled(scale, self._primal, self._slack)
            costly_margin = self._margin > constants.REBALANCE_THRESHOLD * self._wanted_margin(self._primal)
            lopsided = is_lopsided(self._bias, self._primal, self._slack)
            restart |= scale is not self._scale or costly_margin or lopsided
        if restart:
            self._restart(self.iterate().with_scale(scale))
        return restart

    def _unpack(self, flat: Floats) -> tuple[Floats, Floats]:
        order = self._program.order
        return flat[: order * order].reshape(order, order), flat[order * order :]
