"""Greedy cliques in the neighbourhoods of a large sparse graph, whose complement would not fit in memory.

In a degeneracy order, every clique lies among the later neighbours of its first vertex, and those are few.
"""

import numpy as np

from thetabound.graphs.local_search.adjacency_lists import AdjacencyLists
from thetabound.model.arrays import Ints
from thetabound.runtime.jit import kernel

SECONDS_PER_OPERATION = 3e-9
# The places of the kernel's counters.
BEST_WEIGHT, BEST_SIZE, VISITS, RANDOM = range(4)


class NeighbourhoodSearch:
    """Passes over the vertices, from the innermost core outwards. Passes after the first are randomised."""

    def __init__(self, graph: AdjacencyLists, weights: Ints, degeneracy_order: Ints, seed: int) -> None:
        self._weights, self._sequence = weights, degeneracy_order[::-1].copy()
        rank = np.empty(graph.order, dtype=np.int32)
        rank[degeneracy_order] = np.arange(graph.order)
        is_later = rank[graph.neighbours] > np.repeat(rank, np.diff(graph.starts))
        self._later = graph.neighbours[is_later]
        self._starts = np.concatenate([[0], np.cumsum(is_later, dtype=np.int64)])[graph.starts]
        most = int(np.diff(self._starts).max()) + 1
        self._local_index = np.full(graph.order, -1, dtype=np.int32)
        self._adjacent = np.zeros((most, most), dtype=np.uint8)
        self._candidates, self._clique, self._best = np.zeros((3, most), dtype=np.int64)
        self._counters = np.array([0, 0, 0, seed], dtype=np.int64)

    @property
    def best_weight(self) -> int:
        return int(self._counters[BEST_WEIGHT])

    @property
    def passes(self) -> float:
        return int(self._counters[VISITS]) / len(self._sequence)

    def best(self) -> Ints:
        return self._best[: self._counters[BEST_SIZE]].copy()

    def advance(self, work: float) -> float:
        operations = _grow_cliques(
            self._starts, self._later, self._weights, self._sequence, self._local_index, self._adjacent,
            self._candidates, self._clique, self._best, self._counters, int(work / SECONDS_PER_OPERATION) + 1,
        )  # fmt: skip
        return operations * SECONDS_PER_OPERATION


@kernel(_nrt=False, no_cfunc_wrapper=True)
def _grow_cliques(
    starts: Ints,
    later: Ints,
    weights: Ints,
    sequence: Ints,
    local_index: Ints,
    adjacent: Ints,
    candidates: Ints,
    clique: Ints,
    best: Ints,
    counters: Ints,
    budget: int,
) -> int:
    """Grow one clique from each vertex in turn, until the budget is spent. Returns the operations."""
    operations, random = 0, counters[RANDOM]
    while operations < budget:
        root = sequence[counters[VISITS] % len(sequence)]
        noise = 0.0 if counters[VISITS] < len(sequence) else 0.5 / 2**31
        counters[VISITS] += 1
        first, count = starts[root], starts[root + 1] - starts[root]
        operations += 20 + 2 * count
        reach = weights[root]
        for index in range(count):
            reach += weights[later[first + index]]
        if reach <= counters[BEST_WEIGHT]:
            continue

        # The adjacency matrix of the later neighbours.
        for index in range(count):
            local_index[later[first + index]] = candidates[index] = index
            for other in range(count):
                adjacent[index, other] = 0
        for index in range(count):
            vertex = later[first + index]
            operations += 20 + starts[vertex + 1] - starts[vertex]
            for arc in range(starts[vertex], starts[vertex + 1]):
                other = local_index[later[arc]]
                if other >= 0:
                    adjacent[index, other] = adjacent[other, index] = 1
        for index in range(count):
            local_index[later[first + index]] = -1

        # Take the candidate that is worth most: its own weight, and half of the candidates that it keeps.
        clique[0], size, weight = root, 1, weights[root]
        while count > 0 and reach > counters[BEST_WEIGHT]:
            chosen, highest = 0, 0.0
            for index in range(count):
                worth = 2 * weights[later[first + candidates[index]]]
                for other in range(count):
                    worth += (
                        adjacent[candidates[index], candidates[other]]
                        * weights[later[first + candidates[other]]]
                    )
                random = random * 6364136223846793005 + 1442695040888963407  # Knuth's generator, modulo 2^64
                score = worth * (1 + noise * ((random >> 33) & 0x7FFFFFFF))
                if score > highest:
                    chosen, highest = candidates[index], score
            operations += count * count // 2
            clique[size] = later[first + chosen]
            weight += weights[clique[size]]
            size += 1
            kept, reach = 0, weight
            for index in range(count):
                if adjacent[chosen, candidates[index]]:
                    candidates[kept] = candidates[index]
                    reach += weights[later[first + candidates[index]]]
                    kept += 1
            count = kept
        if weight > counters[BEST_WEIGHT]:
            counters[BEST_WEIGHT], counters[BEST_SIZE] = weight, size
            for index in range(size):
                best[index] = clique[index]
    counters[RANDOM] = random
    return operations


def warm_up() -> None:
    graph = AdjacencyLists.from_edges(2, np.array([[0, 1]]))
    NeighbourhoodSearch(graph, np.ones(2, dtype=np.int64), np.arange(2), 0).advance(0.0)
