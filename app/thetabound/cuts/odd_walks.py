"""Short odd cycles, as shortest paths between the two copies of a vertex in a graph's double cover."""

from collections.abc import Iterator

import numpy as np

from thetabound.model.arrays import Floats, Ints, Mask

# Dijkstra's algorithm may visit about this many edges in all, over its sources.
EDGE_VISITS = 3_000_000


def odd_cycles(edges: Mask, lengths: Floats, limit: float, random: np.random.Generator) -> Iterator[Ints]:
    """Distinct odd cycles, in order, that are shorter than `limit`. Lengths must be positive."""
    first, second = np.nonzero(edges)
    order = len(edges)
    if len(first) < 10:
        return
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    ends = np.concatenate([first, first + order]), np.concatenate([second + order, second])
    cover = csr_array((np.tile(lengths[first, second], 2), np.array(ends, np.int32)), shape=(2 * order,) * 2)
    sources = random.permutation(np.unique(first))[: max(8, EDGE_VISITS // (2 * len(first)))]
    distances, parents = dijkstra(cover, indices=sources, return_predecessors=True, limit=limit)
    seen = set()
    for source, distance, parent in zip(sources.tolist(), distances, parents, strict=True):
        if distance[source + order] < limit:
            walk, place = [source], source + order
            while place != source:
                place = int(parent[place])
                walk.append(place % order)
            if (members := frozenset(cycle := _innermost(walk))) not in seen:
                seen.add(members)
                yield np.array(cycle)


def _innermost(walk: list[int]) -> list[int]:
    """The first cycle to close. A shortest path meets a vertex again only in its other copy, so it is odd."""
    places: dict[int, int] = {}
    for place, vertex in enumerate(walk):
        if vertex in places:
            return walk[places[vertex] : place]
        places[vertex] = place
    raise AssertionError("the walk is not closed")
