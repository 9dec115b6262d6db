"""Simulated annealing on the stable sets of a weighted graph.

A move inserts a vertex v, evicts its neighbours, and refills the set with the vertices that this frees.
A move that loses the weight d is accepted with probability exp(−β d / w_v) / 2. Since the temperature is
relative to w_v, light and heavy parts of a graph are annealed alike.

The refill may win back much of what the eviction loses, but only making the move tells how much. So a move is
made unless a share of the eviction's loss, the caution, already rules it out. A move that fails is undone.
"""

import numpy as np

from thetabound.graphs.local_search.adjacency_lists import AdjacencyLists
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.runtime.jit import kernel

# In each cycle β rises through this range, as the square of the phase: most gains come near the hot end.
# A sweep visits each vertex once.
HOT, COLD = 4.5, 12.0
FIRST_CYCLE_SWEEPS = 30
CYCLE_GROWTH = 1.5
# Caution rises from 0 to 1 as the mean degree goes through this range.
CAUTIOUS_DEGREES = (8, 100)
# A solution from outside is improved from this share of the way through a cycle, so that it does not melt.
POLISHING_PHASE = 0.6
# A record ends a turn only after this many operations a vertex, which pay for copying it.
OPERATIONS_BEFORE_RECORD = 30
# An operation is one arc. Visits and flips cost more, since their branches are hard to predict.
SECONDS_PER_OPERATION = 1.5e-9
OPERATIONS_PER_VISIT, OPERATIONS_PER_FLIP = 10, 15

# ACCEPTANCE[k] is 2^31 times the probability of a move with β d / w_v = k / STEPS_PER_NAT. The last is 0.
STEPS_PER_NAT, LAST_STEP = 16, 383
ACCEPTANCE = (2**30 * np.exp(-np.arange(LAST_STEP + 1) / STEPS_PER_NAT)).astype(np.int64)
# A vertex's `blocking` is the weight of its neighbours in the set, plus MEMBER if it is in the set itself.
MEMBER = 1 << 62
# The places of the kernel's counters.
WEIGHT, LAST_VERTEX, RANDOM = range(3)


class Annealing:
    def __init__(self, graph: AdjacencyLists, weights: Ints, start: Mask, seed: int) -> None:
        self._graph, self._weights = graph, weights
        self._inverse_weights = (STEPS_PER_NAT / weights).astype(np.float32)
        self._caution = float(np.interp(graph.mean_degree, CAUTIOUS_DEGREES, (0, 1)))
        self._blocking = np.zeros(graph.order, dtype=np.int64)
        self._flips = np.empty(graph.order, dtype=np.uint32)
        self._counters = np.array([0, 0, seed], dtype=np.int64)
        self._cycle_sweeps = float(FIRST_CYCLE_SWEEPS)
        self.restart(start)

    def solution(self) -> Mask:
        return self._blocking >= MEMBER

    def restart(self, solution: Mask) -> None:
        """Go on from a stable set."""
        moved = np.flatnonzero(solution != self.solution()).astype(np.uint32)
        starts, neighbours = self._graph.starts, self._graph.neighbours
        _flip(starts, neighbours, self._weights, self._blocking, self._counters, moved, 0, len(moved))
        self._phase = POLISHING_PHASE

    def advance(self, work: float, record: int) -> float:
        seconds_per_operation = SECONDS_PER_OPERATION * self._graph.cache_slowdown
        phase_per_visit = 1 / (self._cycle_sweeps * self._graph.order)
        operations, self._phase = _anneal(
            self._graph.starts, self._graph.neighbours, self._weights, self._inverse_weights, self._caution,
            ACCEPTANCE, self._blocking, self._flips, self._counters, self._phase, phase_per_visit,
            record, int(work / seconds_per_operation) + 1,
        )  # fmt: skip
        if self._phase >= 1:
            self._phase = 0.0
            self._cycle_sweeps *= CYCLE_GROWTH
        return operations * seconds_per_operation


