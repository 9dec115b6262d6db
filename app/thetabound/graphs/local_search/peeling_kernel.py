"""Greedy methods that take a graph apart, always at the vertex with the fewest neighbours for its appeal."""

import numpy as np

from thetabound.graphs.local_search.adjacency_lists import AdjacencyLists, remembered
from thetabound.model.arrays import Floats, Ints
from thetabound.runtime.jit import kernel

# What leaves the graph together with the vertex that is picked.
NOTHING, NEIGHBOURS, CLIQUE = 0, 1, 2
# A vertex waits in the bucket RESOLUTION × log((degree + 1) / appeal). Degrees up to about this differ.
RESOLUTION = 64


@remembered
def degeneracy_order(graph: AdjacencyLists) -> Ints:
    """Each vertex has the least degree, to within 2%, in the graph without those before it."""
    return _peeled(graph, np.ones(graph.order), NOTHING)[0]


def greedy_stable_set(graph: AdjacencyLists, appeal: Floats) -> Ints:
    """A maximal stable set. `appeal` is positive: the weights, or what a relaxation makes of them."""
    return _peeled(graph, appeal, NEIGHBOURS)[0]


def greedy_clique_cover(graph: AdjacencyLists, weights: Floats) -> Ints:
    """Each vertex's clique. The cliques are numbered from 0."""
    return _peeled(graph, weights, CLIQUE)[1]


def _peeled(graph: AdjacencyLists, appeal: Floats, companions: int) -> tuple[Ints, Ints]:
    """The vertices picked, in order, and for each vertex the number of the pick with which it left."""
    order, degrees = graph.order, np.diff(graph.starts).astype(np.int32)
    handicaps = (RESOLUTION * (np.log(appeal.max()) - np.log(appeal))).astype(np.int32)
    log_degrees = (RESOLUTION * np.log(np.arange(1, degrees.max() + 2))).astype(np.int32)
    tops = np.full(handicaps.max() + log_degrees[-1] + 1, -1, dtype=np.int64)
    # A vertex is queued once, and at most once more for each edge that it loses.
    entries = np.empty((order + len(graph.neighbours) // 2, 2), dtype=np.int32)
    picks, rounds = np.empty(order, dtype=np.int64), np.full(order, -1, dtype=np.int32)
    leaving, links = np.empty(order, dtype=np.uint32), np.zeros(order, dtype=np.int32)
    count = _peel(
        graph.starts, graph.neighbours, companions, degrees, handicaps, log_degrees,
        tops, entries, leaving, links, picks, rounds,
    )  # fmt: skip
    return picks[:count], rounds.astype(np.int64)


@kernel(_nrt=False, no_cfunc_wrapper=True)
def _peel(
    starts: Ints,
    neighbours: Ints,
    companions: int,
    degrees: Ints,
    handicaps: Ints,
    log_degrees: Ints,
    tops: Ints,
    entries: Ints,
    leaving: Ints,
    links: Ints,
    picks: Ints,
    rounds: Ints,
) -> int:
    """Each bucket is a stack: `tops` has its last entry, and an entry is (vertex, the entry under it).

    An entry whose vertex has left is skipped. Returns the number of picks.
    """
    used = len(degrees)
    for vertex in range(used):
        bucket = handicaps[vertex] + log_degrees[degrees[vertex]]
        entries[vertex, 0] = vertex
        entries[vertex, 1] = tops[bucket]
        tops[bucket] = vertex
    count = lowest = 0
    while lowest < len(tops):
        entry = tops[lowest]
        if entry < 0:
            lowest += 1
            continue
        tops[lowest] = entries[entry, 1]
        picked = entries[entry, 0]
        if rounds[picked] >= 0:
            continue
        picks[count] = leaving[0] = picked
        rounds[picked] = count
        size = 1
        while companions != NOTHING:
            # A clique grows by the heaviest vertex of least degree that is linked to all of its members.
            newest, chosen, least = leaving[size - 1], -1, 1 << 62
            for arc in range(starts[newest], starts[newest + 1]):
                other = neighbours[arc]
                if rounds[other] >= 0:
                    continue
                if companions == NEIGHBOURS:
                    rounds[other] = count
                    leaving[size] = other
                    size += 1
                elif links[other] == size - 1:
                    links[other] = size
                    rank = (handicaps[other] << 32) + degrees[other]
                    if rank < least:
                        chosen, least = other, rank
            if chosen < 0:
                break
            rounds[chosen] = count
            leaving[size] = chosen
            size += 1
        count += 1
        for index in range(size):
            for arc in range(starts[leaving[index]], starts[leaving[index] + 1]):
                other = neighbours[arc]
                if rounds[other] < 0:
                    links[other] = 0
                    degrees[other] -= 1
                    bucket = handicaps[other] + log_degrees[degrees[other]]
                    entries[used, 0] = other
                    entries[used, 1] = tops[bucket]
                    tops[bucket] = used
                    used += 1
                    if bucket < lowest:
                        lowest = bucket
    return count


def warm_up() -> None:
    degeneracy_order(AdjacencyLists.from_edges(2, np.array([[0, 1]])))
