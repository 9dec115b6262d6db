"""Sends leaves to other cores or machines, in batches that are worth the trip."""

from concurrent.futures import FIRST_COMPLETED, Future, wait

from thetabound.graphs.branch.batch import read_answer, run_batch, write_batch
from thetabound.graphs.branch.leaf import Outcome, Task
from thetabound.graphs.branch.tree import Node
from thetabound.runtime.process_pool import ProcessPool
from thetabound.runtime.run import BatchPool, Run

BATCH_SECONDS = 0.7
LARGEST_BATCH = 200
# Batches under way for each core, so that none waits for its next.
LOOKAHEAD = 2
POLL_SECONDS = 0.05


class Dispatch:
    """`under_way` holds each batch's nodes, with the bounds that they had when they left."""

    def __init__(self, run: Run, cores: int) -> None:
        # It starts no process unless it is used.
        self._own = ProcessPool(run_batch, cores)
        self._pool: BatchPool = run.pool or self._own
        self._leaf_seconds = BATCH_SECONDS
        self.under_way: dict[Future[bytes], list[tuple[float, Node]]] = {}

    def wanted(self, waiting: int) -> int:
        """How many of the `waiting` leaves the next batch should hold: 0 if enough are under way."""
        slots = LOOKAHEAD * self._pool.capacity()
        if len(self.under_way) >= slots:
            return 0
        return max(1, min(int(BATCH_SECONDS / self._leaf_seconds), LARGEST_BATCH, waiting // slots))

    def send(self, nodes: list[tuple[float, Node]], tasks: list[Task]) -> None:
        self.under_way[self._pool.submit(write_batch(tasks))] = nodes

    def receive(self) -> list[tuple[float, Node, Outcome]]:
        """What has been answered, after a short wait."""
        answered = []
        for future in wait(self.under_way, POLL_SECONDS, FIRST_COMPLETED).done:
            outcomes, seconds = read_answer(future.result())
            self._leaf_seconds = (self._leaf_seconds + seconds / len(outcomes)) / 2
            nodes = self.under_way.pop(future)
            answered += [(*sent, outcome) for sent, outcome in zip(nodes, outcomes, strict=True)]
        return answered

    def close(self) -> None:
        for future in self.under_way:
            future.cancel()
        self._own.close()
