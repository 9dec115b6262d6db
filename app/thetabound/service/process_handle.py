"""A child process that the service watches: its messages, its memory and its processor time."""

import os
import signal
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, TypeAlias

import psutil

from thetabound.runtime.pipes import Child

# A background process leaves the cores to the API and to the fast queue when they need them.
BACKGROUND_NICENESS = 10

# The first item names the kind of message.
Message: TypeAlias = tuple[Any, ...]


class ProcessHandle:
    """Runs `main` in a child. Besides the child's messages, `receive` gives ("died", cause) and ("none",)."""

    def __init__(
        self, main: Callable[[], None], *, in_background: bool, environment: Mapping[str, str] | None = None
    ) -> None:
        self._child = Child(main, environment or {})
        self._usage = psutil.Process(self._child.process.pid)
        self._inbox: SimpleQueue[Message] = SimpleQueue()
        if in_background:
            self._lower_priority()
        threading.Thread(target=self._fill_inbox, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._child.process.poll() is None

    def send(self, *message: Any) -> None:
        self._child.send(message)

    def receive(self, seconds: float | None) -> Message:
        try:
            return self._inbox.get(timeout=seconds)
        except Empty:
            return ("none",)

    def wake_receiver(self) -> None:
        """Make a waiting `receive` return now."""
        self._inbox.put(("none",))

    def resident_bytes(self) -> int:
        try:
            return int(self._usage.memory_info().rss)
        except psutil.Error:
            return 0

    def processor_seconds(self) -> float:
        try:
            times = self._usage.cpu_times()
        except psutil.Error:
            return 0.0
        return float(times.user + times.system)

    def kill(self) -> None:
        self._child.process.kill()

    def _lower_priority(self) -> None:
        """This is done at once, so that BLAS's threads inherit it."""
        if hasattr(os, "setpriority"):
            niceness = os.getpriority(os.PRIO_PROCESS, 0) + BACKGROUND_NICENESS
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self._child.process.pid, niceness)

    def _fill_inbox(self) -> None:
        try:
            while True:
                self._inbox.put(self._child.receive())
        except ChildProcessError:
            self._child.release()
            self._inbox.put(("died", _cause_of_death(self._child.process.returncode)))


def be_first_to_end_without_memory() -> None:
    """Called by a child: when memory runs out, the kernel should end it and not its parent."""
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


def _cause_of_death(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    hint = ", as happens when memory runs out" if status == -9 else ""
    return f"was ended by signal {-status} ({signal.strsignal(-status)}){hint}"
