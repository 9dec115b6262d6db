"""Runs tasks on other cores and machines, ahead of their turn.

The tree takes outcomes in the order in which one core would have computed them. An outcome that was computed
ahead is used only if the prune level has not moved since. So the number of cores changes the time that a
result takes, and never the result.
"""

import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any, Generic, NamedTuple

from thetabound.bounding.branching.brancher import Brancher
from thetabound.bounding.branching.nodes import Node, Subproblem
from thetabound.bounding.branching.tasks import Outcome, Task, answer_batch, read_answer, write_batch
from thetabound.runtime.process_pool import ProcessPool
from thetabound.runtime.run import BatchPool, Run

# All in nominal seconds. A task under the first is not worth the trip to another core.
LEAST_SENT_WORK = 0.002
# Processes and other machines take a moment to start, so they join only after this much work.
WORK_BEFORE_PROCESSES = 1.0
BATCH_WORK = 0.4
LARGEST_BATCH = 50
# Batches under way for each process, so that none waits for its next.
BATCHES_PER_PROCESS = 2
POLL_SECONDS = 0.05


class _Started(NamedTuple):
    """A task under way. Its future gives an Outcome, or else a batch's answer, in which it has `position`."""

    future: Future[Any]
    position: int | None


class Workers(Generic[Subproblem]):
    """Threads for compiled tasks, and processes or the service's workers for the others."""

    def __init__(self, brancher: Brancher[Subproblem], run: Run, cores: int) -> None:
        self._brancher = brancher
        self._run = run
        self._cores = cores
        self._prune_level = brancher.prune_level()
        self._abandoned = threading.Event()
        # Neither starts anything until it is used.
        self._threads = ThreadPoolExecutor(cores, "thetabound-branch")
        self._processes = ProcessPool(partial(answer_batch, brancher.run_task), cores)
        self._started: dict[Node[Subproblem], _Started] = {}
        self._unfinished: set[Future[Any]] = set()

    def lookahead(self) -> int:
        """How many of the next open nodes are worth looking at for tasks to start."""
        return 32 * (self._run.pool.capacity() if self._run.pool else self._cores)

    def is_started(self, node: Node[Subproblem]) -> bool:
        """Whether a task is under way for this node, and is for the present prune level."""
        if (level := self._brancher.prune_level()) != self._prune_level:
            self._prune_level = level
            self._abandon_tasks()
        return node in self._started

    def is_worth_sending(self, task: Task, work_done: float) -> bool:
        if task.work < LEAST_SENT_WORK:
            return False
        return self._pool_for(task, work_done) is not None or (task.compiled and self._cores > 1)

    def has_room(self, work_done: float) -> bool:
        self._unfinished = {future for future in self._unfinished if not future.done()}
        if self._run.pool and work_done >= WORK_BEFORE_PROCESSES:
            return len(self._unfinished) < BATCHES_PER_PROCESS * self._run.pool.capacity()
        return len(self._unfinished) < BATCHES_PER_PROCESS * self._cores

    def start(self, waiting: list[tuple[Node[Subproblem], Task]], work_done: float) -> None:
        """Start the first of these tasks, and as many of the next as there is room for."""
        while waiting:
            node, task = waiting[0]
            future: Future[Any]
            if pool := self._pool_for(task, work_done):
                batch = list(self._first_batch(waiting, pool.capacity()))
                future = pool.submit(write_batch(self._brancher.kind, [task for _, task in batch]))
                for position, (member, _) in enumerate(batch):
                    self._started[member] = _Started(future, position)
                waiting = waiting[len(batch) :]
            else:
                run = self._run.dependent(self._abandoned.is_set)
                future = self._threads.submit(self._brancher.run_task, task.fields, run)
                self._started[node] = _Started(future, None)
                waiting = waiting[1:]
            self._unfinished.add(future)
            if not self.has_room(work_done):
                return

    def collect(self, node: Node[Subproblem]) -> Outcome | None:
        """The outcome of the node's task. If it is not ready: None, after a short wait for any task."""
        future, position = self._started[node]
        if not future.done():
            wait(self._unfinished | {future}, POLL_SECONDS, FIRST_COMPLETED)
            return None
        del self._started[node]
        outcome: Outcome = future.result() if position is None else read_answer(future.result())[position]
        return outcome

    def close(self) -> None:
        self._abandon_tasks()
        self._processes.close()
        self._threads.shutdown()

    def _abandon_tasks(self) -> None:
        self._abandoned.set()
        self._abandoned = threading.Event()
        for future in self._unfinished:
            future.cancel()
        self._started.clear()

    def _pool_for(self, task: Task, work_done: float) -> BatchPool | None:
        if work_done < WORK_BEFORE_PROCESSES:
            return None
        if self._run.pool:
            return self._run.pool
        return self._processes if self._cores > 1 and not task.compiled else None

    @staticmethod
    def _first_batch(
        waiting: list[tuple[Node[Subproblem], Task]], capacity: int
    ) -> Iterator[tuple[Node[Subproblem], Task]]:
        """Enough tasks to be worth the trip, but no more than one process's share."""
        share = max(1, len(waiting) // (BATCHES_PER_PROCESS * max(1, capacity)))
        work = 0.0
        for node, task in waiting[: min(share, LARGEST_BATCH)]:
            yield node, task
            work += task.work
            if work >= BATCH_WORK:
                return
