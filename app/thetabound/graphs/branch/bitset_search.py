"""Drives the compiled search on one graph in one order. Weights are whole numbers of some unit."""

import math
from typing import Any

import numpy as np

from thetabound.model.arrays import Ints, Mask
from thetabound.runtime.run import Run

# The kernel counts work in nominal nanoseconds, and returns after this many.
WORK_BETWEEN_POLLS = 10_000_000
# An estimate stops once it has passed this many nominal seconds.
HOPELESS_WORK = 1e12


def as_words(matrix: Mask) -> Any:
    """Each row as 64-bit words, in which bit i stands for column i."""
    rows, columns = matrix.shape
    packed = np.zeros((rows, 8 * math.ceil(columns / 64)), dtype=np.uint8)
    packed[:, : math.ceil(columns / 8)] = np.packbits(matrix, axis=1, bitorder="little")
    return packed.view("<u8").astype(np.uint64, copy=False)


class BitsetSearch:
    """Call `start`, and then `advance` until it returns true. `work` is all that was done, in seconds."""

    def __init__(self, conflicts: Mask, weights: Ints, order: Ints) -> None:
        from thetabound.graphs.branch import search_kernel

        self.order = order
        self.work = 0.0
        self._kernel = search_kernel
        count = len(order)
        rows = as_words(conflicts.take(order, 0).take(order, 1))
        self._every_vertex = as_words(np.ones((1, count), dtype=np.bool_))[0]
        self._graph = search_kernel.Graph(
            conflicts=rows,
            weights=weights[order],
            unweighted=bool(weights.max() == 1),
            counters=np.zeros(search_kernel.COUNTERS, dtype=np.int64),
            classes=np.empty_like(rows),
            sets=np.empty((3 + search_kernel.MOST_FORCED, rows.shape[1]), dtype=np.uint64),
            numbers=np.empty((4, count + search_kernel.MOST_FORCED + 1), dtype=np.int64),
            reasons=np.empty(count, dtype=np.uint64),
        )
        self._path = self._new_nodes(count + 2)
        self._best_clique = np.empty(count, dtype=np.int64)

    @property
    def nodes(self) -> int:
        return int(self._graph.counters[self._kernel.NODES])

    @property
    def best_weight(self) -> int:
        """The budget, or the weight of `clique` if there is one."""
        return int(self._graph.counters[self._kernel.BEST_WEIGHT])

    @property
    def clique(self) -> Ints | None:
        """The heaviest clique that has been found over the budget since `start`."""
        size = self._graph.counters[self._kernel.BEST_SIZE]
        return self.order[self._best_clique[:size]] if size else None

    def start(self, budget: int) -> None:
        self._graph.counters[:] = 0
        self._graph.counters[self._kernel.BEST_WEIGHT] = budget
        self._path.candidates[0] = self._every_vertex

    def advance(self, work: float, run: Run) -> bool:
        """Search for this many more nominal seconds. Returns whether the search is over."""
        return self._visit(self._graph, self._path, False, work, run)

    def estimate(self, budget: int, run: Run) -> float:
        """The work of a whole search at this budget, from a sample of each level of its tree.

        This is Rubinstein's stochastic enumeration. It is unbiased, like Knuth's dives, and far steadier.
        """
        kernel, size = self._kernel, self._kernel.SAMPLE_SIZE
        counters = np.zeros(kernel.COUNTERS, dtype=np.int64)
        counters[kernel.BEST_WEIGHT], counters[kernel.RANDOM] = budget, 1
        graph, level = self._graph._replace(counters=counters), self._new_nodes(2 * size + 1)
        level.candidates[0] = self._every_vertex
        # Each of the `sampled` nodes stands for `multiplicity` nodes of its level.
        sampled, multiplicity, total = 1, 1.0, 0.0
        while sampled and total < HOPELESS_WORK:
            counters[kernel.ROW], counters[kernel.CHILDREN] = sampled - 1, 0
            work_before = self.work
            if not self._visit(graph, level, True, math.inf, run):
                return math.inf
            total += multiplicity * (self.work - work_before)
            children = int(counters[kernel.CHILDREN])
            sampled = min(children, size)
            multiplicity *= max(1, children / size)
            level.candidates[:size], level.gathered[:size] = (
                level.candidates[size:-1],
                level.gathered[size:-1],
            )
        return total

    def _visit(self, graph: Any, nodes: Any, sampling: bool, work: float, run: Run) -> bool:
        kernel, counters = self._kernel, graph.counters
        done = int(counters[kernel.WORK])
        until = done + 1e9 * work
        while counters[kernel.ROW] >= 0:
            if done >= until or run.interruption():
                return False
            pause_at = math.ceil(min(until, done + WORK_BETWEEN_POLLS))
            kernel.visit_nodes(graph, nodes, self._best_clique, sampling, pause_at)
            self.work += 1e-9 * (int(counters[kernel.WORK]) - done)
            done = int(counters[kernel.WORK])
        return True

    def _new_nodes(self, count: int) -> Any:
        sets = np.empty((2, count, len(self._every_vertex)), dtype=np.uint64)
        numbers = np.zeros((2, count), dtype=np.int64)
        return self._kernel.Nodes(sets[0], sets[1], numbers[0], numbers[1])
