"""One attempt at a job: it passes between the solver process and the database until one of them ends it."""

import math
import threading
import time
from contextlib import suppress

from thetabound.service.intake.job_request import VERIFY
from thetabound.service.job_data import Answer, SavedWork, failure
from thetabound.service.jobs.fast_turn import FastTurn
from thetabound.service.jobs.pending_writes import PendingWrites
from thetabound.service.jobs.worker_link import Assignment, Started
from thetabound.service.logs import log
from thetabound.service.process_handle import Message, ProcessHandle
from thetabound.service.storage import branching_batches, heartbeats, job_files, queues
from thetabound.service.storage.faults import OUTAGE, patiently
from thetabound.service.storage.lease import Lease, LeaseLostError

MOST_CRASHES = 3
POLL_SECONDS = 0.25
# How long a solver has to answer a cancel, a worker's shutdown, and a move to another queue.
CANCEL_SECONDS = 1.2
SUSPEND_SECONDS = 3.0
MOVE_SECONDS = 1.0
# A job that has held the main queue this long lets those behind it have a first turn in the fast queue.
LONG_JOB_SECONDS = 1.5
# A solver needs a moment to prove its last bounds. It is ended this long after the service's time limit.
OVERRUN_SECONDS = 3.0
OVERRUN_SHARE = 0.02

_LAST_MESSAGES = ("done", "out of time", "failed", "died")


