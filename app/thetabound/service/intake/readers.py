"""The reader processes, and the limits that they work under.

An input goes to a quick reader first. If it needs more time or memory than those allow, it goes to the one
large reader, so that small inputs never wait behind large ones and only one large input is in memory.
"""

import asyncio
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from thetabound.model.errors import TooLargeError
from thetabound.runtime.machine import usable_memory
from thetabound.runtime.pipes import ONE_THREAD
from thetabound.service.intake.reader_process import read_for_parent
from thetabound.service.process_handle import Message, ProcessHandle
from thetabound.service.spool import Spool, parts_of

Argument = TypeVar("Argument")
Value = TypeVar("Value")

QUICK_READERS = 2
QUICK_INPUT_BYTES = 4 * 2**20
QUICK_SECONDS = 2.0
# This includes the interpreter and its libraries, so no reader gets less.
QUICK_MEMORY = 256 * 2**20
# Under a time limit on jobs, reading may take as long as a job, and at least this long.
LEAST_LARGE_SECONDS = 60.0
# A reader that has grown past this is replaced, so that the service's memory stays flat.
LARGEST_IDLE_BYTES = 200 * 2**20
WATCH_SECONDS = 0.01


class Readers:
    def __init__(self, most_job_seconds: float | None) -> None:
        large_seconds = math.inf if most_job_seconds is None else max(most_job_seconds, LEAST_LARGE_SECONDS)
        large_limits = _Limits(max(usable_memory(), QUICK_MEMORY), large_seconds)
        self._quick = _ReaderPool(QUICK_READERS, _Limits(QUICK_MEMORY, QUICK_SECONDS), standing_by=True)
        self._large = _ReaderPool(1, large_limits, standing_by=False)

    async def run(
        self,
        task: Callable[[Argument, dict[str, bytes]], tuple[Value, dict[str, bytes]]],
        argument: Argument,
        spool: Spool,
    ) -> Value:
        """The task's value. The files that it returns join the spool."""
        value: Value
        if spool.size() <= QUICK_INPUT_BYTES:
            try:
                value = await self._quick.run(task, argument, spool)
                return value
            except _PastLimitError:
                pass
        value = await self._large.run(task, argument, spool)
        return value

    def wait_until_ready(self) -> None:
        self._quick.wait_until_ready()


class _PastLimitError(TooLargeError):
    """A reader needed more than its pool allows."""


@dataclass(frozen=True)
class _Limits:
    memory: int
    # Of processor time, so that a busy machine refuses nothing that an idle one takes.
    seconds: float

    def out_of_memory(self) -> _PastLimitError:
        return _PastLimitError(
            f"reading the input takes more than the {self.memory / 2**20:,.0f} MiB of memory that it may use;"
            " the machine and THETABOUND_MAX_MEMORY set that limit"
        )

    def out_of_time(self) -> _PastLimitError:
        return _PastLimitError(
            f"reading the input takes more than {self.seconds:g} seconds;"
            " THETABOUND_MAX_TIME_LIMIT sets that limit"
        )


class _Reader:
    def __init__(self, *, in_background: bool) -> None:
        self.process = ProcessHandle(read_for_parent, in_background=in_background, environment=ONE_THREAD)
        self._ready = False

    def wait_until_ready(self) -> None:
        if not self._ready:
            message = self.process.receive(None)
            if message[0] != "ready":
                raise ChildProcessError(f"a reader {message[1]} as it started")
            self._ready = True

    def run(self, task: Callable[..., Any], argument: Any, spool: Spool, limits: _Limits) -> Message:
        """The reader's last message. The spool changes only if that is "done"."""
        self.wait_until_ready()
        deadline = self.process.processor_seconds() + limits.seconds
        for name, file in spool.files.items():
            for data in parts_of(file):
                self.process.send("part", name, data)
        self.process.send("task", task, argument)
        returned = spool.enter_context(Spool())
        while True:
            match self.process.receive(WATCH_SECONDS):
                case ("part", name, data):
                    file = returned.files.get(name) or returned.create(name)
                    file.write(data)
                case ("none",):
                    if self.process.resident_bytes() > limits.memory:
                        raise limits.out_of_memory()
                    if self.process.processor_seconds() > deadline:
                        raise limits.out_of_time()
                case ("out of memory",):
                    raise limits.out_of_memory()
                case ("died", cause):
                    raise (
                        limits.out_of_memory()
                        if "memory" in cause
                        else ChildProcessError(f"a reader {cause}")
                    )
                case last:
                    spool.files.update(returned.files)
                    return last


class _ReaderPool:
    """Readers that are `standing_by` are started ahead of need. The others run in the background."""

    def __init__(self, size: int, limits: _Limits, *, standing_by: bool) -> None:
        self._limits = limits
        self._standing_by = standing_by
        self._free_places = asyncio.Semaphore(size)
        # The last is used first, since it has loaded the most.
        self._idle = [_Reader(in_background=False) for _ in range(size)] if standing_by else []

    def wait_until_ready(self) -> None:
        for reader in self._idle:
            reader.wait_until_ready()

    async def run(self, task: Callable[..., Any], argument: Any, spool: Spool) -> Any:
        async with self._free_places:
            ending, outcome = await asyncio.to_thread(self._run_on_a_reader, task, argument, spool)
        if ending == "refused":
            raise outcome
        return outcome

    def _run_on_a_reader(self, task: Callable[..., Any], argument: Any, spool: Spool) -> Message:
        reader = self._idle.pop() if self._idle else None
        if reader is None or not reader.process.alive:
            reader = _Reader(in_background=not self._standing_by)
        reusable = False
        try:
            message = reader.run(task, argument, spool, self._limits)
            reusable = self._standing_by and reader.process.resident_bytes() < LARGEST_IDLE_BYTES
            return message
        finally:
            if reusable:
                self._idle.append(reader)
            else:
                reader.process.kill()
                if self._standing_by:
                    self._idle.insert(0, _Reader(in_background=False))
