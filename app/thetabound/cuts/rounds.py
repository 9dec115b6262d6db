"""The cutting-plane loop: rounds of solve and separate, for any program that cuts can tighten."""

import json
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from thetabound.certificate.writing import encode
from thetabound.checker.cuts import checked_cuts, written_cuts
from thetabound.cuts.fractional_point import FractionalPoint
from thetabound.cuts.separation import separate
from thetabound.model.arrays import Floats, Mask
from thetabound.model.cut import Cut
from thetabound.model.result import StopReason
from thetabound.runtime.run import Run, State
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import Iterate, Solved

# A round improves the bound if it closes this share of the distance to the witness. Once the bound rounds
# to the witness there is less to win, and it must close more.
IMPROVING_SHARE = 0.03
IMPROVING_SHARE_WHEN_OPTIMAL = 0.2
# Rounds in a row that may fail to improve it. There is no second chance until one round has.
PATIENCE = 2
# A round before the last is solved only to this share of that distance, and for this many steps.
ROUGH_SHARE = 0.03
ROUND_STEPS = 400
# A cut must be violated by this share of the relative distance.
LEAST_VIOLATION_SHARE = 0.1
# Each step solves a small program over the cuts, and passes over all of their entries.
MOST_CUTS_PER_ROW = 3
MOST_CUTS = 600
MOST_ENTRIES = 4_000_000


@dataclass(frozen=True, eq=False)
class CutRelaxation:
    """A program to tighten."""

    # Solves it with these cuts, from this iterate, and records what that proves.
    solve: Callable[[tuple[Cut, ...], Iterate | None, Settings], Solved]
    # The witness's value, in the program's own units.
    witness: Callable[[], float]
    # Whether the request's lower and upper bound have met.
    optimal: Callable[[], bool]
    # As for FractionalPoint.of.
    graph: Mask | None
    sqrt_weights: Floats
    settings: Settings


class CuttingPlaneLoop:
    """Starts from `solved`, the relaxation without cuts. `cuts` are those of the latest solve."""

    def __init__(self, relaxation: CutRelaxation, solved: Solved, run: Run, seed: int) -> None:
        self.cuts: tuple[Cut, ...] = ()
        self._relaxation, self._settings, self._run = relaxation, relaxation.settings, run
        self._order = len(relaxation.sqrt_weights)
        self._solution, self._iterate = solved
        self._random = np.random.default_rng(seed)

    def run(self) -> StopReason:
        """Add cuts until the witness is met, rounds stop improving the bound, or the run must stop."""
        restored = _restored_cuts(self._run.restored("cuts"), self._order)
        self._run.checkpoint("cuts", self._state)
        if restored:
            self._solve_roughly(restored)
        chances = 1
        while chances and not self._reason_to_stop():
            new_cuts = self._separate()
            if not new_cuts:
                break
            chances = PATIENCE if self._improves_bound(new_cuts) else chances - 1
        self._finish()
        return self._reason_to_stop() or "stalled"

    def _improves_bound(self, new_cuts: list[Cut]) -> bool:
        """Solve one round with these cuts, and tell whether it gained enough."""
        before, distance = self._solution.upper, self._distance()
        self._solve_roughly(new_cuts)
        # A rough solve leaves the upper end loose, so the middle of the enclosure stands in for it.
        gain = before - (self._solution.upper + self._solution.lower) / 2
        share = IMPROVING_SHARE_WHEN_OPTIMAL if self._relaxation.optimal() else IMPROVING_SHARE
        return gain >= share * distance

    def _finish(self) -> None:
        """Converge, with the paper's cycle if it is violated: the result is never worse than cved_cycle."""
        unconverged = self._solution.gap > self._settings.allowed_gap(self._solution.upper)
        if self.cuts and unconverged and not self._reason_to_stop():
            self._solve(self.cuts, self._iterate.cuts, self._settings)
        # On three rows or fewer the cycle is no valid cut.
        if self._order > 3 and not self._reason_to_stop():
            cycle = Cut.cycle(self._relaxation.sqrt_weights)
            if np.vdot(cycle.block(), self._solution.matrix) < 0:
                self._solve((*self.cuts, cycle), np.append(self._iterate.cuts, 0), self._settings)

    def _separate(self) -> list[Cut]:
        """Violated cuts, as many as fit beside the active ones."""
        relaxation = self._relaxation
        point = FractionalPoint.of(self._solution.matrix, relaxation.graph, relaxation.sqrt_weights)
        least_violation = max(LEAST_VIOLATION_SHARE * self._relative_distance(), self._settings.tolerance)
        found = separate(point, self.cuts, least_violation, self._random, self._run)

        active = self._active_cuts()
        entries = np.cumsum([len(cut.support) ** 2 for cut in (*active, *found)])
        within_entries = int((entries <= MOST_ENTRIES + self._order**2).sum())
        most = min(within_entries, MOST_CUTS_PER_ROW * self._order, MOST_CUTS)
        return found[: max(most - len(active), 0)]

    def _solve_roughly(self, new_cuts: list[Cut]) -> None:
        """Swap the inactive cuts for the new ones."""
        multipliers = np.append(self._iterate.cuts[self._iterate.cuts > 0], np.zeros(len(new_cuts)))
        settings = self._settings.roughly(ROUGH_SHARE * self._relative_distance(), ROUND_STEPS)
        self._solve((*self._active_cuts(), *new_cuts), multipliers, settings)

    def _solve(self, cuts: tuple[Cut, ...], multipliers: Floats, settings: Settings) -> None:
        """Solve from the last iterate, with these multipliers for the cuts."""
        self.cuts = cuts
        start = self._iterate.with_cuts(multipliers)
        self._solution, self._iterate = self._relaxation.solve(cuts, start, settings)

    def _active_cuts(self) -> list[Cut]:
        return [cut for cut, multiplier in zip(self.cuts, self._iterate.cuts, strict=True) if multiplier > 0]

    def _distance(self) -> float:
        return self._solution.upper - self._relaxation.witness()

    def _relative_distance(self) -> float:
        return self._distance() / self._settings.scale(self._solution.upper)

    def _reason_to_stop(self) -> StopReason | None:
        if self._distance() <= self._settings.allowed_gap(self._solution.upper):
            return "witness"
        if self._solution.stop_reason in ("witness", "target"):
            return self._solution.stop_reason
        return self._run.interruption()

    def _state(self) -> State:
        text = encode({"cuts": written_cuts(self.cuts, [1.0] * len(self.cuts))})
        return {"json": np.frombuffer(text, np.uint8)}


def _restored_cuts(state: State, order: int) -> list[Cut]:
    return [cut for cut, _ in checked_cuts(json.loads(state["json"].tobytes()), order)] if state else []
