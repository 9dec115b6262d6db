"""Partition crossover: the best of two stable sets, part by part.

The vertices in exactly one of the two sets fall into connected components. No edge joins two components, or a
component and a vertex of both sets. So each component may take its heavier side. On a large sparse graph,
this keeps the gains of a search that has lost more elsewhere.
"""

import numpy as np

from thetabound.graphs.local_search.adjacency_lists import AdjacencyLists
from thetabound.model.arrays import Ints, Mask
from thetabound.runtime.jit import kernel

SECONDS_PER_OPERATION = 3e-9


def cross_over(graph: AdjacencyLists, weights: Ints, kept: Mask, other: Mask) -> tuple[int, float]:
    """Give `kept` each part of `other` that is at least as heavy. If that gains weight, make `kept` maximal.

    Returns the weight gained, and the work.
    """
    differs = kept ^ other
    queue = np.empty(graph.order, dtype=np.uint32)
    gained, operations = _cross_over(graph.starts, graph.neighbours, weights, kept, differs, queue)
    return gained, (operations * graph.cache_slowdown + graph.order / 2) * SECONDS_PER_OPERATION


@kernel(_nrt=False, no_cfunc_wrapper=True)
def _cross_over(
    starts: Ints, neighbours: Ints, weights: Ints, kept: Mask, differs: Mask, queue: Ints
) -> tuple[int, int]:
    """A breadth-first search lists each component in `queue`, and clears it from `differs`."""
    gained = operations = 0
    for root in range(len(weights)):
        if not differs[root]:
            continue
        differs[root] = False
        queue[0] = root
        visited, size, gain = 0, 1, 0
        while visited < size:
            vertex = queue[visited]
            visited += 1
            gain += -weights[vertex] if kept[vertex] else weights[vertex]
            operations += 10 + starts[vertex + 1] - starts[vertex]
            for arc in range(np.uint64(starts[vertex]), np.uint64(starts[vertex + 1])):
                if differs[neighbours[arc]]:
                    differs[neighbours[arc]] = False
                    queue[size] = neighbours[arc]
                    size += 1
        if gain >= 0:
            gained += gain
            for index in range(size):
                kept[queue[index]] = not kept[queue[index]]
    for vertex in range(len(weights) if gained else 0):
        if not kept[vertex]:
            arc = starts[vertex]
            while arc < starts[vertex + 1] and not kept[neighbours[arc]]:
                arc += 1
            operations += 2 + arc - starts[vertex]
            if arc == starts[vertex + 1]:
                kept[vertex] = True
                gained += weights[vertex]
    return gained, operations


def warm_up() -> None:
    graph = AdjacencyLists.from_edges(2, np.array([[0, 1]]))
    cross_over(graph, np.ones(2, dtype=np.int64), np.array([True, False]), np.array([False, True]))
