"""First-fit colouring on adjacency lists."""

import numpy as np

from thetabound.graphs.local_search.adjacency_lists import AdjacencyLists
from thetabound.model.arrays import Ints
from thetabound.runtime.jit import kernel


def first_fit(graph: AdjacencyLists, sequence: Ints) -> Ints:
    """Give each vertex in turn the least colour that none of its neighbours has."""
    colours = np.full(graph.order, graph.order, dtype=np.int64)
    _first_fit(
        graph.starts, graph.neighbours, sequence, np.full(graph.order + 1, -1, dtype=np.int64), colours
    )
    return colours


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
    first_fit(AdjacencyLists.from_edges(2, np.array([[0, 1]])), np.arange(2))
