"""Local search with edge weights (after Cai, Su, Luo and Sattar's NuMVC), for any vertex weights.

The search holds a set that is heavier than the record, and so has some edges inside: its conflicts.
A step adds the cheapest vertex, drops ends of random conflicts while the set stays heavier than the record,
and raises the penalty of each conflict that is left. A vertex costs the penalty of its edges into the set.
"""

import numpy as np

from thetabound.graphs.local_search.adjacency_lists import AdjacencyLists, padded_order
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.runtime.jit import kernel

# Each step scans every vertex, and each edge takes 28 bytes.
MAX_ORDER, MAX_EDGES = 20_000, 2_000_000
# When the mean penalty of an edge reaches this many times the order, each keeps only a share of its penalty.
FORGETTING_THRESHOLD, KEPT_SHARE = 0.5, 0.3
# The search can stay in one basin for very long. So it starts afresh, first after this many moves a vertex.
FIRST_RUN_MOVES, RUN_GROWTH = 1000, 1.5
# An operation is one arc. The scan for the cheapest vertex is vectorised, and passes several in one.
SECONDS_PER_OPERATION = 3e-9
SCANNED_PER_OPERATION = 8
OPERATIONS_PER_MOVE = 20

# A vertex's stamp is an int32: the time of its last move, above its own number. The oldest is the least.
VERTEX_BITS = 15
END_OF_TIME = (1 << (31 - VERTEX_BITS)) - 1
LARGEST_INT32 = 0x7FFFFFFF
# The places of the kernel's counters.
WEIGHT, CONFLICTS, TIME, RAISES, DROPPED, RANDOM = range(6)
# The columns of the table of edges. PLACE is an edge's place in the list of conflicts.
FIRST, SECOND, PLACE = range(3)


