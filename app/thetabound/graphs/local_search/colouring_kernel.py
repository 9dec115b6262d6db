"""Compiled greedy colourings: DSATUR on a matrix, and first fit on adjacency lists."""

import numpy as np

from thetabound.graphs.local_search.adjacency_lists import AdjacencyLists
from thetabound.model.arrays import Ints, Mask
from thetabound.runtime.jit import kernel


def dsatur(compatible: Mask, priorities: Ints) -> Ints:
    """Colour next the vertex of highest priority. Each new colour around a vertex adds the order to it."""
    order = len(priorities)
    colours = np.zeros(order, dtype=np.int64)
    _dsatur(compatible, priorities.copy(), np.zeros((order, order), dtype=np.bool_), colours)
    return colours


def first_fit(graph: AdjacencyLists, sequence: Ints) -> Ints:
    """Give each vertex in turn the least colour that none of its neighbours has."""
    colours = np.full(graph.order, graph.order, dtype=np.int64)
    _first_fit(
        graph.starts, graph.neighbours, sequence, np.full(graph.order + 1, -1, dtype=np.int64), colours
    )
    return colours


@kernel(_nrt=False, no_cfunc_wrapper=True)
def _dsatur(compatible: Mask, priorities: Ints, blocked: Mask, colours: Ints) -> None:
    """`blocked[c, v]` says that v is compatible with a vertex of colour c."""
    order = len(colours)
    for _ in range(order):
        vertex, highest = 0, -1
        for other in range(order):
            if priorities[other] > highest:
                vertex, highest = other, priorities[other]
        colour = 0
        while blocked[colour, vertex]:
            colour += 1
        colours[vertex] = colour
        priorities[vertex] = -(1 << 62)
        for other in range(order):
            priorities[other] += order * (compatible[vertex, other] > blocked[colour, other])
            blocked[colour, other] |= compatible[vertex, other]


@kernel(_nrt=False, no_cfunc_wrapper=True)
def _first_fit(starts: Ints, neighbours: Ints, sequence: Ints, blocked_for: Ints, colours: Ints) -> None:
    """`blocked_for[c]` is the last vertex that had a neighbour of colour c."""
    for index in range(len(sequence)):
        vertex = sequence[index]
        for arc in range(starts[vertex], starts[vertex + 1]):
            blocked_for[colours[neighbours[arc]]] = vertex
        colour = 0
        while blocked_for[colour] == vertex:
            colour += 1
        colours[vertex] = colour


def warm_up() -> None:
    dsatur(np.zeros((1, 1), dtype=np.bool_), np.zeros(1, dtype=np.int64))
    first_fit(AdjacencyLists.from_edges(2, np.array([[0, 1]])), np.arange(2))
