"""Cuts a graph into blocks, where the factorisation of the whole would not fit.

Dropping the edges between blocks can only raise θ, to its sum over the blocks. So the edges to drop are those
with the smallest multipliers.
"""

from collections.abc import Callable

import numpy as np

from thetabound.model.arrays import Floats, Ints

# Rounds of merging before the size limit doubles.
ROUNDS_PER_SIZE = 3


def edges_within_blocks(
    order: int, edges: Ints, strengths: Floats, fits: Callable[[Ints], bool], poll: Callable[[], None]
) -> Ints:
    """The indices of the edges that stay. The blocks are as large as `fits` allows, which is given edges."""
    levels = _merge_levels(order, edges, strengths, poll)
    # Level 0 keeps no edge, and is taken to fit. The last level is known not to.
    low, high = 0, order.bit_length() + 1
    while high - low > 1:
        middle = (low + high) // 2
        if fits(edges[levels <= middle]):
            low = middle
        else:
            high = middle
    return np.flatnonzero(levels <= low)


def _merge_levels(order: int, edges: Ints, strengths: Floats, poll: Callable[[], None]) -> Ints:
    """For each edge, the level at which its ends come into one block. At level k no block passes 2ᵏ."""
    levels = np.full(len(edges), order.bit_length() + 1)
    blocks, sizes = np.arange(order), np.ones(order, dtype=np.int64)
    crossing = np.arange(len(edges))
    for level in range(1, order.bit_length() + 1):
        for _ in range(ROUNDS_PER_SIZE):
            poll()
            kept, joining = _matching(blocks[edges[crossing]], strengths[crossing], sizes, 2**level, poll)
            renamed = np.arange(order)
            renamed[joining] = kept
            blocks = renamed[blocks]
            sizes[kept] += sizes[joining]
            inside = blocks[edges[crossing, 0]] == blocks[edges[crossing, 1]]
            levels[crossing[inside]], crossing = level, crossing[~inside]
    return levels


def _matching(
    ends: Ints, strengths: Floats, sizes: Ints, most_size: int, poll: Callable[[], None]
) -> tuple[Ints, Ints]:
    """Disjoint pairs of blocks that are each other's most strongly tied neighbours, for their size."""
    count = len(sizes)
    small_enough = sizes[ends[:, 0]] + sizes[ends[:, 1]] <= most_size
    first, second = ends[small_enough].T
    keys, link_of_edge = np.unique(
        np.minimum(first, second) * count + np.maximum(first, second), return_inverse=True
    )
    first, second = np.divmod(keys, count)
    scores = np.bincount(link_of_edge, strengths[small_enough], len(keys)) / (sizes[first] + sizes[second])
    # Equal scores would let only one pair of a long path merge in each round.
    scores = (scores + 1e-12) * np.random.default_rng(0).uniform(1, 1.01, len(keys))

    is_free, chosen = np.ones(count, dtype=np.bool_), [np.empty(0, dtype=np.int64)]
    links = np.arange(len(keys))
    for _ in range(4):
        poll()
        best = np.zeros(count)
        np.maximum.at(best, first[links], scores[links])
        np.maximum.at(best, second[links], scores[links])
        mutual = links[(best[first[links]] == scores[links]) & (best[second[links]] == scores[links])]
        is_free[first[mutual]] = is_free[second[mutual]] = False
        chosen.append(mutual)
        links = links[is_free[first[links]] & is_free[second[links]]]
    matched = np.concatenate(chosen)
    return first[matched], second[matched]
