"""Degeneracy orders: next comes the vertex with the lightest neighbourhood among those left."""

import numpy as np

from thetabound.model.arrays import Floats, Ints, Mask

# A round of the sparse order takes at least this share of the vertices, which bounds the number of rounds.
ROUND_SHARE = 0.03


def degeneracy_order(compatible: Mask, weights: Floats, count: int) -> Ints:
    """The first `count` vertices of the order."""
    loads = weights + np.array([weights[row].sum() for row in compatible]) if np.ptp(weights) else None
    if loads is None:
        weights, loads = np.ones(len(weights)), compatible.sum(axis=1, dtype=np.float64)
    order = np.empty(count, dtype=np.int64)
    for place in range(count):
        order[place] = vertex = loads.argmin()
        loads -= compatible[vertex] * weights[vertex]
        loads[vertex] = np.inf
    return order


def sparse_order(first: Ints, second: Ints, weights: Floats) -> Ints:
    """Nearly the whole order, for the graph with these edges, peeled in rounds."""
    left = np.arange(len(weights))
    rounds, level = [], 0.0
    while len(left):
        loads = weights + np.bincount(first, weights[second], len(left))
        loads += np.bincount(second, weights[first], len(left))
        least = int(ROUND_SHARE * len(left))
        level = max(level, float(np.partition(loads, least)[least]))
        stays = loads > level
        leaving = np.flatnonzero(~stays)
        rounds.append(left[leaving[np.argsort(loads[leaving], kind="stable")]])
        places, kept = stays.cumsum() - 1, stays[first] & stays[second]
        left, weights, first, second = left[stays], weights[stays], places[first[kept]], places[second[kept]]
    return np.concatenate(rounds)
