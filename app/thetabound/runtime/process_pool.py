"""A pool of processes on this machine. Unlike those of multiprocessing, they can be asked to wrap up."""

import pickle
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from queue import SimpleQueue
from typing import Generic, Self, TypeVar

from thetabound.runtime.pipes import ONE_THREAD, Child, Parent
from thetabound.runtime.run import Run

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_INTERRUPT = b""


class ProcessPool(Generic[Task, Outcome]):
    """Computes `function(task, run)` in up to `size` processes, which start as they are needed.

    `function` must be importable. Its `run` ends `time_limit` seconds after the pool was made.
    """

    def __init__(
        self, function: Callable[[Task, Run], Outcome], size: int, time_limit: float | None = None
    ) -> None:
        self._function = function
        self._size = size
        self._deadline = None if time_limit is None else time.time() + time_limit
        self._threads = ThreadPoolExecutor(size, "thetabound-pool")
        self._workers: dict[int, Child] = {}
        self._lock = threading.Lock()
        self._interrupted = self._closed = False

    def capacity(self) -> int:
        return self._size

    def submit(self, task: Task) -> Future[Outcome]:
        return self._threads.submit(self._compute, pickle.dumps((self._function, task, self._deadline)))

    def interrupt(self) -> None:
        """Cancel the run of every task, now and later. Each still gives its outcome."""
        with self._lock:
            if not self._interrupted:
                self._interrupted = True
                for worker in self._workers.values():
                    worker.send(_INTERRUPT)

    def close(self) -> None:
        """End the processes at once, abandoning their tasks."""
        with self._lock:
            self._closed = True
        for worker in self._workers.values():
            worker.process.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            worker.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _compute(self, message: bytes) -> Outcome:
        with self._lock:
            if self._closed:
                raise ChildProcessError("the pool is closed")
            if (worker := self._workers.get(threading.get_ident())) is None:
                worker = self._workers[threading.get_ident()] = Child(_serve, ONE_THREAD)
                if self._interrupted:
                    worker.send(_INTERRUPT)
        worker.send(message)
        outcome: Outcome
        outcome, error = worker.receive()
        if error is not None:
            raise error
        return outcome


class _Inbox:
    """Takes the parent's messages while the worker computes."""

    def __init__(self) -> None:
        self.tasks: SimpleQueue[bytes] = SimpleQueue()
        self._run = Run()
        self._interrupted = False

    def new_run(self, deadline: float | None) -> Run:
        self._run = Run(None if deadline is None else deadline - time.time())
        if self._interrupted:
            self._run.cancel()
        return self._run

    def take(self, message: bytes) -> None:
        if message == _INTERRUPT:
            self._interrupted = True
            self._run.cancel()
        else:
            self.tasks.put(message)


def _serve() -> None:
    inbox = _Inbox()
    parent = Parent(inbox.take)
    while True:
        try:
            function, task, deadline = pickle.loads(inbox.tasks.get())
            parent.send((function(task, inbox.new_run(deadline)), None))
        except Exception as error:
            error.add_note(f"In a worker process:\n{traceback.format_exc()}")
            parent.send((None, error))
