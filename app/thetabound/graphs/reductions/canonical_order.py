"""Numbers a graph's vertices so that isomorphic graphs usually come out the same.

Colours are refined, and ties are broken by singling out a vertex. There is no backtracking, so two isomorphic
graphs may come out differently. That costs a second solve, and nothing else.
"""

import numpy as np

from thetabound.model.arrays import Floats, Ints
from thetabound.model.graph import Graph

# Each round walks every edge.
MOST_ROUNDS = 200


def canonical_order(edges: Ints, weights: Floats) -> tuple[Ints, bytes]:
    """The vertices in their new order, and the renumbered graph as bytes."""
    order = len(weights)
    tails, heads = edges.ravel(), edges[:, ::-1].ravel()
    # Sums of these stand for multisets of colours. They are whole and small, so the sums are exact.
    codes = np.random.default_rng(0).integers(2**30, size=order + 1)
    colours = np.unique(weights, return_inverse=True)[1]
    for _ in range(MOST_ROUNDS):
        count = int(colours.max()) + 1
        if count == order:
            break
        around = np.bincount(tails, codes[colours[heads]], order).astype(np.int64) % 2**31
        colours = np.unique(colours << 31 | around, return_inverse=True)[1]
        if colours.max() + 1 == count:
            tied = np.flatnonzero(np.bincount(colours) > 1)[0]
            colours[np.argmax(colours == tied)] = count
    vertices = np.argsort(colours, kind="stable")
    renumbered = Graph.from_pairs(range(order), np.argsort(vertices)[edges]).edges
    return vertices, renumbered.tobytes() + weights[vertices].tobytes() + order.to_bytes(4)