class Attempt:
    def __init__(
        self, lease: Lease, process: ProcessHandle, turn: FastTurn | None, stopping: threading.Event
    ) -> None:
        # Whether the solver has finished with the job, and can be given another.
        self.solver_is_idle = False
        self._lease = lease
        self._process = process
        self._turn = turn
        self._stopping = stopping
        self._pending = PendingWrites(lease)
        self._has_batches = False
        self._began = time.monotonic()
        self._next_poll = self._began + POLL_SECONDS
        self._cancelled = False
        # When the solver is ended, if it has not stopped by then.
        self._deadline = math.inf

    def run(self, threads: int, checkpoint_seconds: float) -> None:
        """Raises LeaseLostError if the job is taken away."""
        self._process.send("job", self._assignment(threads, checkpoint_seconds))
        while True:
            message = self._receive(POLL_SECONDS)
            if message[0] in _LAST_MESSAGES:
                return self._conclude(message)
            if message[0] not in ("started", "progress", "best") or time.monotonic() >= self._next_poll:
                self._next_poll = time.monotonic() + POLL_SECONDS
                # A healthy solve goes on while the database is away.
                with suppress(*OUTAGE):
                    self._exchange_with_database()
                if time.monotonic() > self._deadline:
                    return self._conclude(("overran", self._pending.best))
                if self._cancelled:
                    continue
                if self._stopping.is_set():
                    return self._hand_back()
                if self._turn and self._turn.is_over():
                    return self._move_to(self._turn.next_queue)

    def _assignment(self, threads: int, checkpoint_seconds: float) -> Assignment:
        job = self._lease.job
        files = patiently(self._lease.inputs)
        checkpoint = files.pop(job_files.CHECKPOINT, None)
        if checkpoint:
            log.info("job %s: going on from its checkpoint at %.0f s", job.id, job.elapsed)
        return Assignment(
            files=files,
            total=job.total,
            most_seconds=job.most_seconds,
            elapsed=job.elapsed,
            completed=job.completed,
            checkpoint=checkpoint,
            threads=threads,
            checkpoint_seconds=checkpoint_seconds,
            shares_work=job.lane == queues.MAIN,
        )

    def _receive(self, seconds: float) -> Message:
        message = self._process.receive(seconds)
        self._pending.note(message)
        if message[0] == "started":
            self._start_clocks(message[1])
        elif message[0] in _LAST_MESSAGES:
            self.solver_is_idle = message[0] in ("done", "out of time")
        return message

    def _start_clocks(self, started: Started) -> None:
        job = self._lease.job
        if self._turn:
            self._turn.begin(started)
        if job.most_seconds is not None:
            allowed = max(0, job.most_seconds * (1 + OVERRUN_SHARE) - job.elapsed) + OVERRUN_SECONDS
            self._deadline = min(self._deadline, time.monotonic() + allowed)

    def _exchange_with_database(self) -> None:
        database = self._lease.database
        if self._lease.cancel_requested() and not self._cancelled:
            self._cancelled = True
            self._deadline = time.monotonic() + CANCEL_SECONDS
            self._process.send("stop")
        self._pending.write_saves()
        if self._pending.write_batches():
            self._has_batches = True
            self._process.send("capacity", max(1, heartbeats.count_live(database)))
        if self._has_batches:
            self._pass_on_batch_answers()
        self._pending.write_progress()
        if self._lease.job.lane == queues.MAIN and time.monotonic() - self._began > LONG_JOB_SECONDS:
            queues.offer_first_turn(database)

    def _pass_on_batch_answers(self) -> None:
        for number, answer, error in branching_batches.collect(self._lease):
            if error:
                self._lease.finish("failed", error=failure(error))
                raise LeaseLostError
            self._process.send("answer", number, answer)

    def _hand_back(self) -> None:
        self._process.send("save")
        message = self._wait_for(("save", *_LAST_MESSAGES), SUSPEND_SECONDS)
        if message[0] in _LAST_MESSAGES:
            self._conclude(message)
            return
        with suppress(*OUTAGE):
            self._pending.write_saves()
            self._lease.hand_back()
        log.info("job %s: left for another worker", self._lease.job.id)

    def _move_to(self, queue: str) -> None:
        job = self._lease.job
        self._process.send("save")
        message = self._wait_for(("save", *_LAST_MESSAGES), MOVE_SECONDS)
        if message[0] in _LAST_MESSAGES:
            self._conclude(message)
            return
        self._process.send("stop")
        if message[0] != "save":
            # The work since the last checkpoint is lost, but its time still counts.
            elapsed = job.elapsed + time.monotonic() - self._began
            self._pending.note(("save", SavedWork(elapsed, self._pending.best, None)))
        patiently(self._pending.write_saves)
        patiently(lambda: self._lease.move_to(queue))
        log.info("job %s: its turn in the fast queue is over, so it moves to the %s queue", job.id, queue)
        self._wait_for(_LAST_MESSAGES, MOVE_SECONDS)

    def _wait_for(self, kinds: tuple[str, ...], seconds: float) -> Message:
        deadline = time.monotonic() + seconds
        while (remaining := deadline - time.monotonic()) > 0:
            message = self._receive(remaining)
            if message[0] in kinds:
                return message
        return ("none",)

    def _conclude(self, message: Message) -> None:
        ending, outcome = message
        job = self._lease.job
        if not self.solver_is_idle:
            self._process.kill()
        patiently(self._pending.write_saves)
        if self._cancelled:
            self._finish("cancelled", outcome if self.solver_is_idle else self._pending.best)
        elif ending == "done":
            self._finish("succeeded", outcome)
        elif ending == "failed":
            self._finish("failed", [], failure(outcome))
        elif ending == "died" and job.crashes + 1 < MOST_CRASHES:
            log.warning("job %s: the solver %s; trying again", job.id, outcome)
            patiently(self._lease.count_crash)
        elif ending == "died":
            self._finish(
                "failed", [], failure(f"the solver {outcome}, in the last of {MOST_CRASHES} attempts")
            )
        else:
            self._end_at_time_limit(outcome)

    def _end_at_time_limit(self, answers: list[Answer]) -> None:
        job = self._lease.job
        cause = f"the service's time limit of {job.most_seconds:g} seconds ran out"
        if job.kind == VERIFY:
            self._finish("failed", [], failure(f"{cause} before the certificate was checked"))
        else:
            self._finish("cancelled", answers, failure(f"{cause}; what was done is kept", "Out of time"))

    def _finish(self, state: str, answers: list[Answer], error: dict[str, str] | None = None) -> None:
        patiently(lambda: self._lease.finish(state, answers, error))
