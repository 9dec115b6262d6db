"""Gives the bound branch its turns, out of the work that the plan allows it."""

import math

from thetabound.pipeline.parts.part_solver import PartSolver, reason_not_to_branch

# The turns double from the first to the longest. Work is in nominal seconds of one core.
FIRST_TURN, LONGEST_TURN = 0.02, 2.0


class BranchTurns:
    def __init__(self, solver: PartSolver, budget: float) -> None:
        self._solver, self._budget = solver, budget
        self._work_done, self._turn = 0.0, FIRST_TURN
        self.seconds = 0.0

    def advance(self, work: float = math.inf) -> None:
        """Branch until the gap is closed, this much more work is done, or no more is worthwhile."""
        best_bounds = self._solver.best_bounds
        started, end = best_bounds.run.elapsed, min(self._work_done + work, self._budget)
        self._solver.add("branch")
        while self._work_done < end and not reason_not_to_branch(best_bounds):
            done = self._solver.branch(min(self._turn, end - self._work_done), self._budget - self._work_done)
            if done == 0:
                break
            self._work_done += done
            self._turn = min(2 * self._turn, LONGEST_TURN)
        self.seconds += best_bounds.run.elapsed - started
