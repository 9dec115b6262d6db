"""The colouring bound: a solution takes at most one vertex of each colour. It also bounds θ."""

import numpy as np

from thetabound.checker.rounding import sum_up
from thetabound.model.arrays import Floats, Ints


def colouring_bound(weights: Floats, colours: Ints) -> float:
    """The sum of each colour's largest weight, rounded up."""
    largest = np.zeros(len(weights))
    np.maximum.at(largest, colours, weights)
    return sum_up(largest.tolist())


def is_proper(kind: str, edges: tuple[Ints, Ints], colours: Ints) -> bool:
    """Whether no two vertices of one colour can be chosen together. `edges` are the graph's own."""
    inside = int(np.count_nonzero(colours[edges[0]] == colours[edges[1]]))
    sizes = np.bincount(colours)
    return inside == (0 if kind == "clique" else int(sizes @ (sizes - 1)) // 2)
