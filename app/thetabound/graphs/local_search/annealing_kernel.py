"""Simulated annealing on the stable sets of a weighted graph.

A move inserts a vertex v, evicts its neighbours, and refills the set with the vertices that this frees.
A move that loses the weight d is accepted with probability exp(−β d / w_v) / 2. Since the temperature is
relative to w_v, light and heavy parts of a graph are annealed alike.
"""

import numpy as np

from thetabound.graphs.local_search.adjacency_lists import AdjacencyLists
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.runtime.jit import kernel

# β rises through this range in each cycle. Each cycle is longer than the last, by GROWTH.
HOT, COLD = 4.0, 11.0
FIRST_CYCLE_SWEEPS = 30
GROWTH = 1.5
# A solution from outside is improved from this share of the way through a cycle, so that it does not melt.
POLISHING_PHASE = 0.5
SECONDS_PER_OPERATION = 1.5e-9

# ACCEPTANCE[k] is 2^31 times the probability of a move with β d / w_v = k / STEPS_PER_NAT.
STEPS_PER_NAT, LAST_STEP = 16, 383
ACCEPTANCE = (2**30 * np.exp(-np.arange(LAST_STEP + 1) / STEPS_PER_NAT)).astype(np.int64)
# A vertex's `blocking` is the weight of its neighbours in the set, plus MEMBER if it is in the set itself.
MEMBER = 1 << 61
# The places of the kernel's counters.
WEIGHT, BEST_WEIGHT, CHANGED, NEXT_VERTEX, RANDOM = range(5)


class Annealing:
    """With `look_ahead`, a move is judged after its refill and undone if it fails; otherwise before it.

    Looking ahead is dearer, but crosses barriers where one vertex evicts many that can be replaced.
    """

    def __init__(
        self, graph: AdjacencyLists, weights: Ints, start: Ints, seed: int, look_ahead: bool
    ) -> None:
        self._graph, self._weights, self._look_ahead = graph, weights, look_ahead
        self._inverse_weights = (STEPS_PER_NAT / weights).astype(np.float32)
        self._blocking = np.zeros(graph.order, dtype=np.int64)
        self._best = np.zeros(graph.order, dtype=np.bool_)
        self._is_changed = np.zeros(graph.order, dtype=np.bool_)
        self._changed = np.empty(graph.order, dtype=np.uint32)
        self._flips = np.empty(graph.order, dtype=np.uint32)
        self._counters = np.zeros(5, dtype=np.int64)
        self._counters[RANDOM] = seed
        self._cycle_sweeps = float(FIRST_CYCLE_SWEEPS)
        self.restart(start)

    @property
    def best_weight(self) -> int:
        return int(self._counters[BEST_WEIGHT])

    def best(self) -> Ints:
        return np.flatnonzero(self._best)

    def restart(self, solution: Ints) -> None:
        """Go on from a stable set."""
        self._best[:] = self._is_changed[:] = False
        self._best[solution] = True
        self._blocking[:] = 0
        self._counters[WEIGHT] = self._counters[CHANGED] = 0
        self._flips[: len(solution)] = solution
        graph = self._graph
        _flip(
            graph.starts,
            graph.neighbours,
            self._weights,
            self._blocking,
            self._counters,
            self._flips,
            0,
            len(solution),
        )
        self._counters[BEST_WEIGHT] = self._counters[WEIGHT]
        self._phase = POLISHING_PHASE

    def advance(self, work: float) -> float:
        phase_per_visit = 1 / (self._cycle_sweeps * self._graph.order)
        operations, self._phase = _anneal(
            self._graph.starts, self._graph.neighbours, self._weights, self._inverse_weights, ACCEPTANCE,
            self._blocking, self._best, self._is_changed, self._changed, self._flips, self._counters,
            self._look_ahead, self._phase, phase_per_visit, int(work / SECONDS_PER_OPERATION) + 1, HOT, COLD,
        )  # fmt: skip
        if self._phase >= 1:
            self._phase = 0.0
            self._cycle_sweeps *= GROWTH
        return operations * SECONDS_PER_OPERATION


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
        operations += 10 + starts[vertex + 1] - starts[vertex]
    return operations


@kernel(_nrt=False, no_cfunc_wrapper=True)
def _anneal(
    starts: Ints,
    neighbours: Ints,
    weights: Ints,
    inverse_weights: Floats,
    acceptance: Ints,
    blocking: Ints,
    best: Mask,
    is_changed: Mask,
    changed: Ints,
    flips: Ints,
    counters: Ints,
    look_ahead: bool,
    phase: float,
    phase_per_visit: float,
    budget: int,
    hot: float,
    cold: float,
) -> tuple[int, float]:
    """Visit the vertices in turn, until the budget or the cycle ends. Returns the operations and the phase.

    `changed` lists the vertices that have moved since `best` was written, so that a record costs no copy.
    """
    operations = zero = int(np.int64(0))  # numba would compile `_flip` again for a literal 0.
    vertex, random = counters[NEXT_VERTEX], counters[RANDOM]
    while operations < budget and phase < 1:
        vertex = vertex + 1 if vertex + 1 < len(weights) else 0
        operations += 2
        phase += phase_per_visit
        random = random * 6364136223846793005 + 1442695040888963407  # Knuth's generator, modulo 2^64
        draw = (random >> 33) & 0x7FFFFFFF
        steps_per_loss = (hot + (cold - hot) * phase) * inverse_weights[vertex]
        if look_ahead:
            if blocking[vertex] >= MEMBER or draw >= acceptance[0]:
                continue
        else:
            steps = (blocking[vertex] - weights[vertex]) * steps_per_loss
            steps = steps if steps < LAST_STEP else LAST_STEP
            steps = steps if steps > 0 else 0
            if draw >= acceptance[int(steps)]:
                continue

        # Insert the vertex, and evict its neighbours.
        weight_before = counters[WEIGHT]
        flips[0] = vertex
        count = zero + 1
        for arc in range(np.uint64(starts[vertex]), np.uint64(starts[vertex + 1])):
            if blocking[neighbours[arc]] >= MEMBER:
                flips[count] = neighbours[arc]
                count += 1
        operations += 10 + starts[vertex + 1] - starts[vertex]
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

        steps = (weight_before - counters[WEIGHT]) * steps_per_loss
        if steps > 0 and (steps >= LAST_STEP or draw >= acceptance[int(steps)]):
            operations += _flip(starts, neighbours, weights, blocking, counters, flips, zero, count)
            continue

        for index in range(count):
            if not is_changed[flips[index]]:
                is_changed[flips[index]] = True
                changed[counters[CHANGED]] = flips[index]
                counters[CHANGED] += 1
        if counters[WEIGHT] > counters[BEST_WEIGHT]:
            for index in range(counters[CHANGED]):
                best[changed[index]] = blocking[changed[index]] >= MEMBER
                is_changed[changed[index]] = False
            counters[BEST_WEIGHT], counters[CHANGED] = counters[WEIGHT], 0
    counters[NEXT_VERTEX], counters[RANDOM] = vertex, random
    return operations, phase


def warm_up() -> None:
    graph = AdjacencyLists.from_edges(2, np.array([[0, 1]]))
    Annealing(graph, np.ones(2, dtype=np.int64), np.array([0]), 0, look_ahead=False).advance(0.0)
