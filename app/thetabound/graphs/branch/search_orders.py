"""The two orders in which the compiled search may take the vertices. They suit different graphs."""

import heapq

import numpy as np

from thetabound.graphs.branch.bitset_search import as_words
from thetabound.model.arrays import Ints, Mask

# In nominal seconds.
WORK_PER_PAIR = 3e-9
WORK_PER_WORD = 2e-9
WORK_PER_CALL = 2e-6


def by_degeneracy(conflicts: Mask, weights: Ints) -> tuple[Ints, float]:
    """The dense core comes first. This suits random graphs, and most others. Returns the work too."""
    from thetabound.graphs.branch import order_kernel

    order = np.empty(len(weights), dtype=np.int64)
    order_kernel.degeneracy_order(conflicts.view(np.uint8), weights, np.empty_like(order), order)
    return order, WORK_PER_PAIR * conflicts.size


def by_colour_classes(conflicts: Mask, ties: Ints, most_work: float) -> tuple[Ints | None, float]:
    """Large colour classes, one after another. This suits graphs that are built from such classes.

    Each class keeps the order `ties`. The order is None if it would take more than `most_work`.
    """
    from thetabound.graphs.branch import order_kernel

    count = len(ties)
    rows = as_words(conflicts.take(ties, 0).take(ties, 1))
    is_uncoloured = np.ones((1, count), dtype=np.bool_)
    uncoloured = as_words(is_uncoloured)[0]
    joinable, members = np.empty_like(uncoloured), np.empty(count, dtype=np.int64)
    # A heap of the vertices, by the size of the class that each last grew. Sizes seldom rise.
    sizes = [(-count, vertex) for vertex in range(count)]
    classes, work = [], 0.0
    while sizes:
        vertex = heapq.heappop(sizes)[1]
        if not is_uncoloured[0, vertex]:
            continue
        size, words_read = order_kernel.grow_class(rows, uncoloured, vertex, joinable, members)
        work += WORK_PER_CALL + WORK_PER_WORD * words_read
        if work > most_work:
            return None, work
        if sizes and size < -sizes[0][0]:
            heapq.heappush(sizes, (-size, vertex))
        else:
            classes.append(np.sort(members[:size]))
            is_uncoloured[0, classes[-1]] = False
            uncoloured = as_words(is_uncoloured)[0]
    return ties[np.concatenate(classes)], work
