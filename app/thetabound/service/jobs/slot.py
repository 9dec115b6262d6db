"""A worker's solver process for one lane. It stays warm from one piece of work to the next."""

import os
import signal
import threading
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

import psutil

from thetabound.runtime.pipes import Child
from thetabound.service.jobs import solver_process

# A process that has grown past this is replaced, so that a worker's memory stays flat.
LARGEST_IDLE_BYTES = 300 * 2**20
NICENESS = 10

Message = tuple[Any, ...]


class Slot:
    """Besides the solver's own messages, `receive` gives ("died", cause) and ("nudge",)."""

    def __init__(self, *, in_background: bool) -> None:
        self._in_background = in_background
        self.busy = threading.Lock()
        self._child: Child | None = None
        self._inbox: SimpleQueue[Message] = SimpleQueue()

    def begin(self, kind: str, work: Any) -> None:
        if self._child is None or self._child.process.poll() is not None:
            self._child, self._inbox = Child(solver_process.serve, {}), SimpleQueue()
            if self._in_background:
                _lower_priority(self._child.process.pid)
            threading.Thread(target=_relay, args=(self._child, self._inbox), daemon=True).start()
        self.send(kind, work)

    def send(self, *message: Any) -> None:
        if self._child:
            self._child.send(message)

    def receive(self, seconds: float) -> Message:
        try:
            return self._inbox.get(timeout=seconds)
        except Empty:
            return ("nudge",)

    def nudge(self) -> None:
        self._inbox.put(("nudge",))

    def end(self, *, finished: bool) -> None:
        """Keep the process only if it has `finished` its work and is still small."""
        if child := self._child:
            with suppress(psutil.Error):
                if finished and psutil.Process(child.process.pid).memory_info().rss < LARGEST_IDLE_BYTES:
                    return
            child.process.kill()
            self._child = None


def _lower_priority(pid: int) -> None:
    """The API and the fast lane come first. This is done at once, so that BLAS's threads inherit it."""
    if hasattr(os, "setpriority"):
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, pid, os.getpriority(os.PRIO_PROCESS, 0) + NICENESS)


def _relay(child: Child, inbox: SimpleQueue[Message]) -> None:
    try:
        while True:
            inbox.put(child.receive())
    except ChildProcessError:
        child.release()
        inbox.put(("died", _cause_of_death(child.process.returncode)))


def _cause_of_death(status: int) -> str:
    if status >= 0:
        return f"the solver exited with status {status}"
    hint = ", as happens when memory runs out" if status == -9 else ""
    return f"the solver was ended by signal {-status} ({signal.strsignal(-status)}){hint}"
