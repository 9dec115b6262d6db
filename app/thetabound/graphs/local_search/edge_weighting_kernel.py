"""Local search with edge weights (after Cai, Su, Luo and Sattar's NuMVC), for any vertex weights.

The search holds a set that is heavier than the best stable set, and so has some edges inside: its conflicts.
A step adds the cheapest vertex, drops ends of random conflicts while the set stays heavier than the best, and
raises the penalty of each conflict that is left. A vertex's cost is the penalty of its edges into the set.
"""

import numpy as np

from thetabound.graphs.local_search.adjacency_lists import AdjacencyLists
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.runtime.jit import kernel

# When the mean penalty of an edge reaches this many times the order, each keeps only a share of its penalty.
FORGETTING_THRESHOLD, KEPT_SHARE = 0.5, 0.3
SECONDS_PER_OPERATION = 2e-9
# A scan for the cheapest vertex is vectorised, and passes this many vertices in one operation.
SCANNED_PER_OPERATION = 8
# The places of the kernel's counters.
WEIGHT, BEST_WEIGHT, CONFLICTS, STEP, RAISES, DROPPED, RANDOM = range(7)
# The columns of the table of edges. PLACE is an edge's place in the list of conflicts.
FIRST, SECOND, PLACE = range(3)
LARGEST_INT32 = 0x7FFFFFFF


class EdgeWeighting:
    def __init__(self, graph: AdjacencyLists, weights: Ints, start: Ints, seed: int) -> None:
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
        self._inverse_weights = (weights.max() / weights).astype(np.float32)
        self._inside = np.zeros(graph.order, dtype=np.bool_)
        self._inside[start] = True
        self._best = self._inside.copy()
        self._costs = np.zeros(graph.order, dtype=np.int32)
        self._count_costs()
        self._prices = np.empty(graph.order, dtype=np.float32)
        self._may_leave = np.ones(graph.order, dtype=np.bool_)
        self._moved_at = np.random.default_rng(seed).permutation(graph.order).astype(np.int32)
        weight = weights[start].sum()
        self._counters = np.array([weight, weight, 0, graph.order, 0, 0, seed], dtype=np.int64)

    @property
    def best_weight(self) -> int:
        return int(self._counters[BEST_WEIGHT])

    def best(self) -> Ints:
        return np.flatnonzero(self._best)

    def advance(self, work: float) -> float:
        if self._counters[RAISES] > FORGETTING_THRESHOLD * self._graph.order * len(self._edges):
            self._forget()
        operations = _search(
            self._graph.starts, self._graph.neighbours, self._edge_of_arc, self._edges, self._weights,
            self._inverse_weights, self._penalties, self._conflicts, self._inside, self._best, self._costs,
            self._prices, self._prices.view(np.int32), self._may_leave, self._moved_at, self._counters,
            int(work / SECONDS_PER_OPERATION) + 1,
        )  # fmt: skip
        return operations * SECONDS_PER_OPERATION

    def _forget(self) -> None:
        self._penalties[:] = np.maximum(KEPT_SHARE * self._penalties, 1)
        self._counters[RAISES] = self._penalties.sum()
        self._count_costs()

    def _count_costs(self) -> None:
        first, second, order = self._edges[:, FIRST], self._edges[:, SECOND], self._graph.order
        from_second = np.bincount(first, self._penalties * self._inside[second], order)
        from_first = np.bincount(second, self._penalties * self._inside[first], order)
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
    best: Mask,
    costs: Ints,
    prices: Floats,
    price_bits: Ints,
    may_leave: Mask,
    moved_at: Ints,
    counters: Ints,
    budget: int,
) -> int:
    """Move one vertex at a time, until the budget is spent. Returns the operations.

    A price is a cost over a weight. Positive floats are ordered as their bits are, and a minimum of integers
    is vectorised.
    """
    order = len(weights)
    operations, random, count = 0, counters[RANDOM], counters[CONFLICTS]
    while operations < budget:
        vertex = -1
        if count > 0:
            # Drop the dearer end of a random conflict, but not one whose surroundings are as when it came.
            random = random * 6364136223846793005 + 1442695040888963407  # Knuth's generator, modulo 2^64
            edge = conflicts[(((random >> 33) & LARGEST_INT32) * count) >> 31]
            first, second = edges[edge, FIRST], edges[edge, SECOND]
            excess = costs[first] * inverse_weights[first] - costs[second] * inverse_weights[second]
            if may_leave[first] != may_leave[second]:
                vertex = first if may_leave[first] else second
            elif excess != 0:
                vertex = first if excess > 0 else second
            else:
                vertex = first if moved_at[first] < moved_at[second] else second
            if counters[WEIGHT] - weights[vertex] <= counters[BEST_WEIGHT]:
                vertex = -1
            else:
                counters[DROPPED] = vertex

        if vertex < 0:
            for index in range(count):
                edge = conflicts[index]
                penalties[edge] += 1
                costs[edges[edge, FIRST]] += 1
                costs[edges[edge, SECOND]] += 1
            counters[RAISES] += count
            # Add the cheapest vertex that has waited longest, but not the one just dropped.
            for other in range(order):
                price = np.float32(costs[other]) * inverse_weights[other]
                prices[other] = np.float32(np.inf) if inside[other] else price
            if not inside[counters[DROPPED]]:
                prices[counters[DROPPED]] = 1e38
            cheapest = oldest = np.int32(LARGEST_INT32)
            for other in range(order):
                cheapest = price_bits[other] if price_bits[other] < cheapest else cheapest
            for other in range(order):
                since = np.int32(moved_at[other] | (0 if price_bits[other] == cheapest else LARGEST_INT32))
                oldest = since if since < oldest else oldest
            found = np.int32(0)
            for other in range(order):
                match = np.int32(
                    other if (moved_at[other] == oldest) & (price_bits[other] == cheapest) else 0
                )
                found = match if match > found else found
            vertex = int(found)
            operations += 2 * count + order // SCANNED_PER_OPERATION

        sign = -1 if inside[vertex] else 1
        inside[vertex] = sign > 0
        may_leave[vertex] = False
        counters[WEIGHT] += sign * weights[vertex]
        counters[STEP] += 1
        moved_at[vertex] = counters[STEP] & (LARGEST_INT32 >> 1)
        operations += 20 + starts[vertex + 1] - starts[vertex]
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
        if count == 0 and counters[WEIGHT] > counters[BEST_WEIGHT]:
            counters[BEST_WEIGHT] = counters[WEIGHT]
            for other in range(order):
                best[other] = inside[other]
    counters[RANDOM], counters[CONFLICTS] = random, count
    return operations


def warm_up() -> None:
    graph = AdjacencyLists.from_edges(2, np.array([[0, 1]]))
    EdgeWeighting(graph, np.ones(2, dtype=np.int64), np.array([0]), 0).advance(0.0)
