"""Add and swap moves with vertex penalties, for unweighted graphs (after Pullan and Hoos).

A round grows a stable set from one vertex, and then swaps vertices along its plateau. The vertices of the
last set are penalised, and the least penalised vertex is preferred. So every vertex gets its turn, and the
search finds solutions that are hidden among the vertices which greedy methods avoid.
"""

import numpy as np

from thetabound.graphs.local_search.adjacency_lists import AdjacencyLists, padded_order
from thetabound.model.arrays import Ints, Mask
from thetabound.runtime.jit import kernel

# A vertex's key is an int32, and the least key is the next move. From the top, its fields are:
# the number of its neighbours in the set, its penalty, and the vertex's own number.
# A count that overflows makes its key negative, which only ends the round.
CONFLICT_SHIFT, PENALTY_SHIFT = 20, 13
CONFLICT, PENALTY = 1 << CONFLICT_SHIFT, 1 << PENALTY_SHIFT
PENALTY_FIELD = CONFLICT - PENALTY
MAX_ORDER = 1 << PENALTY_SHIFT
# A vertex that was chosen in this round counts two more conflicts, so that it is not chosen again.
CHOSEN = 2 * CONFLICT
# Penalties fall by one every few rounds. The delay adapts, to keep this share of the vertices penalised.
PENALISED_SHARE = 0.75
SECONDS_PER_OPERATION = 0.25e-9
OPERATIONS_PER_MOVE = 250
# The places of the kernel's counters.
BEST_SIZE, LAST_VERTEX, DELAY, ROUNDS_LEFT, RANDOM = range(5)


class PenaltySearch:
    """All weights must be equal, and the graph has at most MAX_ORDER vertices."""

    def __init__(self, graph: AdjacencyLists, seed: int) -> None:
        # An add is a swap that evicts the last row, which is empty.
        # The padding conflicts twice with each vertex, so it is never chosen.
        self._adjacent = np.zeros((graph.order + 1, padded_order(graph.order)), dtype=np.uint8)
        self._adjacent[:-1, graph.order :] = 2
        self._adjacent[graph.tails(), graph.neighbours] = 1
        self._keys = np.arange(padded_order(graph.order), dtype=np.int32)
        self._members = np.zeros(graph.order, dtype=np.int64)
        self._best = np.zeros(graph.order, dtype=np.int64)
        self._counters = np.array([0, seed % graph.order, 2, 2, seed], dtype=np.int64)

    def solution(self) -> Mask:
        """The largest stable set of all rounds."""
        stable = np.zeros(len(self._members), dtype=np.bool_)
        stable[self._best[: self._counters[BEST_SIZE]]] = True
        return stable

    def advance(self, work: float, record: int) -> float:
        budget = int(work / SECONDS_PER_OPERATION) + 1
        operations = _play_rounds(
            self._adjacent, self._keys, self._members, self._best, self._counters, budget
        )
        return operations * SECONDS_PER_OPERATION


@kernel(_nrt=False, no_cfunc_wrapper=True)
def _play_rounds(adjacent: Ints, keys: Ints, members: Ints, best: Ints, counters: Ints, budget: int) -> int:
    """Whole rounds, until the budget is spent. Between rounds, `keys` counts no conflicts."""
    order = len(members)
    operations, random = 0, counters[RANDOM]
    while operations < budget:
        vertex = counters[LAST_VERTEX]
        size = swaps = conflicts = 0
        while conflicts == 0 or (conflicts == 1 and swaps < size):
            if conflicts == 0:
                place, evicted = size, order
                size += 1
                swaps = 0
            else:
                place = 0
                while not adjacent[vertex, members[place]]:
                    place += 1
                evicted = members[place]
                swaps += 1
            members[place] = counters[LAST_VERTEX] = vertex
            keys[vertex] += CHOSEN
            if size > counters[BEST_SIZE]:
                counters[BEST_SIZE] = size
                for index in range(size):
                    best[index] = members[index]

            # One pass counts the new conflicts and finds the least key. The salt breaks ties at random.
            random = random * 6364136223846793005 + 1442695040888963407  # Knuth's generator, modulo 2^64
            salt = (random >> 40) & (MAX_ORDER - 1)
            least = np.int32(0x7FFFFFFF)
            for other in range(len(keys)):
                change = np.int32(adjacent[vertex, other]) - np.int32(adjacent[evicted, other])
                keys[other] += change << CONFLICT_SHIFT
                key = np.int32(keys[other] ^ salt)
                least = key if key < least else least
            vertex = (int(least) & (MAX_ORDER - 1)) ^ salt
            conflicts = int(least) >> CONFLICT_SHIFT
            operations += len(keys) + OPERATIONS_PER_MOVE

        for index in range(size):
            if keys[members[index]] & PENALTY_FIELD != PENALTY_FIELD:
                keys[members[index]] += PENALTY
        counters[ROUNDS_LEFT] -= 1
        relief = PENALTY if counters[ROUNDS_LEFT] == 0 else 0
        penalised = 0
        for other in range(len(keys)):
            penalty = (keys[other] & PENALTY_FIELD) - relief
            keys[other] = (penalty if penalty > 0 else 0) | (keys[other] & (MAX_ORDER - 1))
            penalised += penalty > 0
        if relief:
            if penalised < PENALISED_SHARE * order:
                counters[DELAY] += 1
            elif counters[DELAY] > 1:
                counters[DELAY] -= 1
            counters[ROUNDS_LEFT] = counters[DELAY]
    counters[RANDOM] = random
    return operations


def warm_up() -> None:
    graph = AdjacencyLists.from_edges(2, np.array([[0, 1]]))
    PenaltySearch(graph, 0).advance(0.0, 1)
