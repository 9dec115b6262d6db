"""Rounds of solve and separate, for any program that cuts can tighten."""

import json
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from thetabound.certificate.writing import encode
from thetabound.checker.cuts import checked_cuts, written_cuts
from thetabound.cuts.separation import separate
from thetabound.cuts.view import View
from thetabound.model.arrays import Floats, Mask
from thetabound.model.cut import Cut
from thetabound.model.result import StopReason
from thetabound.runtime.run import Run, State
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import Iterate, Solved

# A round pays if it closes this share of the distance to the witness. Once the bound rounds to the witness
# there is less to win, and it must close more.
PAYING_SHARE = 0.03
PAYING_SHARE_WHEN_OPTIMAL = 0.2
# Rounds that may fail to pay in a row. There is no second chance until one round has paid.
PATIENCE = 2
# A round before the last is solved only to this share of that distance, and for this many steps.
ROUGH_SHARE = 0.03
ROUND_STEPS = 400
# A cut must be violated by this share of the relative distance.
LEAST_DEPTH_SHARE = 0.1
# Each step solves a small program over the cuts, and passes over all of their entries.
MOST_CUTS_PER_ROW = 3
MOST_CUTS = 600
MOST_ENTRIES = 4_000_000


@dataclass(frozen=True, eq=False)
class CutRelaxation:
    """A program to tighten. `solve` records what it proves; `witness` is in the program's own units.

    `graph` and `sqrt_weights` are as for View. `optimal` says whether the request's two ends have met.
    """

    solve: Callable[[tuple[Cut, ...], Iterate | None, Settings], Solved]
    witness: Callable[[], float]
    optimal: Callable[[], bool]
    graph: Mask | None
    sqrt_weights: Floats
    settings: Settings


class CuttingPlaneLoop:
    """`cuts` are those of the latest solve."""

    def __init__(self, subject: CutRelaxation, solved: Solved, run: Run, seed: int) -> None:
        self.cuts: tuple[Cut, ...] = ()
        self._subject, self._run = subject, run
        self._solution, self._iterate = solved
        self._random = np.random.default_rng(seed)
        self._cycle = Cut.cycle(subject.sqrt_weights) if len(subject.sqrt_weights) > 3 else None

    def run(self) -> StopReason:
        """Add cuts until the witness is met, rounds stop paying, or the run must stop."""
        restored = _restored_cuts(self._run.restored("cuts"), len(self._subject.sqrt_weights))
        self._run.checkpoint("cuts", self._state)
        if restored:
            self._solve(restored, rough=True)
        chances = 1
        while chances and not self._must_stop() and (fresh := self._separate()):
            before, distance = self._solution.upper, self._distance()
            self._solve(fresh, rough=True)
            share = PAYING_SHARE_WHEN_OPTIMAL if self._subject.optimal() else PAYING_SHARE
            # The lower end stands in for the upper, which a rough solve leaves loose.
            gain = before - (self._solution.upper + self._solution.lower) / 2
            chances = PATIENCE if gain >= share * distance else chances - 1
        self._finish()
        return self._must_stop() or "stalled"

    def _finish(self) -> None:
        """Converge, with the paper's cycle if it is violated: the result is never worse than cved_cycle."""
        settings = self._subject.settings
        unconverged = self._solution.gap > settings.allowed_gap(self._solution.upper)
        if self.cuts and unconverged and not self._must_stop():
            self._solve([], rough=False)
        cycle = self._cycle
        if cycle and cycle not in self.cuts and not self._must_stop():
            block, matrix = cycle.block(), self._solution.matrix
            if np.vdot(block, matrix) < 0:
                self._solve([cycle], rough=False)

    def _separate(self) -> list[Cut]:
        subject, upper = self._subject, self._solution.upper
        view = View.of(self._solution.matrix, subject.graph, subject.sqrt_weights)
        relative = self._distance() / subject.settings.scale(upper)
        least_depth = max(LEAST_DEPTH_SHARE * relative, subject.settings.tolerance)
        found = separate(view, self.cuts, least_depth, self._random, self._run)
        active = [
            cut for cut, multiplier in zip(self.cuts, self._iterate.cuts, strict=True) if multiplier > 0
        ]
        order, entries = (
            len(subject.sqrt_weights),
            np.cumsum([len(cut.support) ** 2 for cut in (*active, *found)]),
        )
        fitting = min(int((entries <= MOST_ENTRIES + order**2).sum()), MOST_CUTS_PER_ROW * order, MOST_CUTS)
        return found[: max(fitting - len(active), 0)]

    def _solve(self, fresh: list[Cut], *, rough: bool) -> None:
        """Swap the inactive cuts for fresh ones, and solve from the last iterate."""
        settings = self._subject.settings
        active = self._iterate.cuts > 0 if rough else np.ones(len(self.cuts), dtype=np.bool_)
        if rough:
            distance = self._distance() / settings.scale(self._solution.upper)
            settings = settings.roughly(ROUGH_SHARE * distance, ROUND_STEPS)
        self.cuts = (*(cut for cut, kept in zip(self.cuts, active, strict=True) if kept), *fresh)
        start = self._iterate.with_cuts(np.append(self._iterate.cuts[active], np.zeros(len(fresh))))
        self._solution, self._iterate = self._subject.solve(self.cuts, start, settings)

    def _distance(self) -> float:
        return self._solution.upper - self._subject.witness()

    def _must_stop(self) -> StopReason | None:
        if self._distance() <= self._subject.settings.allowed_gap(self._solution.upper):
            return "witness"
        reason = self._solution.stop_reason
        return reason if reason in ("witness", "target") else self._run.interruption()

    def _state(self) -> State:
        text = encode({"cuts": written_cuts(self.cuts, [1.0] * len(self.cuts))})
        return {"json": np.frombuffer(text, np.uint8)}


def _restored_cuts(state: State, order: int) -> list[Cut]:
    return [cut for cut, _ in checked_cuts(json.loads(state["json"].tobytes()), order)] if state else []
