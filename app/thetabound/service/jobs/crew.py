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
from thetabound.service.storage.bell import Bell

RESTART_SECONDS = 1.0
STOP_SECONDS = 8.0


class Crew:
    def __init__(self, settings: ServiceSettings, bell: Bell) -> None:
        self._environment, self._bell = settings.worker_environment(), bell
        # Workers that share this process's container share its quota of cores too.
        self._environment.setdefault(
            "THETABOUND_THREADS", str(max(1, usable_cores() // max(settings.workers, 1)))
        )
        self._children: set[Child] = set()
        self._lock, self._stopping = threading.Lock(), threading.Event()
        for _ in range(settings.workers):
            threading.Thread(target=self._keep_one, daemon=True).start()

    def stop(self) -> None:
        """Workers save their jobs before they go."""
        with self._lock:
            self._stopping.set()
            children = list(self._children)
        for child in children:
            child.hang_up()
        for child in children:
            with suppress(subprocess.TimeoutExpired):
                child.process.wait(STOP_SECONDS)
            child.process.kill()

    def _keep_one(self) -> None:
        while True:
            with self._lock:
                if self._stopping.is_set():
                    return
                self._children.add(child := Child(work_for_service, self._environment))
            self._relay(child)
            self._children.discard(child)
            if not self._stopping.wait(RESTART_SECONDS):
                log.warning("a worker ended with status %s, and is replaced", child.process.returncode)

    def _relay(self, child: Child) -> None:
        """Pass rings both ways until the worker ends. A queue keeps a frozen worker from blocking the API."""
        outbox: SimpleQueue[str | None] = SimpleQueue()

        def forward() -> None:
            while topic := outbox.get():
                child.send(topic)

        threading.Thread(target=forward, daemon=True).start()
        self._bell.pipes.append(outbox.put)
        with suppress(ChildProcessError):
            while True:
                self._bell.pass_on(child.receive(), outbox.put)
        self._bell.pipes.remove(outbox.put)
        outbox.put(None)
        child.release()
