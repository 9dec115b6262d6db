"""What the relaxations of a graph and of a quadratic program share: solving, and recording proofs."""

from abc import ABC, abstractmethod
from typing import ClassVar, Self

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound
from thetabound.model.arrays import Floats, Mask
from thetabound.model.cut import Cut
from thetabound.model.result import StopReason
from thetabound.sdp.program import Program
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import Iterate, Multipliers, Solution, Solved
from thetabound.sdp.solver import solve_program


class BaseRelaxation(ABC):
    """`sqrt_weights` scale the cuts, and `compatible` is the graph that their separators may use."""

    # The bound that cuts tighten, and the growth of the steps between two searches for a witness.
    UNCUT: ClassVar[str]
    SEARCH_GROWTH: ClassVar[int]

    best_bounds: BestBounds
    settings: Settings
    sqrt_weights: Floats
    compatible: Mask | None
    _uncut: tuple[Solution[Multipliers], Iterate, CertifiedBound] | None = None

    def solve(
        self,
        name: str,
        cuts: tuple[Cut, ...] = (),
        start: Iterate | None = None,
        settings: Settings | None = None,
        checkpoint: str | None = None,
    ) -> Solved:
        """Solve the relaxation `name` with these cuts, recording the proofs that reports need."""
        best_bounds, program = self.best_bounds, self._program(name, cuts)
        recorded, next_search = None, 0

        def callback(solution: Solution[Multipliers] | None) -> StopReason | None:
            nonlocal recorded, next_search
            if solution and solution.steps >= next_search:
                next_search = self.SEARCH_GROWTH * solution.steps + 1
                self._round_to_witness(solution, last=False)
            if solution and solution is not recorded and best_bounds.run.wants_report():
                recorded = solution
                self._record(name, program, solution)
            best_bounds.report(name)
            if solution is None:
                return best_bounds.run.interruption()
            return best_bounds.reason_to_stop(self._estimate(solution))

        solution, last = solve_program(
            program, settings or self.settings, best_bounds.run, callback, start, checkpoint
        )
        if solution.stop_reason in ("tolerance", "stalled"):
            self._round_to_witness(solution, last=True)
        certified = self._record(name, program, solution)
        if certified and program.nonnegative and not cuts and program.kernel is None:
            self._uncut = solution, last, certified
        return solution, last

    def without_cuts(self, name: str) -> Solved:
        """The uncut bound, which is solved only once, as the value of the bound `name` so far."""
        if self._uncut is None:
            return self.solve(name, checkpoint=self.UNCUT)
        solution, last, certified = self._uncut
        self.best_bounds.update(name, certified)
        return solution, last

    def warm_start(self, cuts: int) -> Iterate | None:
        """The uncut bound's last iterate, if there is one, for a program with this many cuts."""
        return self._uncut[1].with_cuts(np.zeros(cuts)) if self._uncut else None

    @abstractmethod
    def program_witness(self) -> float:
        """The witness's value in the program's own units."""

    @abstractmethod
    def with_best_bounds(self, best_bounds: BestBounds) -> Self: ...

    @abstractmethod
    def _program(self, name: str, cuts: tuple[Cut, ...]) -> Program: ...

    @abstractmethod
    def _round_to_witness(self, solution: Solution[Multipliers], *, last: bool) -> None:
        """Look for a better witness near the solution."""

    @abstractmethod
    def _estimate(self, solution: Solution[Multipliers]) -> float:
        """The solution's bound, with room for what its proof will add."""

    @abstractmethod
    def _record(self, name: str, program: Program, solution: Solution[Multipliers]) -> CertifiedBound | None:
        """Prove the solution's bound, and offer it to the best bounds."""
