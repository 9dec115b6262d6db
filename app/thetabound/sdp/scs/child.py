"""Calls of SCS in a child process.

Neither cvxpy's translation nor SCS's set-up can be interrupted, and on a large problem they take many
seconds. A child process can be ended at any moment, so time limits and cancelling hold.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import weakref
from contextlib import suppress
from typing import IO, Any

from thetabound.runtime.run import Run
from thetabound.sdp.scs.calls import ScsCalls

POLL_SECONDS = 0.05
# SCS looks at its clock between steps, so its answer comes a little after the time limit.
GRACE_SECONDS = 0.5
_CLOSED = object()


class ScsChild:
    """Does what ScsCalls does, and gives up as soon as `run` must stop."""

    def __init__(self, problem: Any, run: Run) -> None:
        self._problem, self._run = problem, run
        self._process = subprocess.Popen(
            [sys.executable, "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_environment(),
            start_new_session=True,  # Ctrl-C is for the parent to handle.
        )
        self._end = weakref.finalize(self, _end_process, self._process)
        self._answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=_read_all, args=(self._process.stdout, self._answers), daemon=True).start()
        self._send(problem)

    def solve(self, accuracy: float, deadline: float) -> bool:
        """Solve until `deadline`, on the monotonic clock. Returns whether the variables have new values."""
        self._send((accuracy, deadline))
        values = self._wait(deadline)
        if values is None:
            return False
        for variable, value in zip(_primal_and_dual_variables(self._problem), values, strict=True):
            variable.save_value(value)
        return True

    def _send(self, message: Any) -> None:
        assert self._process.stdin is not None
        with suppress(BrokenPipeError):  # `_wait` reports a child that has died.
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()

    def _wait(self, deadline: float) -> Any:
        while True:
            with suppress(queue.Empty):
                answer = self._answers.get(timeout=POLL_SECONDS)
                if answer is _CLOSED:
                    raise RuntimeError(f"the process that runs SCS ended with status {self._process.wait()}")
                return answer
            in_grace = deadline <= time.monotonic() < deadline + GRACE_SECONDS
            if self._run.interruption() and not in_grace:
                self._end()
                return None


def _environment() -> dict[str, str]:
    """The child finds the same packages, and uses no more threads than this process may."""
    from threadpoolctl import threadpool_info

    pools = [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]
    threads = str(max(pools, default=1))
    limits = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), threads)
    return {**os.environ, **limits, "PYTHONPATH": os.pathsep.join(sys.path), "PYTHONSAFEPATH": "1"}


def _end_process(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    assert process.stdin is not None
    with suppress(BrokenPipeError):
        process.stdin.close()


def _read_all(stream: IO[bytes], messages: queue.SimpleQueue[Any]) -> None:
    with stream, suppress(EOFError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(stream))
    messages.put(_CLOSED)


def _primal_and_dual_variables(problem: Any) -> list[Any]:
    duals = [dual for constraint in problem.constraints for dual in constraint.dual_variables]
    return [*problem.variables(), *duals]


def _serve() -> None:
    """The child's side: read the problem, then answer each request."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # SCS prints its warnings to standard output.
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def read_until_the_parent_is_gone() -> None:
        try:
            _read_all(sys.stdin.buffer, requests)
        finally:
            os._exit(0)

    threading.Thread(target=read_until_the_parent_is_gone, daemon=True).start()
    problem = _with_fresh_ids(requests.get())
    calls = ScsCalls(problem)
    for accuracy, deadline in iter(requests.get, _CLOSED):
        solved = calls.solve(accuracy, deadline)
        pickle.dump([part.value for part in _primal_and_dual_variables(problem)] if solved else None, answers)
        answers.flush()


def _with_fresh_ids(problem: Any) -> Any:
    """cvxpy numbers its objects by a counter. Here it must first pass the numbers of the parent."""
    from cvxpy.lin_ops.lin_utils import get_id

    largest = max(part.id for part in (*_primal_and_dual_variables(problem), *problem.constraints))
    while get_id() <= largest:
        pass
    return problem


if __name__ == "__main__":
    _serve()
