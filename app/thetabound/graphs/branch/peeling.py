"""Degeneracy orders in NumPy: next comes the vertex with the lightest neighbourhood among those left."""

import numpy as np

from thetabound.model.arrays import Floats, Ints, Mask

# A round of the sparse order takes at least this share of the vertices, which bounds the number of rounds.
ROUND_SHARE = 0.03


def peeling_order(compatible: Mask, weights: Floats) -> Ints:
    """The order of a small graph."""
    neighbour_weights = compatible * weights
    loads = weights + neighbour_weights.sum(axis=1)
    order = np.empty(len(weights), dtype=np.int64)
    for place in range(len(weights)):
        order[place] = vertex = loads.argmin()
        loads -= neighbour_weights[:, vertex]
        loads[vertex] = np.inf
    return order


def sparse_peeling_order(first: Ints, second: Ints, weights: Floats) -> Ints:
    """Nearly the order of the graph with these edges. Many vertices go in each round."""
    left = np.arange(len(weights))
    rounds, threshold = [], 0.0
    while len(left):
        loads = weights + np.bincount(first, weights[second], len(left))
        loads += np.bincount(second, weights[first], len(left))
        fewest_leaving = int(ROUND_SHARE * len(left))
        threshold = max(threshold, float(np.partition(loads, fewest_leaving)[fewest_leaving]))
        stays = loads > threshold
        leaving = np.flatnonzero(~stays)
        rounds.append(left[leaving[np.argsort(loads[leaving], kind="stable")]])

        new_numbers = stays.cumsum() - 1
        edge_stays = stays[first] & stays[second]
        first, second = new_numbers[first[edge_stays]], new_numbers[second[edge_stays]]
        left, weights = left[stays], weights[stays]
    return np.concatenate(rounds)
