"""The colouring bound. No two vertices of one colour are compatible, so a solution has at most one of each.

It therefore weighs at most Σ_c W_c, where W_c is the largest weight of the colour c.

The same sum bounds θ⁺, and so θ and θ′. Let v_i be the Gram vectors of a feasible X, and t_c the sum of X_ii
over the colour c. Within a colour ⟨v_i, v_j⟩ ≤ 0, so its part of Σ √w_i v_i has a length of at most
√(W_c t_c). Since Σ t_c = 1, Cauchy–Schwarz gives sᵀXs = ‖Σ √w_i v_i‖² ≤ Σ_c W_c.
"""

import numpy as np

from thetabound.checker.rounding import sum_up
from thetabound.model.arrays import Floats, Ints


def colouring_bound(weights: Floats, colours: Ints) -> float:
    """The sum of each colour's largest weight, rounded up. Colours are from 0 to len(weights) − 1."""
    largest = np.zeros(len(weights))
    np.maximum.at(largest, colours, weights)
    return sum_up(largest.tolist())


def is_proper(kind: str, edges: tuple[Ints, Ints], colours: Ints) -> bool:
    """Whether no two vertices of one colour are compatible. `edges` are the graph's own, each listed once."""
    first, second = edges
    edges_within_colours = int(np.count_nonzero(colours[first] == colours[second]))
    if kind == "clique":
        return edges_within_colours == 0
    # For a stable set, every pair of one colour must be an edge.
    sizes = np.bincount(colours)
    pairs_within_colours = int(sizes @ (sizes - 1)) // 2
    return edges_within_colours == pairs_within_colours
