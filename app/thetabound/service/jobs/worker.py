"""A worker: it takes one thing from each queue at a time, as a DBOS workflow, and solves it in a child."""

import os
import signal
import threading
from contextlib import suppress
from typing import Any

from dbos import DBOS, DBOSConfig, DBOSPortableJSONSerializer, WorkflowSerializationFormat

from thetabound.runtime.pipes import Parent
from thetabound.service.jobs.runner import Runner
from thetabound.service.jobs.upkeep import keep_up
from thetabound.service.logs import log, start_logging
from thetabound.service.settings import WorkerSettings
from thetabound.service.storage import heartbeats, queues
from thetabound.service.storage.database import APPLICATION, Database
from thetabound.service.storage.faults import OUTAGE, patiently

# Notifications announce most work, and each poll takes milliseconds of a core.
QUEUE_POLL_SECONDS = 0.5
# DBOS frees a queue a moment after the workflow returns, and does not say when. So it is asked again.
QUEUE_FREE_SECONDS = (0.01, 0.05, 0.12)
# Attempts are counted with the job, so the engine's own cap must not strike first.
_MOST_RECOVERIES = 10**6


def work(**flags: Any) -> None:
    """Run a worker until SIGTERM or Ctrl-C."""
    Worker(WorkerSettings.read(flags)).run()


def work_for_service() -> None:
    """Run a worker as a child of `serve`, with which it shares its notifications and its end."""
    worker = Worker(WorkerSettings.read({}))
    notifications = worker.database.notifications
    parent = Parent(notifications.tell_listeners, worker.stopping.set)
    notifications.pipes.append(parent.send)
    worker.run()


class Worker:
    def __init__(self, settings: WorkerSettings) -> None:
        start_logging()
        self.stopping = threading.Event()
        self.database = Database.open(settings, durable=False)
        self._settings = settings
        self._identity = heartbeats.Identity.of_this_process()
        self._runner = Runner(self.database, settings, self._identity, self.stopping)

    def run(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: self.stopping.set())
        patiently(lambda: heartbeats.beat(self.database, self._identity))
        self._launch_engine()
        self.database.notifications.listen(self._on_notification)
        log.info("worker %s is ready", self._identity.id)
        upkeep = self.database, self._identity, self._settings.retention_days, self.stopping
        threading.Thread(target=keep_up, args=upkeep, daemon=True).start()
        while not self.stopping.wait(1):
            pass
        self._runner.stop()
        with suppress(*OUTAGE):
            heartbeats.remove(self.database, [self._identity.id])
        log.info("worker %s has stopped", self._identity.id)
        # Its workflows must stay pending for another worker to recover, so their threads are not awaited.
        os._exit(0)

    def _launch_engine(self) -> None:
        config: DBOSConfig = {
            "name": APPLICATION,
            "system_database_url": self.database.engine.url.render_as_string(hide_password=False),
            "system_database_engine": self.database.engine,
            "application_version": queues.WORKFLOW_VERSION,
            "executor_id": self._identity.id,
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
        def attempts(queue: str, name: str) -> None:
            """A workflow's one step. What it has done is in our own tables, from which a recovery goes on."""
            if queue == queues.BATCH:
                self._runner.run_batch(name)
            else:
                self._runner.run_jobs(queue, name)
            if self.stopping.is_set():
                # The workflow must not end, so that another worker recovers it.
                threading.Event().wait()

        @DBOS.workflow(name=queues.JOB_WORKFLOW, **portable)
        def job(_job_id: str, queue: str) -> None:
            assert DBOS.workflow_id
            attempts(queue, DBOS.workflow_id)
            self._ask_for_more(queue)

        @DBOS.workflow(name=queues.BATCH_WORKFLOW, **portable)
        def batch(batch_id: str) -> None:
            attempts(queues.BATCH, batch_id)
            self._ask_for_more(queues.BATCH)

        DBOS.launch()
        for queue in queues.QUEUES:
            DBOS.register_queue(queue, worker_concurrency=1, polling_interval_sec=QUEUE_POLL_SECONDS)

    def _on_notification(self, topic: str) -> None:
        for queue, solver in self._runner.solvers.items():
            if topic == queue and not solver.busy.locked():
                DBOS.wake_queue(queue)
            elif topic == solver.job_id:
                solver.wake_receiver()

    def _ask_for_more(self, queue: str) -> None:
        """Wake the queue until it gives something, so that a backlog need not wait for a poll."""

        def ask() -> None:
            for pause in QUEUE_FREE_SECONDS:
                if self.stopping.wait(pause) or self._runner.solvers[queue].busy.locked():
                    return
                DBOS.wake_queue(queue)

        threading.Thread(target=ask, daemon=True).start()
