"""Plans the factorisation in a sparse proof: its order, its blocks, and what it will cost.

A factorisation fills in entries that the graph does not have. How many depends only on the graph and the
order, so it is known before the solve.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from thetabound.model.arrays import Ints

# A vertex with more than this many times √n neighbours goes last. Its list would be read too often.
HUB_DEGREE = 10
# Entries that the kernel reads in one call.
WORK_PER_CALL = 3_000_000
# The checker's seconds on one core: for each front, for each entry that it moves, and for each operation.
FRONT_SECONDS = 1.2e-4
ENTRY_SECONDS = 8e-9
OPERATION_SECONDS = 4e-11


class Factorisation(NamedTuple):
    """The vertices in their order of elimination, and the sizes of the blocks that divide that order."""

    order: Ints
    blocks: Ints
    seconds: float
    memory: int

    @classmethod
    def full(cls, order: int) -> Self:
        """The plan for a matrix without zeros."""
        return cls(np.arange(order), np.array([order]), _front_seconds(order, 1), 8 * (order + 1) ** 2)


def plan_factorisation(
    order: int, pairs: Ints, most_memory: int, poll: Callable[[], None] = lambda: None
) -> Factorisation:
    """For a matrix that is nonzero on these distinct pairs. Little care goes into one past `most_memory`."""
    from thetabound.graphs.sparse_proof import ordering_kernel as kernel

    is_hub = np.bincount(pairs.ravel(), minlength=order) > HUB_DEGREE * math.sqrt(order)
    pairs = pairs[~is_hub[pairs].any(axis=1)].astype(np.int64)
    tails, heads = pairs.ravel(), pairs[:, ::-1].ravel()
    degrees = np.bincount(tails, minlength=order)
    lists = heads[np.argsort(tails, kind="stable")]
    table = np.full((kernel.TABLE_ROWS, order), -1, dtype=np.int64)
    table[kernel.KIND] = kernel.VERTEX
    table[kernel.LIST_START], table[kernel.LIST_LENGTH] = degrees.cumsum() - degrees, degrees
    links = kernel.degree_lists(degrees, np.flatnonzero(~is_hub))
    counters = np.zeros(4, dtype=np.int64)
    counters[kernel.REMAINING] = order - is_hub.sum()

    pool = np.empty(len(lists) + 2 * order, dtype=np.int64)
    largest_degree = math.isqrt(most_memory // 8)
    while not kernel.eliminate_vertices(table, lists, pool, links, counters, largest_degree, WORK_PER_CALL):
        poll()
        if counters[kernel.POOL_USED] + order > len(pool):
            if 2 * pool.nbytes > most_memory:
                break
            pool = np.concatenate([pool, np.empty_like(pool)])

    # The fronts are numbered by their turn. One more, the last, has all the vertices that are left.
    pivots = table[kernel.SEQUENCE, : counters[kernel.PIVOTS]]
    turns = np.full(order + 1, len(pivots))
    turns[pivots] = np.arange(len(pivots))
    # An owner or a parent of −1 reads the extra entry of `turns`.
    fronts, parents = turns[table[kernel.OWNER]], turns[table[kernel.PARENT, pivots]]
    # Any front may also touch the hubs, and it touches the arrow's last row.
    borders = np.append(table[kernel.SIZE, pivots] + is_hub.sum(), 0) + 1
    return _merged(fronts, parents.tolist(), borders.tolist(), poll)


def _merged(fronts: Ints, parents: list[int], borders: list[int], poll: Callable[[], None]) -> Factorisation:
    """Merge a front into its parent or a sibling where that is quicker. `fronts` has each vertex's front.

    A front's border is the number of later rows that it touches. Those are all rows of its parent.
    """
    sizes = np.bincount(fronts, minlength=len(borders)).tolist()
    merged_into = list(range(len(borders)))
    latest_child: dict[int, int] = {}

    def merge_if_quicker(earlier: int, later: int, border: int) -> bool:
        apart = _front_seconds(sizes[earlier], borders[earlier]) + _front_seconds(
            sizes[later], borders[later]
        )
        # A small front would otherwise join other small ones, so only a part of its fixed cost is saved.
        balance = 2 * min(sizes[earlier], sizes[later]) / (sizes[earlier] + sizes[later])
        if _front_seconds(sizes[earlier] + sizes[later], border) >= apart - (1 - balance) * FRONT_SECONDS:
            return False
        sizes[later], borders[later] = sizes[earlier] + sizes[later], border
        sizes[earlier], merged_into[earlier] = 0, later
        return True

    for front, parent in enumerate(parents):
        if front % 10_000 == 0:
            poll()
        if sizes[parent] and merge_if_quicker(front, parent, borders[parent]):
            continue
        if (sibling := latest_child.get(parent)) is not None:
            # The two borders share at least the last row.
            merge_if_quicker(sibling, front, borders[sibling] + borders[front] - 1)
        latest_child[parent] = front
    for front in reversed(range(len(parents))):
        merged_into[front] = merged_into[merged_into[front]]

    seconds, held, peak = 0.0, 0, 0
    released = [0] * len(borders)
    for front, (size, border) in enumerate(zip(sizes, borders, strict=True)):
        if size:
            seconds += _front_seconds(size, border)
            peak = max(peak, held + (size + border) ** 2 + border**2)
            held += border**2 - released[front]
            released[merged_into[parents[front]] if front < len(parents) else front] += border**2
    order = np.argsort(np.array(merged_into)[fronts], kind="stable")
    return Factorisation(order, np.array([size for size in sizes if size]), seconds, 8 * peak)


def _front_seconds(pivots: int, border: int) -> float:
    entries = 3 * pivots * (pivots / 2 + border) + border * border
    operations = pivots * (pivots * pivots / 3 + pivots * border + border * border)
    return FRONT_SECONDS + ENTRY_SECONDS * entries + OPERATION_SECONDS * operations
