"""A worker: it takes one thing from each lane at a time, as a DBOS workflow, and solves it in a child."""

import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from dbos import DBOS, DBOSConfig, DBOSPortableJSONSerializer, WorkflowSerializationFormat

from thetabound.runtime.machine import usable_cores, usable_memory
from thetabound.runtime.pipes import Parent
from thetabound.service.jobs.attempt import MOST_CRASHES, POLL_SECONDS, SUSPEND_SECONDS, Attempt, failure
from thetabound.service.jobs.slot import Slot
from thetabound.service.jobs.upkeep import keep_up
from thetabound.service.logs import log, start_logging
from thetabound.service.settings import WorkerSettings
from thetabound.service.storage import batches, lanes, roster
from thetabound.service.storage.claim import Claim, ClaimLostError, NoRoomError
from thetabound.service.storage.database import APPLICATION, OUTAGE, Database, patiently

# The bell announces most work, and each poll takes milliseconds of a core.
QUEUE_POLL_SECONDS = 0.5
# A job fails when this many attempts in a row have ended with their worker before saving anything.
MOST_FRUITLESS_ATTEMPTS = 8
# DBOS frees a lane a moment after the workflow returns, and does not say when. So it is asked again.
LANE_FREE_SECONDS = (0.01, 0.05, 0.12)
# Attempts are counted with the job, so the engine's own cap must not strike first.
_MOST_RECOVERIES = 10**6


def work(**flags: Any) -> None:
    """Run a worker until SIGTERM or Ctrl-C."""
    Worker(WorkerSettings.read(flags)).run()


def work_for_service() -> None:
    """Run a worker as a child of `serve`, which shares its bell and whose end is the worker's too."""
    worker = Worker(WorkerSettings.read({}))
    bell = worker.database.bell
    bell.pipes.append(Parent(bell.tell_listeners, worker.stopping.set).send)
    worker.run()


