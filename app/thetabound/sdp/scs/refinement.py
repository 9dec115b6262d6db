"""Solves a cvxpy problem with SCS again and again, each time more accurately."""

import time
from typing import Any

from thetabound.runtime.run import Run
from thetabound.sdp.scs.calls import ScsCalls
from thetabound.sdp.scs.child import ScsChild

# Each call asks for this share of the last one's error, down to the finest.
TIGHTENING = 0.1
FINEST_ACCURACY = 1e-12
# From this many scalar variables, a matrix of order 200, the work that cannot be interrupted takes a second.
LEAST_SIZE_FOR_A_CHILD = 40_000


class Refinement:
    """No step outlasts the time limit of `run` by more than about a second."""

    def __init__(self, problem: Any, accuracy: float, run: Run) -> None:
        self._problem, self._run = problem, run
        self._accuracy = max(accuracy, FINEST_ACCURACY)
        self._calls: ScsCalls | ScsChild | None = None

    def step(self) -> bool:
        """Whether the variables and the constraints' duals have new values."""
        if self._accuracy < FINEST_ACCURACY or self._run.interruption():
            return False
        if self._calls is None:
            size = sum(variable.size for variable in self._problem.variables())
            large = size >= LEAST_SIZE_FOR_A_CHILD
            self._calls = ScsChild(self._problem, self._run) if large else ScsCalls(self._problem)
        solved = self._calls.solve(self._accuracy, time.monotonic() + self._run.remaining)
        self._accuracy *= TIGHTENING
        return solved
