"""The interior-point method as the solver loop sees it."""

from dataclasses import replace

import numpy as np

from thetabound.runtime.run import Run
from thetabound.sdp.interior.lmi import Lmi, Point
from thetabound.sdp.interior.path_following import PathFollowing
from thetabound.sdp.interior.warm_start import centred
from thetabound.sdp.interior.working_set import WorkingSet
from thetabound.sdp.program import Program
from thetabound.sdp.repair import repair
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import Iterate, Multipliers, Solution

# Once the LMI's own gap is under this share of the allowed one, more steps will not help.
SPENT_SHARE = 0.01
# Cheap steps go on to this relative gap, whatever the tolerance.
THOROUGH_GAP = 1e-7


class InteriorPoint:
    """Solves one LMI that stands for `program`."""

    def __init__(
        self, program: Program, settings: Settings, run: Run, lmi: Lmi, start: Point | None = None
    ) -> None:
        self._program, self._settings = program, settings
        self._path = PathFollowing(lmi, start or lmi.cold_start(), run)

    def advance(self) -> float | None:
        if self._is_spent() or not self._path.step():
            return None
        return self._relative_gap()

    def evaluate(self) -> Solution[Multipliers]:
        return repair(self._program, self.iterate())

    def iterate(self) -> Iterate:
        return self._path.lmi.as_iterate(self._path.point)

    def _relative_gap(self) -> float:
        lmi, point = self._path.lmi, self._path.point
        value = float(lmi.objective @ point.variables)
        # The form without an equation maximises minus the program's value.
        scale = self._settings.scale(-value if lmi.equation is None else value)
        return point.gap / scale if scale > 0 else point.gap

    def _is_spent(self) -> bool:
        return self._relative_gap() < SPENT_SHARE * self._settings.tolerance


class ThoroughInteriorPoint(InteriorPoint):
    """For an LMI whose steps are cheap beside an evaluation. It takes many at once, and goes further.

    So where θ′ and θ are equal and this cheap, a loose tolerance does not set them visibly apart.
    """

    def __init__(self, program: Program, settings: Settings, run: Run, lmi: Lmi, steps_at_once: int) -> None:
        super().__init__(
            program, replace(settings, tolerance=min(settings.tolerance, THOROUGH_GAP)), run, lmi
        )
        self._run, self._steps_at_once = run, steps_at_once

    def advance(self) -> float | None:
        residual = super().advance()
        for _ in range(self._steps_at_once - 1):
            if residual is None or residual <= self._settings.tolerance or self._run.interruption():
                break
            residual = super().advance()
        return residual


class GrowingInteriorPoint(InteriorPoint):
    """Starts near `start`, whose gap is `gap`, and adds sign constraints as they are about to be violated."""

    def __init__(
        self, settings: Settings, run: Run, working_set: WorkingSet, start: Iterate, gap: float
    ) -> None:
        self._working_set = working_set
        lmi = working_set.lmi()
        super().__init__(working_set.program, settings, run, lmi, centred(lmi.from_iterate(start), gap))

    def advance(self) -> float | None:
        working_set = self._working_set
        if working_set.is_complete or working_set.room == 0:
            return super().advance()
        before = working_set.margins(self.iterate())
        residual = super().advance()
        current = self.iterate()
        margins = working_set.margins(current)
        # Where each margin will be if it goes on falling as it did.
        expected = margins + np.minimum(margins - before, 0)
        if residual is not None and working_set.loss(margins, current.dual_objective) > self._path.point.gap:
            sizes = np.maximum(np.abs(before), np.abs(margins))
            self._path.go_on_with(*working_set.extended(self._path.point, expected, sizes))
        return residual
