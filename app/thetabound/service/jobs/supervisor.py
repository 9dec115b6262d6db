"""The workers that `serve` starts for itself. One that dies is replaced."""

import subprocess
import threading
from contextlib import suppress
from queue import SimpleQueue

from thetabound.runtime.machine import usable_cores
from thetabound.runtime.pipes import Child
from thetabound.service.jobs.worker import work_for_service
from thetabound.service.logs import log
from thetabound.service.settings import ServiceSettings
from thetabound.service.storage.notifications import Notifications

RESTART_SECONDS = 1.0
STOP_SECONDS = 8.0


class Supervisor:
    def __init__(self, settings: ServiceSettings, notifications: Notifications) -> None:
        self._notifications = notifications
        self._environment = settings.worker_environment()
        # Workers that share this process's container share its quota of cores too.
        threads = max(1, usable_cores() // max(settings.workers, 1))
        self._environment.setdefault("THETABOUND_THREADS", str(threads))
        self._workers: set[Child] = set()
        self._lock = threading.Lock()
        self._stopping = threading.Event()
        for _ in range(settings.workers):
            threading.Thread(target=self._keep_one_running, daemon=True).start()

    def stop(self) -> None:
        """Workers save their jobs before they go."""
        with self._lock:
            self._stopping.set()
            workers = list(self._workers)
        for worker in workers:
            worker.hang_up()
        for worker in workers:
            with suppress(subprocess.TimeoutExpired):
                worker.process.wait(STOP_SECONDS)
            worker.process.kill()

    def _keep_one_running(self) -> None:
        while True:
            with self._lock:
                if self._stopping.is_set():
                    return
                worker = Child(work_for_service, self._environment)
                self._workers.add(worker)
            self._relay_notifications(worker)
            self._workers.discard(worker)
            if not self._stopping.wait(RESTART_SECONDS):
                log.warning("a worker ended with status %s, and is replaced", worker.process.returncode)

    def _relay_notifications(self, worker: Child) -> None:
        """Pass them both ways until the worker ends. The outbox keeps a frozen one from blocking the API."""
        outbox: SimpleQueue[str | None] = SimpleQueue()

        def forward() -> None:
            while topic := outbox.get():
                worker.send(topic)

        threading.Thread(target=forward, daemon=True).start()
        self._notifications.pipes.append(outbox.put)
        with suppress(ChildProcessError):
            while True:
                self._notifications.pass_on(worker.receive(), outbox.put)
        self._notifications.pipes.remove(outbox.put)
        outbox.put(None)
        worker.release()
