"""Exact search in plain Python, with the bounds of greedy colourings.

It serves small graphs, which are done before numba would have loaded, and weights of any size.
Its proof lists every node, as a record `colouring_tree`.
"""

import math
from fractions import Fraction

import numpy as np

from thetabound.checker.colouring_tree import integer_weights
from thetabound.graphs.branch.peeling import peeling_order
from thetabound.graphs.branch.search_attempt import SearchAttempt, stated
from thetabound.model.arrays import Floats, Mask
from thetabound.model.bitsets import as_bitsets
from thetabound.runtime.run import Run

# The record stores vertices and counts as bytes, so this must stay under 256.
LARGEST_PLAIN_ORDER = 100
NODES_BETWEEN_POLLS = 256
# In nominal seconds.
WORK_PER_VERTEX = 1e-5
WORK_PER_NODE = 2e-5


def search_plainly(
    compatible: Mask, weights: Floats, budget: Fraction, most_nodes: int, run: Run
) -> SearchAttempt:
    """Show that no clique weighs over `budget`, or find the heaviest, within this many nodes."""
    # A colour opens with its last vertex, which must be its heaviest.
    by_degree = peeling_order(compatible, weights)
    order = by_degree[np.argsort(weights[by_degree], kind="stable")]
    whole_weights, scale = integer_weights(weights[order])
    graph = _Graph(as_bitsets(compatible.take(order, 0).take(order, 1)), whole_weights)

    attempt = SearchAttempt(work=WORK_PER_VERTEX * len(order))
    best_weight = math.floor(budget * scale)
    splits: list[int] = []
    # Each node is a candidate set, the weight of its current clique, and that clique.
    pending: list[tuple[int, int, tuple[int, ...]]] = [((1 << len(order)) - 1, 0, ())]
    for node in range(1, most_nodes + 1):
        attempt.work += WORK_PER_NODE
        candidates, weight, clique = pending.pop()
        if weight > best_weight:
            best_weight, attempt.clique = weight, order[list(clique)]
        branching_vertices = graph.branching_vertices(candidates, best_weight - weight)
        splits += [len(branching_vertices), *branching_vertices]
        branches = []
        for vertex in branching_vertices:
            candidates ^= 1 << vertex
            branch = candidates & graph.neighbours[vertex]
            branches.append((branch, weight + whole_weights[vertex], (*clique, vertex)))
        pending += reversed(branches)
        if not pending:
            attempt.bound = stated(Fraction(best_weight, scale))
            arrays = {"order": order.astype(np.uint8), "splits": np.array(splits, np.uint8)}
            attempt.records = [{"method": "colouring_tree", **arrays}]
            break
        if node % NODES_BETWEEN_POLLS == 0 and run.interruption():
            break
    return attempt


class _Graph:
    """Sets of vertices are Python integers."""

    def __init__(self, neighbours: list[int], weights: list[int]) -> None:
        self.neighbours = neighbours
        self._weights = weights
        self._is_uniform = len(set(weights)) <= 1
        self._bits = [1 << vertex for vertex in range(len(weights))]
        every_vertex = (1 << len(weights)) - 1
        self._non_neighbours = [
            every_vertex ^ row ^ bit for row, bit in zip(neighbours, self._bits, strict=True)
        ]

    def branching_vertices(self, candidates: int, remaining_weight: int) -> list[int]:
        """The vertices of the colours that do not fit in the remaining weight, last colour first.

        The checker colours what is left again, and gets the same colours: they do not depend on the others.
        """
        colours = self._greedy_colours(candidates)
        if not self._is_uniform:
            # The colours that cost least for each vertex are fitted first.
            colours.sort(key=lambda members: self._weights[members[0]] // len(members))
        unfitted = []
        for members in colours:
            cost = self._weights[members[0]]
            if cost <= remaining_weight:
                remaining_weight -= cost
            else:
                unfitted += members
        return unfitted[::-1]

    def _greedy_colours(self, uncoloured: int) -> list[list[int]]:
        bits, non_neighbours = self._bits, self._non_neighbours
        colours = []
        while uncoloured:
            joinable, members = uncoloured, []
            while joinable:
                vertex = joinable.bit_length() - 1
                uncoloured ^= bits[vertex]
                joinable &= non_neighbours[vertex]
                members.append(vertex)
            colours.append(members)
        return colours
