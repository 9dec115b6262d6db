"""When a low-rank solve ends."""

import math

from thetabound.bounding.best_bounds import BestBounds
from thetabound.model.result import StopReason

# A proof may come out a little above the solver's estimate. This share of the tolerance is left for that.
PROOF_MARGIN = 0.02
# The finest relative gap that is sought in order to round a bound down.
FINEST_ROUNDING = 1e-7
# A solve has stalled if its gap keeps this share while the steps double, and grow by at least this many.
STALLED_SHARE, LEAST_PATIENCE = 0.85, 4000


class Stopped(Exception):
    """Unwinds the solver from inside one of its loops."""

    def __init__(self, reason: StopReason) -> None:
        self.reason: StopReason = reason


class Goal:
    """All values are weights. `upper` is the bound, and `lower` a value that the relaxation reaches."""

    def __init__(self, best_bounds: BestBounds, until_rounded: bool, last_work: float) -> None:
        self._best_bounds, self._last_work = best_bounds, last_work
        self._until_rounded = until_rounded
        # The gap when it last fell well, and the steps then.
        self._gap, self._steps = math.inf, 0

    def tolerance(self, lower: float) -> float:
        """The relative gap that the solver should aim for."""
        witness, tolerance = self._best_bounds.witness.value, self._best_bounds.tolerance
        return min(tolerance, 0.5 / (witness + 1)) if self._may_round_to_witness(lower) else tolerance

    def reason_to_stop(self, upper: float, lower: float, *, estimated: bool) -> StopReason | None:
        best_bounds, witness = self._best_bounds, self._best_bounds.witness.value
        if estimated:
            upper *= 1 + PROOF_MARGIN * self.tolerance(lower)
        if not math.isfinite(upper):
            return None
        if reason := best_bounds.reason_to_stop_early(upper):
            return reason
        if self._until_rounded and best_bounds.integral:
            if math.floor(upper) <= witness:
                return "witness"
            if math.floor(upper) <= lower:
                # It cannot fall to a lower whole number.
                return "stalled"
            if self._may_round_to_witness(lower):
                return None
        if upper - witness <= best_bounds.allowance(upper):
            return "witness"
        return "tolerance" if upper - lower <= best_bounds.allowance(upper) else None

    def has_stalled(self, gap: float, steps: int, work_done: float) -> bool:
        if gap < STALLED_SHARE * self._gap:
            self._gap, self._steps = gap, steps
        return work_done >= self._last_work or steps - self._steps > max(LEAST_PATIENCE, self._steps)

    def _may_round_to_witness(self, lower: float) -> bool:
        """Whether it is worth going past the tolerance, since the witness may yet be proven optimal."""
        witness = self._best_bounds.witness.value
        rounds_down = self._until_rounded and self._best_bounds.integral
        return rounds_down and lower < witness + 1 <= 1 / FINEST_ROUNDING