class Worker:
    def __init__(self, settings: WorkerSettings) -> None:
        start_logging()
        self.stopping = threading.Event()
        self.database = Database.open(settings, acknowledges=False)
        self._settings, self._member = settings, roster.Member.this_process()
        self._slots = {lane: Slot(in_background=lane != lanes.FAST) for lane in lanes.LANES}
        self._in_hand: dict[str, str] = {}

    def run(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: self.stopping.set())
        self._slots[lanes.FAST].begin("preload", None)
        patiently(lambda: roster.beat(self.database, self._member))
        self._launch()
        self.database.bell.listen(self._hear)
        log.info("worker %s is ready", self._member.id)
        arguments = self.database, self._member, self._settings.retention_days, self.stopping
        threading.Thread(target=keep_up, args=arguments, daemon=True).start()
        while not self.stopping.wait(1):
            pass
        for slot in self._slots.values():
            slot.nudge()
        for slot in self._slots.values():
            slot.busy.acquire(timeout=SUSPEND_SECONDS + 1)
            slot.end(finished=False)
        with suppress(*OUTAGE):
            roster.leave(self.database, [self._member.id])
        log.info("worker %s has stopped", self._member.id)
        # Its workflows must stay pending for another worker to recover, so their threads are not awaited.
        os._exit(0)

    def _launch(self) -> None:
        config: DBOSConfig = {
            "name": APPLICATION,
            "system_database_url": self.database.engine.url.render_as_string(hide_password=False),
            "system_database_engine": self.database.engine,
            "application_version": lanes.WORKFLOW_VERSION,
            "executor_id": self._member.id,
            "serializer": DBOSPortableJSONSerializer(),
            "enable_otlp": False,
            "use_listen_notify": False,
            "run_migrations": False,
            "log_level": "ERROR",
        }
        DBOS(config=config)
        portable: dict[str, Any] = {
            "serialization_type": WorkflowSerializationFormat.PORTABLE,
            "max_recovery_attempts": _MOST_RECOVERIES,
        }

        @DBOS.step(name="attempts")
        def attempts(lane: str, name: str, workflow: str | None) -> None:
            """One step: what it has done so far is in our own tables, from which a recovery goes on."""
            self._occupy(
                lane, name, lambda: self._run_job(name, workflow, lane) if workflow else self._run_batch(name)
            )

        @DBOS.workflow(name=lanes.JOB_WORKFLOW, **portable)
        def job(job_id: str, lane: str) -> None:
            attempts(lane, job_id, DBOS.workflow_id)
            self._ask_for_more(lane)

        @DBOS.workflow(name=lanes.BATCH_WORKFLOW, **portable)
        def batch(batch_id: str) -> None:
            attempts(lanes.BATCH, batch_id, None)
            self._ask_for_more(lanes.BATCH)

        DBOS.launch()
        for lane in lanes.LANES:
            DBOS.register_queue(lane, worker_concurrency=1, polling_interval_sec=QUEUE_POLL_SECONDS)

    def _hear(self, topic: str) -> None:
        if topic in lanes.LANES:
            DBOS.wake_queue(topic)
        for lane, held in list(self._in_hand.items()):
            if held == topic:
                self._slots[lane].nudge()

    def _occupy(self, lane: str, name: str, attempt: Callable[[], bool]) -> None:
        """Repeat `attempt` while it returns true. In a worker that is stopping it never returns."""
        with self._slots[lane].busy:
            self._in_hand[lane], again = name, True
            while again and not self.stopping.is_set():
                again = attempt()
            del self._in_hand[lane]
        if again:
            threading.Event().wait()
        if lane == lanes.FAST and not self.stopping.is_set():
            self._slots[lane].begin("preload", None)

    def _ask_for_more(self, lane: str) -> None:
        """Wake the lane's queue until it gives something, so that a backlog need not wait for a poll."""

        def ask() -> None:
            for pause in LANE_FREE_SECONDS:
                if self.stopping.wait(pause) or lane in self._in_hand:
                    return
                DBOS.wake_queue(lane)

        threading.Thread(target=ask, daemon=True).start()

    def _run_job(self, job_id: str, workflow: str, lane: str) -> bool:
        memory = usable_memory() if lane == lanes.MAIN else None
        try:
            claim = patiently(lambda: Claim.take(self.database, job_id, workflow, self._member.id, memory))
            try:
                return self._attempt(claim)
            except ClaimLostError:
                raise
            except Exception as error:
                log.exception("job %s: its worker met an error", job_id)
                cause = failure(f"the worker failed with {type(error).__name__}")
                patiently(lambda: claim.finish("failed", error=cause))
        except NoRoomError:
            self.stopping.wait(POLL_SECONDS)
            return True
        except ClaimLostError:
            pass
        return False

    def _attempt(self, claim: Claim) -> bool:
        job, threads = claim.job, self._settings.threads
        if job.cancel_requested:
            patiently(lambda: claim.finish("cancelled"))
        elif job.fruitless_attempts > MOST_FRUITLESS_ATTEMPTS:
            cause = failure(f"its worker died {MOST_FRUITLESS_ATTEMPTS} times in a row")
            patiently(lambda: claim.finish("failed", error=cause))
        else:
            log.info("job %s: attempt %d starts on worker %s", job.id, job.attempts, self._member.id)
            if threads is None and job.lane == lanes.MAIN:
                self.database.bell.ring(job.id)
                neighbours = patiently(lambda: roster.count_live(self.database, self._member.machine))
                threads = min(usable_cores(), (os.cpu_count() or 1) // max(neighbours, 1))
            attempt = Attempt(claim, self._slots[job.lane], self.stopping)
            return attempt.run(threads or 1, self._settings.checkpoint_seconds)
        return False

    def _run_batch(self, batch_id: str) -> bool:
        database, slot = self.database, self._slots[lanes.BATCH]
        if (batch := patiently(lambda: batches.take(database, batch_id))) is None:
            return False
        slot.begin("batch", batch.data)
        while (message := slot.receive(2 * POLL_SECONDS))[0] == "nudge":
            with suppress(*OUTAGE):
                if self.stopping.is_set() or not batches.is_wanted(database, batch_id):
                    slot.end(finished=False)
                    return self.stopping.is_set()
        ending, outcome = message
        slot.end(finished=ending == "done")
        if ending == "died" and batch.attempts < MOST_CRASHES:
            return True
        data, error = (outcome, None) if ending == "done" else (b"", outcome)
        patiently(lambda: batches.answer(database, batch_id, batch.job_id, data, error))
        return False