class EdgeWeighting:
    def __init__(self, graph: AdjacencyLists, weights: Ints, start: Mask, seed: int) -> None:
        self._graph, self._weights = graph, weights
        tails, heads = graph.tails(), graph.neighbours
        forward = tails < heads
        self._edges = np.zeros((len(heads) // 2, 3), dtype=np.uint32)
        self._edges[:, FIRST], self._edges[:, SECOND] = tails[forward], heads[forward]
        # The edge of each arc. Backward arcs stand in the order of their edges' second ends.
        self._edge_of_arc = np.empty(len(heads), dtype=np.uint32)
        self._edge_of_arc[forward] = np.arange(len(self._edges))
        self._edge_of_arc[~forward] = np.argsort(heads[forward].astype(np.uint16), kind="stable")
        self._penalties = np.ones(len(self._edges), dtype=np.int32)
        self._conflicts = np.empty(len(self._edges), dtype=np.uint32)

        # The padding counts as inside and as just moved, so the scan never picks it.
        length = padded_order(graph.order)
        self._inside = np.ones(length, dtype=np.bool_)
        self._inside[: graph.order] = start
        self._stamps = np.full(length, LARGEST_INT32, dtype=np.int32)
        self._stamps[: graph.order] = np.random.default_rng(seed).permutation(graph.order)
        self._inverse_weights = np.ones(length, dtype=np.float32)
        self._inverse_weights[: graph.order] = weights.max() / weights
        self._costs, self._prices = np.zeros((2, length), dtype=np.int32)
        self._may_leave = np.ones(graph.order, dtype=np.bool_)
        self._counters = np.array([weights[start].sum(), 0, END_OF_TIME, 0, 0, seed], dtype=np.int64)
        self._run_moves = self._moves_left = FIRST_RUN_MOVES * graph.order
        self._count_costs()

    def solution(self) -> Mask:
        """The set without one end of each conflict."""
        stable = self._inside[: self._graph.order].copy()
        stable[self._edges[self._conflicts[: self._counters[CONFLICTS]], FIRST]] = False
        return stable

    def advance(self, work: float, record: int) -> float:
        if self._moves_left <= 0:
            self._start_afresh()
        if self._counters[TIME] == END_OF_TIME:
            self._rewind_time()
        if self._counters[RAISES] > FORGETTING_THRESHOLD * self._graph.order * len(self._edges):
            self._forget()
        time_before = int(self._counters[TIME])
        operations = _search(
            self._graph.starts, self._graph.neighbours, self._edge_of_arc, self._edges, self._weights,
            self._inverse_weights, self._penalties, self._conflicts, self._inside, self._costs, self._prices,
            self._may_leave, self._stamps, self._counters, record, int(work / SECONDS_PER_OPERATION) + 1,
        )  # fmt: skip
        self._moves_left -= int(self._counters[TIME]) - time_before
        return operations * SECONDS_PER_OPERATION

    def _start_afresh(self) -> None:
        """Empty the set and reset the penalties. The stamps stay, so long unused vertices come first."""
        self._inside[: self._graph.order] = False
        self._penalties[:] = 1
        self._costs[:] = 0
        self._counters[[WEIGHT, CONFLICTS, RAISES]] = 0
        self._run_moves = self._moves_left = int(RUN_GROWTH * self._run_moves)

    def _rewind_time(self) -> None:
        """Number the last moves from 0 again, in the same order."""
        order = self._graph.order
        oldest_first = np.argsort(self._stamps[:order])
        self._stamps[oldest_first] = np.arange(order) << VERTEX_BITS | oldest_first
        self._counters[TIME] = order

    def _forget(self) -> None:
        self._penalties[:] = np.maximum(KEPT_SHARE * self._penalties, 1)
        self._counters[RAISES] = self._penalties.sum()
        self._count_costs()

    def _count_costs(self) -> None:
        first, second, length = self._edges[:, FIRST], self._edges[:, SECOND], len(self._costs)
        from_second = np.bincount(first, self._penalties * self._inside[second], length)
        from_first = np.bincount(second, self._penalties * self._inside[first], length)
        self._costs[:] = from_first + from_second


@kernel(_nrt=False, no_cfunc_wrapper=True)
def _search(
    starts: Ints,
    neighbours: Ints,
    edge_of_arc: Ints,
    edges: Ints,
    weights: Ints,
    inverse_weights: Floats,
    penalties: Ints,
    conflicts: Ints,
    inside: Mask,
    costs: Ints,
    prices: Ints,
    may_leave: Mask,
    stamps: Ints,
    counters: Ints,
    record: int,
    budget: int,
) -> int:
    """Move one vertex at a time, until the budget is spent or the set is stable and heavier than `record`.

    A price is a cost over a weight. It is kept as the bits of a float32, since those are ordered as positive
    floats are, and only a minimum of integers is vectorised. Returns the operations.
    """
    operations, random, count = 0, counters[RANDOM], counters[CONFLICTS]
    while operations < budget and counters[TIME] < END_OF_TIME:
        vertex = -1
        if count > 0:
            # Drop the dearer end of a random conflict, but not one whose surroundings are as when it came.
            random = random * 6364136223846793005 + 1442695040888963407  # Knuth's generator, modulo 2^64
            edge = conflicts[(((random >> 33) & LARGEST_INT32) * count) >> 31]
            first, second = edges[edge, FIRST], edges[edge, SECOND]
            excess = costs[first] * inverse_weights[first] - costs[second] * inverse_weights[second]
            first_is_worse = (excess > 0) | ((excess == 0) & (stamps[first] < stamps[second]))
            first_leaves = first_is_worse if may_leave[first] == may_leave[second] else may_leave[first]
            leaving = first if first_leaves else second
            if counters[WEIGHT] - weights[leaving] > record:
                vertex = counters[DROPPED] = leaving

        if vertex < 0:
            for index in range(count):
                edge = conflicts[index]
                penalties[edge] += 1
                costs[edges[edge, FIRST]] += 1
                costs[edges[edge, SECOND]] += 1
            counters[RAISES] += count
            # Add the cheapest vertex that has waited longest, but not the one just dropped.
            was_inside = inside[counters[DROPPED]]
            inside[counters[DROPPED]] = True
            cheapest = oldest = np.int32(LARGEST_INT32)
            for other in range(len(prices)):
                bits = np.float32(np.float32(costs[other]) * inverse_weights[other]).view(np.int32)
                prices[other] = price = np.int32(bits | (inside[other] * LARGEST_INT32))
                cheapest = price if price < cheapest else cheapest
            inside[counters[DROPPED]] = was_inside
            for other in range(len(prices)):
                stamp = np.int32(stamps[other] | ((prices[other] != cheapest) * LARGEST_INT32))
                oldest = stamp if stamp < oldest else oldest
            vertex = int(oldest) & ((1 << VERTEX_BITS) - 1)
            operations += 2 * count + len(prices) // SCANNED_PER_OPERATION

        # Move the vertex, and update the costs and the conflicts around it.
        sign = -1 if inside[vertex] else 1
        inside[vertex] = sign > 0
        may_leave[vertex] = False
        counters[WEIGHT] += sign * weights[vertex]
        stamps[vertex] = counters[TIME] << VERTEX_BITS | vertex
        counters[TIME] += 1
        operations += OPERATIONS_PER_MOVE + starts[vertex + 1] - starts[vertex]
        for arc in range(np.uint64(starts[vertex]), np.uint64(starts[vertex + 1])):
            neighbour, edge = neighbours[arc], edge_of_arc[arc]
            costs[neighbour] += sign * penalties[edge]
            may_leave[neighbour] = True
            if inside[neighbour]:
                if sign > 0:
                    conflicts[count], edges[edge, PLACE] = edge, count
                    count += 1
                else:
                    count -= 1
                    conflicts[edges[edge, PLACE]] = conflicts[count]
                    edges[conflicts[count], PLACE] = edges[edge, PLACE]
        if count == 0 and counters[WEIGHT] > record:
            break
    counters[RANDOM], counters[CONFLICTS] = random, count
    return operations


def warm_up() -> None:
    graph = AdjacencyLists.from_edges(2, np.array([[0, 1]]))
    EdgeWeighting(graph, np.ones(2, dtype=np.int64), np.array([True, False]), 0).advance(0.0, 1)
