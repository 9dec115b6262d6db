"""A worker's solver process for one queue. It stays loaded from one piece of work to the next."""

import threading

from thetabound.service.jobs.solver_process import solve_for_worker
from thetabound.service.process_handle import ProcessHandle

# A process that has grown past this is replaced, so that a worker's memory stays flat.
LARGEST_IDLE_BYTES = 400 * 2**20


class SolverHandle:
    def __init__(self, *, in_background: bool) -> None:
        # Held by the workflow that is using the process.
        self.busy = threading.Lock()
        # The id of the job that it is solving.
        self.job_id: str | None = None
        self._in_background = in_background
        self._process: ProcessHandle | None = None

    def process(self) -> ProcessHandle:
        """The process, which is started if there is none."""
        if self._process is None or not self._process.alive:
            self._process = ProcessHandle(solve_for_worker, in_background=self._in_background)
        return self._process

    def wake_receiver(self) -> None:
        if process := self._process:
            process.wake_receiver()

    def release(self, *, idle: bool) -> None:
        """Keep the process only if it is `idle`, having finished its work, and is still small."""
        process = self._process
        if process is None or (idle and process.resident_bytes() < LARGEST_IDLE_BYTES):
            return
        process.kill()
        self._process = None
