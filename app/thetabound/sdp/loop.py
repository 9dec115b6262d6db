"""The one loop that runs every method. It decides when to evaluate the gap, and keeps the best ends."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import Protocol

from thetabound.model.result import StopReason
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import DualT, Solution

# Evaluating the gap costs several steps of splitting. So it is done when the residual predicts success,
# and otherwise when the steps have grown by a factor: a smaller one within NEAR_GAP times the allowed gap.
FIRST_EVALUATION = 30
NEAR_GAP = 30
NEAR_GROWTH = 1.25
FAR_GROWTH = 1.7
LONGEST_INTERVAL = 200
# An evaluation that comes a step too early is wasted, so it aims at this share of the allowed gap.
PROMISING_SHARE = 0.85
# Within this factor of such a residual, a routine evaluation waits until the steps have grown further.
ALMOST_PROMISING = 6
WAITING_GROWTH = 1.25
# Before the first evaluation, a residual of this share of the tolerance predicts success.
FIRST_PROMISING_RESIDUAL = 0.3
# A method that knows its gap is evaluated when that is small enough, and at this interval for the reports.
GAP_METHOD_INTERVAL = 8

# A solve has stalled when its gap has not shrunk by STALL_GAIN in the last STALL_SHARE of its steps,
# nor in the last STALL_STEPS. Degenerate programs can rest for thousands of steps while the penalty adapts.
STALL_STEPS = 6000
STALL_SHARE = 0.75
STALL_GAIN = 0.9


class Method(Protocol[DualT]):
    def advance(self) -> float | None:
        """Take one step. Return a residual that shrinks with the gap, or None if no step is possible."""

    def evaluate(self) -> Solution[DualT]:
        """Repair the iterate into a feasible pair. It must work at any step, the zeroth included."""


def run_method(
    method: Method[DualT],
    settings: Settings,
    callback: Callable[[Solution[DualT] | None], StopReason | None],
    *,
    best: Solution[DualT] | None = None,
    residual_is_gap: bool = False,
    gives_way: Callable[[Solution[DualT]], bool] = lambda _: False,
) -> Solution[DualT]:
    """Run until converged or stalled. `callback` sees the best solution after each step, and may stop it.

    `best` is what earlier methods found, and the count of steps goes on from it. `residual_is_gap` says
    that the method's residual estimates its relative gap. `gives_way` is asked after each evaluation, and
    may end the run as stalled.
    """
    earlier_steps = best.steps if best else 0
    schedule = _Schedule(settings.tolerance)
    for step in count(1):
        residual = method.advance()
        reason = "stalled" if step == settings.max_steps else callback(best)
        if reason is None and residual is None:
            reason = "stalled"
        if best and reason in ("witness", "target"):
            break
        if residual_is_gap:
            due = (residual or 0.0) <= settings.tolerance or step % GAP_METHOD_INTERVAL == 0
        else:
            due = schedule.is_due(step, residual or 0.0)
        if not (reason or due):
            continue

        latest = replace(method.evaluate(), steps=earlier_steps + step)
        best = best.merged(latest) if best else latest
        allowed = settings.allowed_gap(best.upper)
        schedule.note(step, residual or 0.0, best.gap, allowed)
        if best.gap <= allowed:
            reason = "tolerance"
        if reason is None:
            reason = callback(best)
        if reason is None and (schedule.has_stalled(step) or gives_way(best)):
            reason = "stalled"
        if reason:
            break
    assert best is not None
    return replace(best, stop_reason=reason, steps=earlier_steps + step)


class _Schedule:
    """Decides when an evaluation is worth its cost. It counts steps and not seconds, so runs repeat."""

    def __init__(self, tolerance: float) -> None:
        self._earliest, self._latest = 3, FIRST_EVALUATION
        self._promising_residual = FIRST_PROMISING_RESIDUAL * tolerance
        self._gap_to_beat = float("inf")
        self._last_gain = 0

    def is_due(self, step: int, residual: float) -> bool:
        if step >= self._earliest and residual <= self._promising_residual:
            return True
        almost_promising = residual <= ALMOST_PROMISING * self._promising_residual
        return step >= (WAITING_GROWTH if almost_promising else 1) * self._latest

    def note(self, step: int, residual: float, gap: float, allowed: float) -> None:
        self._earliest = step + max(3, step // 20)
        growth = NEAR_GROWTH if gap < NEAR_GAP * allowed else FAR_GROWTH
        self._latest = max(self._earliest, min(int(step * growth), step + LONGEST_INTERVAL))
        # The gap is taken to be proportional to the residual.
        self._promising_residual = PROMISING_SHARE * residual * allowed / gap if gap > 0 else residual
        if gap < self._gap_to_beat:
            self._gap_to_beat, self._last_gain = STALL_GAIN * gap, step

    def has_stalled(self, step: int) -> bool:
        return step - self._last_gain > max(STALL_STEPS, STALL_SHARE * step)
