"""A quick colouring. It is every bound's first value, and often meets the witness with no SDP."""

import numpy as np

from thetabound.model.arrays import Floats, Ints, Mask


def greedy_colours(compatible: Mask, weights: Floats) -> Ints:
    """Colour next the vertex that has the most colours around it (Brélaz's rule), heaviest first."""
    order = len(weights)
    rank = np.argsort(np.lexsort((compatible.sum(axis=1), weights)))
    priority = rank.astype(np.float64) * (1 if np.ptp(weights) == 0 else order * order)
    blocked = np.zeros((order, order), dtype=np.bool_)
    colours = np.zeros(order, dtype=np.int64)
    for _ in range(order):
        vertex = int(priority.argmax())
        colours[vertex] = colour = int(blocked[:, vertex].argmin())
        priority[compatible[vertex] > blocked[colour]] += order
        blocked[colour] |= compatible[vertex]
        priority[vertex] = -np.inf
    return colours
