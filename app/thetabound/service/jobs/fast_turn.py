"""How long a job may stay in the fast queue, and where it goes then."""

import time
from collections.abc import Callable
from contextlib import suppress

from thetabound.service.jobs.worker_link import Started
from thetabound.service.process_handle import ProcessHandle
from thetabound.service.storage import queues
from thetabound.service.storage.faults import OUTAGE
from thetabound.service.storage.lease import Lease

# Of the solver's processor time, so that a busy machine does not cut a turn short.
TURN_SECONDS = 2.0
# A process that has yet to load numba gets this much more.
LOADING_SECONDS = 1.5
# On the clock, for a solver that gets no processor time at all.
LONGEST_WAIT_SECONDS = 15.0
# On the clock, for a turn that goes on because no other job is waiting.
LONGEST_EXTENSION_SECONDS = 40.0
# A job whose time limit is this near is left to reach it, rather than wait in another queue for nothing.
NEAR_END_SECONDS = 4.0


class FastTurn:
    def __init__(self, lease: Lease, process: ProcessHandle, is_compiling: Callable[[], bool]) -> None:
        self.next_queue = queues.MEDIUM if lease.job.size == "default" else queues.MAIN
        self._lease = lease
        self._process = process
        self._is_compiling = is_compiling
        self._began = self._counted_from = time.monotonic()
        # Unknown until the solver has started up, which is no part of the turn.
        self._processor_at_start: float | None = None
        self._allowed = TURN_SECONDS

    def begin(self, started: Started) -> None:
        self._processor_at_start = self._process.processor_seconds()
        self._counted_from = time.monotonic()
        if not started.has_numba:
            self._allowed += LOADING_SECONDS
        if started.remaining <= NEAR_END_SECONDS:
            self._allowed += NEAR_END_SECONDS

    def is_over(self) -> bool:
        if not self._is_used_up():
            return False
        is_compiling = self._is_compiling()
        # The default request's work is limited, so it is likely to end soon.
        deserves_more = is_compiling or self.next_queue == queues.MEDIUM
        if not deserves_more or time.monotonic() - self._began > LONGEST_EXTENSION_SECONDS:
            return True
        with suppress(*OUTAGE):
            if queues.is_fast_queue_wanted(self._lease.database):
                return True
        if is_compiling and self._processor_at_start is not None:
            # The time may have gone on compiling kernels, so the turn starts again.
            self._processor_at_start = self._process.processor_seconds()
            self._counted_from = time.monotonic()
        return False

    def _is_used_up(self) -> bool:
        if time.monotonic() - self._counted_from > LONGEST_WAIT_SECONDS:
            return True
        if self._processor_at_start is None:
            return False
        return self._process.processor_seconds() - self._processor_at_start > self._allowed
