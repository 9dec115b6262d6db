"""Shares the rows of a kernel's work among threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np

from thetabound.model.arrays import Ints

# Numbers in a tile: few enough that its share of an array stays in the fastest cache.
TILE_SIZE = 2048
# A row costs as much as this many arcs, besides its own.
ROW_COST = 24
# Waking a thread pays only for this much work, in arcs times the rank.
LEAST_THREAD_WORK = 400_000


class Tiles:
    """Tile t has the rows from starts[t] up to starts[t + 1]. Each thread gets a run of tiles."""

    def __init__(self, arc_starts: Ints, rank: int, threads: int) -> None:
        order = len(arc_starts) - 1
        self.starts = np.append(np.arange(0, order, max(1, TILE_SIZE // rank)), order)
        work_before = (arc_starts[self.starts].astype(np.int64) + ROW_COST * self.starts) * rank
        self.work = int(work_before[-1])
        threads = max(1, min(threads, self.work // LEAST_THREAD_WORK))
        ends = np.searchsorted(work_before, np.linspace(0, self.work, threads + 1))
        self._runs = list(pairwise(ends.tolist()))
        # Its threads start when first used, and end when it is collected.
        self._pool = ThreadPoolExecutor(threads, "thetabound-low-rank")

    def __len__(self) -> int:
        return len(self.starts) - 1

    def run(self, kernel: Callable[..., None], *arguments: Any) -> None:
        """Call `kernel(first, last, starts, *arguments)` for every run of tiles, and wait for them all."""
        others = [self._pool.submit(kernel, *run, self.starts, *arguments) for run in self._runs[1:]]
        kernel(*self._runs[0], self.starts, *arguments)
        for other in others:
            other.result()
