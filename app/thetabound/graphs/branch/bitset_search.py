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
        self._unweighted = bool(weights.max() == 1)
        count = len(order)
        rows = as_words(conflicts.take(order, 0).take(order, 1))
        self._every_vertex = as_words(np.ones((1, count), dtype=np.bool_))[0]
        candidates, branches, allowed, scratch = self._new_sets(4)
        best_clique, tallies, of_vertex, tallies_left = np.empty((4, count), dtype=np.int64)
        self._state = search_kernel.State(
            conflicts=rows,
            weights=weights[order],
            best_clique=best_clique,
            # A path has up to n + 1 nodes.
            **self._new_nodes(count + 1),
            candidates=candidates,
            branches=branches,
            allowed=allowed,
            scratch=scratch,
            classes=self._new_sets(count),
            tallies=tallies,
            of_vertex=of_vertex,
            tallies_left=tallies_left,
            reasons=np.empty(count, dtype=np.uint64),
            forcing=np.empty(count + search_kernel.MOST_FORCED, dtype=np.int64),
            losses=self._new_sets(search_kernel.MOST_FORCED),
        )

    @property
    def nodes(self) -> int:
        return int(self._state.counters[self._kernel.NODES])

    @property
    def best_weight(self) -> int:
        """The budget, or the weight of `clique` if there is one."""
        return int(self._state.counters[self._kernel.BEST_WEIGHT])

    @property
    def clique(self) -> Ints | None:
        """The heaviest clique that has been found over the budget since `start`."""
        size = self._state.counters[self._kernel.BEST_SIZE]
        return self.order[self._state.best_clique[:size]] if size else None

    def start(self, budget: int) -> None:
        self._state.counters[:] = 0
        self._state.counters[self._kernel.BEST_WEIGHT] = budget
        self._state.node_candidates[0] = self._every_vertex

    def advance(self, work: float, run: Run) -> bool:
        """Search for this many more nominal seconds. Returns whether the search is over."""
        return self._visit(self._state, False, work, run)

    def estimate(self, budget: int, run: Run) -> float:
        """The work of a whole search at this budget, from a sample of each level of its tree.

        This is Rubinstein's stochastic enumeration. It is unbiased, like Knuth's dives, and far steadier.
        """
        kernel, size = self._kernel, self._kernel.SAMPLE_SIZE
        level = self._state._replace(**self._new_nodes(2 * size + 1))
        counters = level.counters
        counters[kernel.BEST_WEIGHT], counters[kernel.RANDOM] = budget, 1
        level.node_candidates[0] = self._every_vertex
        # Each of the `sampled` nodes stands for `multiplicity` nodes of its level.
        sampled, multiplicity, total = 1, 1.0, 0.0
        while sampled and total < HOPELESS_WORK:
            counters[kernel.ROW], counters[kernel.CHILDREN] = sampled - 1, 0
            work_before = self.work
            if not self._visit(level, True, math.inf, run):
                return math.inf
            total += multiplicity * (self.work - work_before)
            children = int(counters[kernel.CHILDREN])
            sampled = min(children, size)
            multiplicity *= max(1, children / size)
            level.node_candidates[:size] = level.node_candidates[size:-1]
            level.node_weights[:size] = level.node_weights[size:-1]
        return total

    def _visit(self, state: Any, sampling: bool, work: float, run: Run) -> bool:
        kernel, counters = self._kernel, state.counters
        done = int(counters[kernel.WORK])
        until = done + 1e9 * work
        while counters[kernel.ROW] >= 0:
            if done >= until or run.interruption():
                return False
            pause_at = math.ceil(min(until, done + WORK_BETWEEN_POLLS))
            kernel.visit_nodes(state, self._unweighted, sampling, pause_at)
            self.work += 1e-9 * (int(counters[kernel.WORK]) - done)
            done = int(counters[kernel.WORK])
        return True

    def _new_nodes(self, count: int) -> dict[str, Any]:
        """The fields of the state that a search and an estimate do not share."""
        return {
            "counters": np.zeros(self._kernel.COUNTERS, dtype=np.int64),
            "node_candidates": self._new_sets(count),
            "node_branches": self._new_sets(count),
            "node_weights": np.zeros(count, dtype=np.int64),
            "node_vertices": np.empty(count, dtype=np.int64),
        }

    def _new_sets(self, count: int) -> Any:
        return np.empty((count, len(self._every_vertex)), dtype=np.uint64)
