"""Induced subgraphs with small cliques: triangle-free ones first, then those with no K₄, and so on.

A set grows from one vertex, by vertices that share non-neighbours with it and keep its clique number.
Each time that none is left, the set is tried as a cut, and its clique number may then rise by one.
"""

from collections.abc import Iterator

import numpy as np

from thetabound.cuts.fractional_point import Candidate, FractionalPoint
from thetabound.model.arrays import Floats
from thetabound.model.bitsets import as_bitsets, as_mask

LARGEST_K = 4
LARGEST_SET = 48
# Separation ends after this many seeds in a row have found nothing.
PATIENCE = 14
# A set is tried as a cut only if its memberships come this close to k.
PROMISING_SHARE = 0.85
# Each seed sees the memberships raised at random by up to this share, so that the sets differ.
NOISE = 0.15
# A cut with this violation counts as a success, and its vertices are no longer tried as seeds.
SUCCESSFUL_VIOLATION = 0.01


def candidates(point: FractionalPoint, random: np.random.Generator) -> Iterator[Candidate]:
    complement = point.complement.astype(np.float32)
    # Non-neighbours in common, beyond what chance would give.
    shared = complement @ complement - np.outer(complement.sum(axis=1), complement.mean(axis=1))
    affinity = np.maximum(shared, 0) + complement
    neighbours = as_bitsets(point.graph)
    covered, failures = np.zeros(len(complement), dtype=np.bool_), 0
    for seed in np.argsort(-point.memberships * random.random(len(complement))).tolist():
        if covered[seed]:
            continue
        priority = point.memberships * (1 + NOISE * random.random(len(complement)))
        failures += 1
        for members, k in _maximal_sets(seed, neighbours, affinity, priority):
            if k > 1 and len(members) > 2 * k and point.memberships[members].sum() > PROMISING_SHARE * k:
                candidate = point.scaled_cut(np.sort(members), k)
                yield candidate
                if candidate.violation > SUCCESSFUL_VIOLATION:
                    covered[members], failures = True, 0
        if failures >= PATIENCE:
            return


def _maximal_sets(
    seed: int, neighbours: list[int], affinity: Floats, priority: Floats
) -> Iterator[tuple[list[int], int]]:
    """Nested sets around `seed`, each with its clique number.

    The next vertex is the one with the most affinity to the set, times its `priority`. Sets of vertices are
    bitsets: `inside` holds the members, and `blocked` those that would raise the clique number.
    """
    order = len(neighbours)
    members, inside, k, blocked = [seed], 1 << seed, 2, 0
    attraction = affinity[seed] + 1e-3
    while True:
        allowed = ~as_mask(blocked | inside, order)
        if not allowed.any() or len(members) == LARGEST_SET:
            yield list(members), k
            if k == LARGEST_K or len(members) in (order, LARGEST_SET):
                return
            k, blocked = k + 1, 0
            continue
        vertex = int(np.where(allowed, attraction * priority, -1).argmax())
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
