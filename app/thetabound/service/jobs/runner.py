"""What a worker's workflows do: run jobs and batches in its solver processes."""

import os
import threading
from contextlib import suppress
from functools import partial

from thetabound.runtime.machine import usable_cores, usable_memory
from thetabound.service.job_data import failure
from thetabound.service.jobs.attempt import MOST_CRASHES, POLL_SECONDS, SUSPEND_SECONDS, Attempt
from thetabound.service.jobs.fast_turn import FastTurn
from thetabound.service.jobs.solver_handle import SolverHandle
from thetabound.service.jobs.solver_process import compile_for_worker
from thetabound.service.logs import log
from thetabound.service.process_handle import ProcessHandle
from thetabound.service.settings import WorkerSettings
from thetabound.service.storage import branching_batches, heartbeats, queues
from thetabound.service.storage.database import Database
from thetabound.service.storage.faults import OUTAGE, patiently
from thetabound.service.storage.heartbeats import Identity
from thetabound.service.storage.lease import Lease, LeaseLostError, NoRoomError, take_lease

# A job fails when this many attempts in a row have ended with their worker before saving anything.
MOST_FRUITLESS_ATTEMPTS = 8
# Workflows whose jobs were run by another are cancelled this many at a time.
CANCELLED_AT_ONCE = 25


class Runner:
    def __init__(
        self, database: Database, settings: WorkerSettings, worker: Identity, stopping: threading.Event
    ) -> None:
        self.solvers = {queue: SolverHandle(in_background=queue != queues.FAST) for queue in queues.QUEUES}
        self._database = database
        self._settings = settings
        self._worker = worker
        self._stopping = stopping
        self.solvers[queues.FAST].process()
        # Small jobs need no kernels, so they do not wait for this.
        self._compiler = ProcessHandle(compile_for_worker, in_background=True)

    def run_jobs(self, queue: str, workflow: str) -> None:
        """Run the workflow's job until it has ended or left the queue.

        Starting a workflow costs more than solving a small job. So in the fast queue a workflow then goes on
        with the jobs that are waiting, and the workflows that were queued for them are cancelled.
        """
        has_had_a_job = False
        unneeded: list[str] = []
        with self.solvers[queue].busy, suppress(LeaseLostError):
            while lease := self._next_lease(queue, workflow, or_next=has_had_a_job and queue == queues.FAST):
                has_had_a_job = True
                if lease.taken_from:
                    unneeded.append(lease.taken_from)
                if len(unneeded) >= CANCELLED_AT_ONCE:
                    self._cancel_workflows(unneeded)
                self._run_job(lease)
        self._cancel_workflows(unneeded)

    def run_batch(self, batch_id: str) -> None:
        solver = self.solvers[queues.BATCH]
        with solver.busy:
            while not self._stopping.is_set() and self._try_batch(solver, batch_id):
                pass

    def stop(self) -> None:
        """Call this once `stopping` is set. Each job gets a moment to save its work."""
        self._compiler.kill()
        for solver in self.solvers.values():
            solver.wake_receiver()
        for solver in self.solvers.values():
            solver.busy.acquire(timeout=SUSPEND_SECONDS + 1)
            solver.release(idle=False)

    def _next_lease(self, queue: str, workflow: str, *, or_next: bool) -> Lease | None:
        memory = usable_memory() if queue == queues.MAIN else None
        take = partial(
            take_lease, self._database, queue, workflow, self._worker.id, memory=memory, or_next=or_next
        )
        while not self._stopping.is_set():
            try:
                return patiently(take)
            except NoRoomError:
                self._stopping.wait(POLL_SECONDS)
        return None

    def _cancel_workflows(self, workflows: list[str]) -> None:
        """Empties the list. A workflow that is missed does no harm: it finds no job, and ends."""
        if workflows:
            with suppress(*OUTAGE):
                self._database.workflows.cancel_workflows(workflows)
            workflows.clear()

    def _run_job(self, lease: Lease) -> None:
        job = lease.job
        if job.cancel_requested:
            patiently(lambda: lease.finish("cancelled"))
            return
        cause = f"its worker died {MOST_FRUITLESS_ATTEMPTS} times in a row"
        if job.fruitless_attempts <= MOST_FRUITLESS_ATTEMPTS:
            try:
                self._attempt(lease)
                return
            except LeaseLostError:
                raise
            except Exception as error:
                log.exception("job %s: its worker met an error", job.id)
                cause = f"the worker failed with {type(error).__name__}"
        patiently(lambda: lease.finish("failed", error=failure(cause)))

    def _attempt(self, lease: Lease) -> None:
        job = lease.job
        log.info("job %s: it starts in the %s queue of worker %s", job.id, job.lane, self._worker.id)
        solver = self.solvers[job.lane]
        process = solver.process()
        turn = None
        if job.lane == queues.FAST:
            turn = FastTurn(lease, process, lambda: self._compiler.alive)
        else:
            self._database.notifications.notify(job.id)
        attempt = Attempt(lease, process, turn, self._stopping)
        solver.job_id = job.id
        try:
            attempt.run(self._threads(job.lane), self._settings.checkpoint_seconds)
        finally:
            solver.job_id = None
            solver.release(idle=attempt.solver_is_idle)
            if job.lane == queues.FAST and not self._stopping.is_set():
                # The next small job should find a process that has loaded.
                solver.process()

    def _threads(self, queue: str) -> int:
        """The workers of one machine share its cores among their main queues."""
        if queue != queues.MAIN:
            return 1
        if self._settings.threads is not None:
            return self._settings.threads
        neighbours = patiently(lambda: heartbeats.count_live(self._database, self._worker.machine))
        share = (os.cpu_count() or 1) // max(neighbours, 1)
        return max(1, min(usable_cores(), share))

    def _try_batch(self, solver: SolverHandle, batch_id: str) -> bool:
        """Returns whether to try again."""
        batch = patiently(lambda: branching_batches.take(self._database, batch_id))
        if batch is None:
            return False
        process = solver.process()
        process.send("batch", batch.data)
        while (message := process.receive(2 * POLL_SECONDS))[0] == "none":
            with suppress(*OUTAGE):
                if self._stopping.is_set() or not branching_batches.is_wanted(self._database, batch_id):
                    solver.release(idle=False)
                    return False
        ending, outcome = message
        solver.release(idle=ending == "done")
        if ending == "died" and batch.attempts < MOST_CRASHES:
            return True
        answer = partial(branching_batches.answer, self._database, batch_id, batch.job_id)
        if ending == "done":
            patiently(lambda: answer(outcome))
        else:
            patiently(lambda: answer(b"", f"the solver {outcome}" if ending == "died" else outcome))
        return False
