"""Decides when the splitting method should give way to the interior-point method."""

import math

from thetabound.sdp.interior.finishes import Finish, least_finish_seconds, relaxed_finish, warm_finish
from thetabound.sdp.program import Program
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import Multipliers, Solution
from thetabound.sdp.splitting.douglas_rachford import Splitting, step_seconds

# Splitting first spends this share of what a finish would cost. It then gives way if its trend says that
# it needs more than the finish does, and in any case once it has spent LATEST_SHARE times that cost.
EARLIEST_SHARE = 0.25
LATEST_SHARE = 2.0
# Until there is a trend, each digit of the gap is taken to need this many steps.
USUAL_STEPS_PER_DIGIT = 25
# Under this order, loading SciPy takes far longer than a solve, so splitting gets this many steps first,
# unless the tolerance is so fine that it would probably need them all.
LEAST_SCIPY_ORDER = 41
LEAST_STEPS_WITHOUT_SCIPY = 400
VERY_FINE_TOLERANCE = 5e-8
# Choosing a working set costs several steps, so it is done again only when the steps have grown this much.
REVIEW_GROWTH = 1.3
# The relaxed finish gives only an upper bound. It is tried if it costs at most this share of a full one.
RELAXED_SHARE = 0.2
# A warm finish that has failed is tried again after this many times the steps, from the better start.
RETRY_GROWTH = 3


class Handover:
    """`chosen` is the finish that `is_due` last found to be due."""

    def __init__(
        self, program: Program, settings: Settings, splitting: Splitting, symmetric: Finish | None
    ) -> None:
        self._program, self._settings, self._splitting = program, settings, splitting
        self._symmetric = symmetric
        self._tried_relaxed = False
        spares_scipy = program.order < LEAST_SCIPY_ORDER and settings.tolerance > VERY_FINE_TOLERANCE
        self._next_review = LEAST_STEPS_WITHOUT_SCIPY if spares_scipy else 0
        self._gaps: list[tuple[int, float]] = []
        self.chosen: Finish | None = None

    def is_due(self, best: Solution[Multipliers]) -> bool:
        steps = self._splitting.steps
        self._gaps.append((steps, best.gap))
        if steps < self._next_review:
            return False
        self._next_review = int(REVIEW_GROWTH * steps)
        remaining = self._remaining_steps(self._settings.allowed_gap(best.upper))
        affordable_steps = max(min(steps / EARLIEST_SHARE, remaining), steps / LATEST_SHARE)
        self.chosen = self._choose(affordable_steps * step_seconds(self._program))
        return self.chosen is not None

    def _choose(self, affordable: float) -> Finish | None:
        """The best finish that costs at most `affordable` seconds."""
        program, settings, splitting = self._program, self._settings, self._splitting
        if affordable < least_finish_seconds(program) and not self._symmetric:
            return None
        warm = warm_finish(program, settings, splitting.iterate(), splitting.last_gap)
        warm_seconds = warm.seconds if warm else math.inf
        if self._symmetric and self._symmetric.seconds <= min(affordable, warm_seconds):
            symmetric, self._symmetric = self._symmetric, None
            return symmetric
        if warm_seconds <= affordable:
            self._next_review = RETRY_GROWTH * splitting.steps
            return warm
        relaxed = None if self._tried_relaxed else relaxed_finish(program, settings)
        if relaxed and relaxed.seconds <= min(EARLIEST_SHARE * affordable, RELAXED_SHARE * warm_seconds):
            self._tried_relaxed = True
            return relaxed
        return None

    def _remaining_steps(self, allowed_gap: float) -> float:
        """How long splitting needs if its gap goes on falling at the rate of the last third of its steps."""
        steps, gap = self._gaps[-1]
        earlier = [pair for pair in self._gaps if 3 * pair[0] <= 2 * steps]
        if not 0 < allowed_gap < gap:
            return math.inf
        if not earlier:
            return USUAL_STEPS_PER_DIGIT * math.log10(gap / allowed_gap)
        earlier_steps, earlier_gap = earlier[-1]
        if gap >= earlier_gap:
            return math.inf
        return (steps - earlier_steps) * math.log(gap / allowed_gap) / math.log(earlier_gap / gap)
