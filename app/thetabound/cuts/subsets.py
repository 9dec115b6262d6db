"""Induced subgraphs with small cliques: triangle-free ones first, then those with no K₄, and so on.

A set grows from one vertex, taking vertices that share conflicts with it and leave its clique number alone.
Each time that none is left, the set is tried as a cut, and its clique number may then rise by one.
"""

from collections.abc import Iterator

import numpy as np

from thetabound.cuts.view import View, Violation
from thetabound.model.arrays import Floats
from thetabound.model.bitsets import as_bitsets, as_mask

LARGEST_K = 4
LARGEST_SET = 48
# The search ends after this many seeds in a row have found nothing.
PATIENCE = 14
# A set is tried as a cut only if its shares come this close to k.
PROMISING_SHARE = 0.85
NOISE = 0.15


def search(view: View, random: np.random.Generator) -> Iterator[Violation]:
    conflicts = view.conflicts.astype(np.float32)
    # Conflicts in common, beyond what chance would give.
    shared = conflicts @ conflicts - np.outer(conflicts.sum(axis=1), conflicts.mean(axis=1))
    affinity = np.maximum(shared, 0) + conflicts
    neighbours = as_bitsets(view.graph)
    covered, failures = np.zeros(len(conflicts), dtype=np.bool_), 0
    for seed in np.argsort(-view.shares * random.random(len(conflicts))).tolist():
        if covered[seed]:
            continue
        appeal = view.shares * (1 + NOISE * random.random(len(conflicts)))
        failures += 1
        for members, k in _maximal_sets(seed, neighbours, affinity, appeal):
            if k > 1 and len(members) > 2 * k and view.shares[members].sum() > PROMISING_SHARE * k:
                violation = view.scaled_cut(np.sort(members), k)
                yield violation
                if violation.depth > 0.01:
                    covered[members], failures = True, 0
        if failures >= PATIENCE:
            return


def _maximal_sets(
    seed: int, neighbours: list[int], affinity: Floats, appeal: Floats
) -> Iterator[tuple[list[int], int]]:
    """Nested sets around `seed`, each with its clique number. `blocked` vertices would raise that."""
    order = len(neighbours)
    members, inside, k, blocked = [seed], 1 << seed, 2, 0
    attraction = affinity[seed] + 1e-3
    while True:
        open_ = ~as_mask(blocked | inside, order)
        if not open_.any() or len(members) == LARGEST_SET:
            yield list(members), k
            if k == LARGEST_K or len(members) in (order, LARGEST_SET):
                return
            k, blocked = k + 1, 0
            continue
        vertex = int(np.where(open_, attraction * appeal, -1).argmax())
        blocked |= _completing(neighbours, neighbours[vertex], inside, k - 1)
        members.append(vertex)
        inside |= 1 << vertex
        attraction += affinity[vertex]


def _completing(neighbours: list[int], common: int, inside: int, size: int) -> int:
    """The vertices of `common` that are adjacent to all of some clique of this size in `common & inside`."""
    if size == 0:
        return common
    found, candidates = 0, common & inside
    while candidates:
        vertex = candidates.bit_length() - 1
        candidates ^= 1 << vertex
        found |= _completing(neighbours, common & neighbours[vertex], candidates, size - 1)
    return found
