"""Greedy cliques in the neighbourhoods of a large sparse graph, whose complement would not fit in memory.

In a degeneracy order, every clique lies among the later neighbours of its first vertex, and those are few.
"""

import numpy as np

from thetabound.graphs.local_search.adjacency_lists import AdjacencyLists
from thetabound.model.arrays import Ints
from thetabound.runtime.jit import kernel

# After the first pass, each candidate's worth is raised by a random share up to this.
NOISE = 0.5
SECONDS_PER_OPERATION = 3e-9
# The places of the kernel's counters.
BEST_WEIGHT, BEST_SIZE, VISITS, NEXT_ROOT, RANDOM = range(5)


class NeighbourhoodSearch:
    """A root's reach is its weight with that of its later neighbours.

    A pass visits the roots whose reach beats the best clique, highest first. Later passes are randomised.
    """

    def __init__(self, graph: AdjacencyLists, weights: Ints, degeneracy_order: Ints, seed: int) -> None:
        self._weights = weights
        self._seconds_per_operation = SECONDS_PER_OPERATION * graph.cache_slowdown
        rank = np.empty(graph.order, dtype=np.int32)
        rank[degeneracy_order] = np.arange(graph.order)
        is_later = rank[graph.neighbours] > np.repeat(rank, np.diff(graph.starts))
        later_arcs = np.flatnonzero(is_later)
        self._later, self._starts = graph.neighbours[later_arcs], np.searchsorted(later_arcs, graph.starts)
        # The running sum may wrap around, but its differences are right.
        running_sum = np.concatenate([[0], np.cumsum(weights[self._later])])
        self._reaches = weights + np.diff(running_sum[self._starts])
        self._roots = np.argsort(-self._reaches, kind="stable")
        most = int(np.diff(self._starts).max()) + 1
        self._local_index = np.zeros(graph.order, dtype=np.int32)
        self._adjacent = np.zeros((most, most), dtype=np.int64)
        self._clique, self._best, self._candidates = np.zeros((3, most), dtype=np.int64)
        self._local_weights, self._worth = np.zeros((2, most), dtype=np.int64)
        self._counters = np.array([0, 0, 0, 0, seed], dtype=np.int64)

    @property
    def is_optimal(self) -> bool:
        return bool(self._reaches[self._roots[0]] <= self._counters[BEST_WEIGHT])

    def best(self) -> Ints:
        return self._best[: self._counters[BEST_SIZE]].copy()

    def advance(self, work: float) -> float:
        operations = _grow_cliques(
            self._starts, self._later, self._weights, self._roots, self._reaches, self._local_index,
            self._adjacent, self._local_weights, self._worth, self._candidates, self._clique, self._best,
            self._counters, int(work / self._seconds_per_operation) + 1,
        )  # fmt: skip
        return operations * self._seconds_per_operation


@kernel(_nrt=False, no_cfunc_wrapper=True)
def _grow_cliques(
    starts: Ints,
    later: Ints,
    weights: Ints,
    roots: Ints,
    reaches: Ints,
    local_index: Ints,
    adjacent: Ints,
    local_weights: Ints,
    worth: Ints,
    candidates: Ints,
    clique: Ints,
    best: Ints,
    counters: Ints,
    budget: int,
) -> int:
    """Grow one clique from each root in turn, until the budget is spent. Returns the operations.

    A clique takes the candidate that is worth most: twice its weight, plus that of the candidates it keeps.
    Nothing is cleared between visits. An entry of `adjacent` counts only if it holds this visit's number, and
    one of `local_index` only if it points back at its vertex.
    """
    operations, random = 0, counters[RANDOM]
    while operations < budget and reaches[roots[0]] > counters[BEST_WEIGHT]:
        if counters[NEXT_ROOT] == len(roots) or reaches[roots[counters[NEXT_ROOT]]] <= counters[BEST_WEIGHT]:
            counters[NEXT_ROOT] = 0
        root = roots[counters[NEXT_ROOT]]
        is_first_pass = counters[VISITS] == counters[NEXT_ROOT]
        noise = 0.0 if is_first_pass else NOISE / 2**31
        counters[NEXT_ROOT] += 1
        counters[VISITS] += 1
        first, count, reach = starts[root], starts[root + 1] - starts[root], reaches[root]
        operations += 20 + 2 * count

        # The adjacency matrix of the later neighbours, and what each is worth.
        for index in range(count):
            local_index[later[first + index]] = candidates[index] = index
            local_weights[index] = weights[later[first + index]]
            worth[index] = 2 * local_weights[index]
        for index in range(count):
            vertex = later[first + index]
            operations += 20 + starts[vertex + 1] - starts[vertex]
            for arc in range(starts[vertex], starts[vertex + 1]):
                other = local_index[later[arc]]
                if other < count and later[first + other] == later[arc]:
                    adjacent[index, other] = adjacent[other, index] = counters[VISITS]
                    worth[index] += local_weights[other]
                    worth[other] += local_weights[index]

        clique[0], size, weight = root, 1, weights[root]
        while count > 0 and reach > counters[BEST_WEIGHT]:
            chosen, highest = 0, 0.0
            for index in range(count):
                random = random * 6364136223846793005 + 1442695040888963407  # Knuth's generator, modulo 2^64
                score = worth[candidates[index]] * (1 + noise * ((random >> 33) & 0x7FFFFFFF))
                if score > highest:
                    chosen, highest = candidates[index], score
            operations += 3 * count
            clique[size] = later[first + chosen]
            weight += local_weights[chosen]
            reach += local_weights[chosen]
            size += 1
            # Drop the chosen vertex and its non-neighbours, and take their weight from the others' worth.
            for index in range(count - 1, -1, -1):
                dropped = candidates[index]
                if adjacent[chosen, dropped] != counters[VISITS]:
                    count -= 1
                    candidates[index] = candidates[count]
                    reach -= local_weights[dropped]
                    operations += count
                    for other in range(count):
                        is_adjacent = adjacent[dropped, candidates[other]] == counters[VISITS]
                        worth[candidates[other]] -= is_adjacent * local_weights[dropped]
        if weight > counters[BEST_WEIGHT]:
            counters[BEST_WEIGHT], counters[BEST_SIZE] = weight, size
            for index in range(size):
                best[index] = clique[index]
    counters[RANDOM] = random
    return operations


def warm_up() -> None:
    graph = AdjacencyLists.from_edges(2, np.array([[0, 1]]))
    NeighbourhoodSearch(graph, np.ones(2, dtype=np.int64), np.arange(2), 0).advance(0.0)
