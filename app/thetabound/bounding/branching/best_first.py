"""Grows a branching tree at its worst leaf, so that the proven bound falls steadily."""

import heapq
import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import Generic

import numpy as np

from thetabound.bounding.branching.brancher import Brancher
from thetabound.bounding.branching.nodes import Node, Records, Subproblem, attach, dump_tree, load_tree, walk
from thetabound.bounding.branching.tasks import Outcome, Task
from thetabound.bounding.branching.workers import Workers
from thetabound.runtime.machine import usable_memory
from thetabound.runtime.run import Run

LARGEST_TREE_BYTES = 2**30
BYTES_PER_NODE = 600


class BestFirstSearch(Generic[Subproblem]):
    """A resumable branch and bound. Call `close` when done with it.

    With a `checkpoint` name the tree is part of the run's checkpoints, and goes on from the last one.
    """

    def __init__(
        self,
        brancher: Brancher[Subproblem],
        root: Node[Subproblem],
        run: Run,
        cores: int,
        checkpoint: str | None = None,
    ) -> None:
        self.root = root
        # Nominal seconds, as the tasks and the splits counted them.
        self.work_done = 0.0
        self._brancher = brancher
        self._run = run
        self._workers = Workers(brancher, run, cores)
        # A heap of the leaves, as (−bound, ticket, node). Among equal bounds the oldest comes first.
        self._leaves: list[tuple[float, int, Node[Subproblem]]] = []
        self._tickets = count()
        # The worst bound among the branches that will get no more work.
        self._settled_bound = -math.inf
        # Tasks that were made while looking ahead, with the prune level that they are for.
        self._tasks: dict[Node[Subproblem], tuple[float, Task | None]] = {}
        self._stored_bytes = 0
        self._largest_bytes = min(LARGEST_TREE_BYTES, usable_memory() // 4)
        if checkpoint:
            self._use_checkpoints(checkpoint)
        for node, inherited in walk(root):
            self._stored_bytes += BYTES_PER_NODE + len(node.record) + len(node.split_record)
            if node.split_record:
                self._settle(min(inherited, node.bound, node.pruned_bound))
            else:
                self._push(node, inherited)

    def bound(self) -> float:
        """The bound that the tree proves now."""
        return max(self._settled_bound, -self._leaves[0][0]) if self._leaves else self._settled_bound

    def records(self) -> Records:
        """The proof of `bound()`."""
        return Records(self.root, self.bound())

    def open_nodes(self, level: float | None = None) -> Iterator[Node[Subproblem]]:
        """The leaves that are above `level`, or else above the prune level, in no particular order."""
        if level is None:
            level = self._brancher.prune_level()
        return (node for negated, _, node in self._leaves if -negated > level)

    @property
    def finished(self) -> bool:
        """Whether no leaf is open."""
        return not self._leaves or -self._leaves[0][0] <= self._brancher.prune_level()

    @property
    def out_of_memory(self) -> bool:
        return self._stored_bytes > self._largest_bytes

    def advance(self, must_stop: Callable[[], bool], work: float = math.inf) -> None:
        """Go on until `work` more is done, the tree is finished or out of memory, or the run must stop.

        A task that would overrun `work` is left for the next call, unless it is the first of this one.
        `must_stop` is called often, from this thread only. It is the place to report progress.
        """
        started, until = self.work_done, self.work_done + work
        run = self._run.dependent(must_stop)
        while not run.interruption():
            if self.finished or self.out_of_memory or self.work_done >= until:
                return
            task = self._task(self._leaves[0][2])
            if task and self.work_done > started and self.work_done + task.work > until:
                return
            self._process_worst_leaf(run)

    def close(self) -> None:
        self._workers.close()

    def _process_worst_leaf(self, run: Run) -> None:
        """The leaf stays in the heap until its work is done, so that `bound()` holds all the while."""
        node, workers = self._leaves[0][2], self._workers
        if not workers.is_started(node):
            task = self._task(node)
            if task is None:
                self._split_worst_leaf()
                return
            if not workers.is_worth_sending(task, self.work_done):
                self._absorb_into_worst_leaf(self._brancher.run_task(task.fields, run))
                return
        if not workers.is_started(node) or workers.has_room(self.work_done):
            workers.start(self._tasks_to_send(), self.work_done)
        if outcome := workers.collect(node):
            self._absorb_into_worst_leaf(outcome)

    def _absorb_into_worst_leaf(self, outcome: Outcome) -> None:
        negated, _, node = heapq.heappop(self._leaves)
        self._tasks.pop(node, None)
        self.work_done += outcome.work
        bound = self._brancher.absorb(node, outcome)
        if outcome.record and bound < node.bound:
            self._stored_bytes += len(outcome.record) - len(node.record)
            node.bound, node.record = bound, outcome.record
        self._push(node, -negated)

    def _split_worst_leaf(self) -> None:
        division = self._brancher.split(self._leaves[0][2])
        negated, _, node = heapq.heappop(self._leaves)
        self._tasks.pop(node, None)
        if division is None:
            self._settle(-negated)
            return
        attach(node, division)
        self.work_done += division.work
        self._stored_bytes += division.size_in_bytes + len(division.record)
        self._settle(min(-negated, division.pruned_bound))
        for child in division.children:
            self._stored_bytes += BYTES_PER_NODE + len(child.record)
            self._push(child, -negated)

    def _tasks_to_send(self) -> list[tuple[Node[Subproblem], Task]]:
        """The tasks of the next few open leaves, but for those that are under way or too small to send."""
        level, waiting = self._brancher.prune_level(), []
        upcoming = [heapq.heappop(self._leaves) for _ in self._leaves[: self._workers.lookahead()]]
        for entry in upcoming:
            heapq.heappush(self._leaves, entry)
        for negated, _, node in upcoming:
            if -negated > level and not self._workers.is_started(node):
                task = self._task(node)
                if task and self._workers.is_worth_sending(task, self.work_done):
                    waiting.append((node, task))
        return waiting

    def _task(self, node: Node[Subproblem]) -> Task | None:
        level = self._brancher.prune_level()
        if node not in self._tasks or self._tasks[node][0] != level:
            if len(self._tasks) > 2 * self._workers.lookahead():
                self._tasks.clear()
            self._tasks[node] = level, self._brancher.task(node)
        return self._tasks[node][1]

    def _push(self, node: Node[Subproblem], inherited: float) -> None:
        heapq.heappush(self._leaves, (-min(inherited, node.bound), next(self._tickets), node))

    def _settle(self, bound: float) -> None:
        self._settled_bound = max(self._settled_bound, bound)

    def _use_checkpoints(self, name: str) -> None:
        if saved := self._run.restored(name):
            self._stored_bytes = load_tree(self.root, saved["nodes"].tobytes(), self._brancher.split_again)
            self.work_done = float(saved["work"][0])
        self._run.checkpoint(
            name,
            lambda: {
                "nodes": np.frombuffer(dump_tree(self.root), np.uint8),
                "work": np.array([self.work_done]),
            },
        )
