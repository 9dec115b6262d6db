"""A solver process's link to its worker, which is the checkpoint store and the batch pool of its runs.

The worker sends ("job", Assignment), ("batch", bytes), ("stop",), ("save",), ("capacity", count) and
("answer", number, bytes). The solver sends ("started", Started), ("progress", fields), ("best", Answer),
("save", SavedWork) and ("batch", number, bytes). Its last message about a piece of work is ("done", outcome),
("out of time", answers) or ("failed", cause).
"""

import io
import time
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from itertools import count
from queue import SimpleQueue
from typing import Any, NamedTuple

import numpy as np

from thetabound.model.result import Result
from thetabound.runtime.pipes import Parent
from thetabound.runtime.run import Run, State
from thetabound.service.job_data import Answer, SavedWork
from thetabound.service.process_handle import Message

# Copies of the best result, for a cancel that cannot wait, take at most this share of the time.
COPY_SHARE = 0.05
LEAST_COPY_SECONDS = 0.3


class Assignment(NamedTuple):
    """A job, as a solver process gets it."""

    files: dict[str, bytes]
    total: int | None
    most_seconds: float | None
    # Where earlier attempts got to.
    elapsed: float
    completed: int
    checkpoint: bytes | None
    threads: int
    checkpoint_seconds: float
    # Whether the job may hand batches of branching work to other workers.
    shares_work: bool


class Started(NamedTuple):
    # The seconds after which the job ends by itself.
    remaining: float
    # Whether the process has already spent the second or so that loading numba takes.
    has_numba: bool


class WorkerLink:
    def __init__(self) -> None:
        self.work: SimpleQueue[Assignment | bytes] = SimpleQueue()
        self.stop_requested = False
        self._run = Run()
        self._checkpoint: bytes | None = None
        self._checkpoint_seconds = 0.0
        self._next_copy = self._next_save = 0.0
        self._save_requested = False
        self._capacity = 1
        self._batch_numbers = count()
        self._batches: dict[int, Future[bytes]] = {}
        self._parent = Parent(self._receive)

    def send(self, *message: Any) -> None:
        self._parent.send(message)

    def begin(self, assignment: Assignment) -> None:
        now = time.monotonic()
        self._checkpoint = assignment.checkpoint
        self._checkpoint_seconds = assignment.checkpoint_seconds
        self._next_save = now + assignment.checkpoint_seconds
        # Most small jobs are over before a copy would be of use.
        self._next_copy = now if assignment.shares_work else now + LEAST_COPY_SECONDS

    def follow(self, run: Run) -> Run:
        """Make this the run that a "stop" cancels."""
        self._run = run
        if self.stop_requested:
            run.cancel()
        return run

    def forget_work(self) -> None:
        self._run = Run()
        self._checkpoint = None
        self._batches.clear()

    def take_save_request(self) -> bool:
        """Whether the worker has asked for a save since this was last called."""
        if not self._save_requested:
            return False
        self._save_requested = False
        return True

    def restore(self) -> State:
        if not self._checkpoint:
            return {}
        return dict(np.load(io.BytesIO(self._checkpoint), allow_pickle=False))

    def offer(self, result: Callable[[], Result], state: Callable[[], State]) -> None:
        started = time.monotonic()
        if self.take_save_request() or started >= self._next_save:
            arrays: dict[str, Any] = dict(state())
            file = io.BytesIO()
            np.savez(file, **arrays)
            self.send("save", SavedWork(self._run.elapsed, [as_answer(0, result())], file.getvalue()))
            self._next_save = time.monotonic() + self._checkpoint_seconds
        elif started >= self._next_copy:
            self.send("best", as_answer(0, result()))
            copying_seconds = time.monotonic() - started
            self._next_copy = started + max(LEAST_COPY_SECONDS, copying_seconds / COPY_SHARE)

    def capacity(self) -> int:
        return self._capacity

    def submit(self, batch: bytes) -> Future[bytes]:
        number = next(self._batch_numbers)
        future = self._batches[number] = Future[bytes]()
        self.send("batch", number, batch)
        return future

    def _receive(self, message: Message) -> None:
        match message:
            case ("stop",):
                self.stop_requested = True
                self._run.cancel()
            case ("save",):
                self._save_requested = True
            case ("capacity", capacity):
                self._capacity = capacity
            case ("answer", number, answer):
                with suppress(KeyError, InvalidStateError):
                    self._batches.pop(number).set_result(answer)
            case ("job" | "batch", work):
                self.stop_requested = self._save_requested = False
                self.work.put(work)


def as_answer(position: int, result: Result) -> Answer:
    return Answer(position, result.to_json(), result.certificate.to_bytes())
