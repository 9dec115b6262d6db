"""Calls of SCS on one cvxpy problem, in this process."""

import math
import signal
import time
import warnings
from typing import Any

import numpy as np

# SCS does not count its set-up against its time limit. The first takes about this many times as long as
# cvxpy's translation of the problem.
SETUP_PER_TRANSLATION = 2.0
_INTERRUPTED_STATUS = -5


class ScsCalls:
    """Each call starts from the solution of the last."""

    def __init__(self, problem: Any) -> None:
        self._problem = problem
        self._setup_seconds: float | None = None

    def solve(self, accuracy: float, deadline: float) -> bool:
        """Solve until `deadline`, on the monotonic clock. Returns whether the variables have new values."""
        import cvxpy

        problem = self._problem
        started = time.monotonic()
        data, chain, inverse = problem.get_problem_data(cvxpy.SCS, solver_opts={})
        if self._setup_seconds is None:
            self._setup_seconds = SETUP_PER_TRANSLATION * (time.monotonic() - started)

        options = {"eps_abs": accuracy, "eps_rel": accuracy}
        if math.isfinite(deadline):
            options["time_limit_secs"] = max(deadline - time.monotonic() - self._setup_seconds, 1e-3)
        answer = chain.solve_via_data(problem, data, warm_start=True, solver_opts=options)
        self._setup_seconds = answer["info"]["setup_time"] / 1000
        if answer["info"]["status_val"] == _INTERRUPTED_STATUS:
            signal.raise_signal(signal.SIGINT)  # SCS swallows Ctrl-C, so pass it on.

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # An inaccurate answer is fine: its repair pays for the error.
            try:
                problem.unpack_results(answer, chain, inverse)
            except cvxpy.SolverError:
                return False
        return all(part.value is not None and np.isfinite(part.value).all() for part in problem.variables())
