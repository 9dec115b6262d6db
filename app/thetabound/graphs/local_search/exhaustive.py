"""The heaviest clique of a tiny graph, by a recursion that is quicker than setting up a local search."""

import numpy as np

from thetabound.model.arrays import Ints, Mask

# The recursion meets at most 2^(order / 2 + 1) candidate sets, and usually a few hundred.
MAX_ORDER = 24


def heaviest_clique(compatible: Mask, weights: Ints) -> Ints:
    """Weights are positive integers. Sets of vertices are the bits of an integer."""
    order = len(weights)
    neighbours = (compatible @ (1 << np.arange(order))).tolist()
    # A clique's score is its weight above the bits of its members, so the highest score names its clique.
    scores = [weight << order | 1 << vertex for vertex, weight in enumerate(weights.tolist())]
    known = {0: 0}

    def highest_score(candidates: int) -> int:
        if candidates not in known:
            vertex = candidates.bit_length() - 1
            others = candidates ^ 1 << vertex
            with_vertex = scores[vertex] + highest_score(others & neighbours[vertex])
            known[candidates] = max(with_vertex, highest_score(others))
        return known[candidates]

    score = highest_score((1 << order) - 1)
    return np.array([vertex for vertex in range(order) if score >> vertex & 1])