@kernel(_nrt=False, no_cfunc_wrapper=True)
def _flip(
    starts: Ints,
    neighbours: Ints,
    weights: Ints,
    blocking: Ints,
    counters: Ints,
    flips: Ints,
    first: int,
    end: int,
) -> int:
    """Move each vertex of `flips[first:end]` into the set or out of it. Returns the operations."""
    operations = 0
    for index in range(first, end):
        vertex = flips[index]
        change = -weights[vertex] if blocking[vertex] >= MEMBER else weights[vertex]
        blocking[vertex] ^= MEMBER
        counters[WEIGHT] += change
        for arc in range(np.uint64(starts[vertex]), np.uint64(starts[vertex + 1])):
            blocking[neighbours[arc]] += change
        operations += OPERATIONS_PER_FLIP + starts[vertex + 1] - starts[vertex]
    return operations


@kernel(_nrt=False, no_cfunc_wrapper=True)
def _anneal(
    starts: Ints,
    neighbours: Ints,
    weights: Ints,
    inverse_weights: Floats,
    caution: float,
    acceptance: Ints,
    blocking: Ints,
    flips: Ints,
    counters: Ints,
    phase: float,
    phase_per_visit: float,
    record: int,
    budget: int,
) -> tuple[int, float]:
    """Visit the vertices in turn, until the budget or the cycle ends, or the set is heavier than `record`.

    Returns the operations and the phase.
    """
    operations = zero = int(np.int64(0))  # numba would compile `_flip` again for a literal 0.
    vertex, random = counters[LAST_VERTEX], counters[RANDOM]
    while operations < budget and phase < 1:
        vertex = vertex + 1 if vertex + 1 < len(weights) else 0
        operations += OPERATIONS_PER_VISIT
        phase += phase_per_visit
        random = random * 6364136223846793005 + 1442695040888963407  # Knuth's generator, modulo 2^64
        draw = (random >> 33) & 0x7FFFFFFF
        steps_per_loss = (HOT + (COLD - HOT) * phase * phase) * inverse_weights[vertex]
        steps = (blocking[vertex] - weights[vertex]) * steps_per_loss * caution
        steps = steps if steps < LAST_STEP else LAST_STEP
        steps = steps if steps > 0 else 0
        if (draw >= acceptance[int(steps)]) | (blocking[vertex] >= MEMBER):
            continue

        # Insert the vertex, and evict its neighbours.
        weight_before = counters[WEIGHT]
        flips[0] = vertex
        count = zero + 1
        for arc in range(np.uint64(starts[vertex]), np.uint64(starts[vertex + 1])):
            if blocking[neighbours[arc]] >= MEMBER:
                flips[count] = neighbours[arc]
                count += 1
        operations += starts[vertex + 1] - starts[vertex]
        operations += _flip(starts, neighbours, weights, blocking, counters, flips, zero, count)

        # Refill among the neighbours of the evicted.
        for index in range(1, count):
            evicted = flips[index]
            operations += starts[evicted + 1] - starts[evicted]
            for arc in range(np.uint64(starts[evicted]), np.uint64(starts[evicted + 1])):
                if blocking[neighbours[arc]] == 0:
                    flips[count] = neighbours[arc]
                    operations += _flip(
                        starts, neighbours, weights, blocking, counters, flips, count, count + 1
                    )
                    count += 1

        # Undo a move that loses too much.
        steps = (weight_before - counters[WEIGHT]) * steps_per_loss
        if steps > 0 and (steps >= LAST_STEP or draw >= acceptance[int(steps)]):
            operations += _flip(starts, neighbours, weights, blocking, counters, flips, zero, count)
        elif counters[WEIGHT] > record and operations > OPERATIONS_BEFORE_RECORD * len(weights):
            break
    counters[LAST_VERTEX], counters[RANDOM] = vertex, random
    return operations, phase


def warm_up() -> None:
    graph = AdjacencyLists.from_edges(2, np.array([[0, 1]]))
    Annealing(graph, np.ones(2, dtype=np.int64), np.array([True, False]), 0).advance(0.0, 1)
