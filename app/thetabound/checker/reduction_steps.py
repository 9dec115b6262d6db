"""Replays the steps of a reduction, on the conflict graph: its edges are the pairs that are not compatible.

Each step turns a graph G into a smaller G′, and shows that α(G) ≤ gain + α(G′).
Here α is the largest weight of a stable set. The steps that keep θ show the same for θ and for θ′.
Weights are whole numbers of one unit, so nothing is rounded after the start.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from thetabound.certificate.reading import floats, indices, require
from thetabound.model.arrays import Floats, Ints
from thetabound.model.graph import Graph

COVER, DROP, MERGE, FOLD = range(4)
LARGEST_STEP = 255
STEPS_BETWEEN_POLLS = 16


class Replayed(NamedTuple):
    kernel: Graph
    # The sum of the steps' gains.
    offset: Fraction


def replay(edges: Ints, weights: Floats, record: Any, keep_theta: bool, poll: Callable[[], None]) -> Replayed:
    """Check each step of `record`, and give the graph that is left. The weights must be positive."""
    kinds = indices(record, "kinds", FOLD + 1).tolist()
    sizes = indices(record, "sizes", LARGEST_STEP + 1, (len(kinds),)).tolist()
    vertices = iter(indices(record, "vertices", len(weights), (sum(sizes),)).tolist())
    amounts = iter(floats(record, "amounts", (kinds.count(COVER),)).tolist())
    require(kinds, "a reduction has no steps")

    units, exponent = _whole_units(weights)
    graph, gained = _ShrinkingGraph(edges, units), 0
    for number, (kind, size) in enumerate(zip(kinds, sizes, strict=True)):
        if number % STEPS_BETWEEN_POLLS == 0:
            poll()
        named = list(islice(vertices, size))
        require(named, "a step of a reduction names no vertex")
        require(all(graph.weights[vertex] > 0 for vertex in named), "a step names a vertex that has gone")
        if kind == COVER:
            gained += _cover(graph, named, next(amounts))
        elif kind == MERGE:
            _merge(graph, named)
        elif kind == DROP:
            require(size == 2 or not keep_theta, "only branch may drop a vertex that is not dominated")
            _drop(graph, named)
        else:
            require(not keep_theta, "only branch may fold a vertex, since that changes θ")
            gained += _fold(graph, named)
    return Replayed(graph.remainder(exponent), gained * Fraction(2) ** exponent)


def _whole_units(weights: Floats) -> tuple[list[int], int]:
    """The weights in units of 2^exponent, rounded up, and that exponent. Raising a weight is safe."""
    # The sum is under 2⁵² units before rounding, and so under 2⁵³ after it. No step raises the sum.
    # So every weight that a step can make is a double. Every double is a whole multiple of 2⁻¹⁰⁷⁴.
    exponent = max(math.frexp(math.fsum(weights.tolist()))[1] - 52, -1074)
    # Scaling by a power of two is exact unless it underflows, and then the weight is under one unit.
    with np.errstate(under="ignore"):
        units = np.maximum(np.ceil(np.ldexp(weights, -exponent)), 1)
    return units.astype(np.int64).tolist(), exponent


def _cover(graph: "_ShrinkingGraph", clique: list[int], amount: float) -> int:
    """A stable set has at most one vertex of a clique. It loses at most `amount` when each of them does."""
    require(amount > 0 and amount.is_integer(), "the amount of a cover is not a positive whole number")
    for place, vertex in enumerate(clique[:-1]):
        require(
            graph.neighbours(vertex).issuperset(clique[place + 1 :]), "a cover is not a clique of conflicts"
        )
    for vertex in clique:
        if graph.weights[vertex] > amount:
            graph.weights[vertex] -= int(amount)
        else:
            graph.remove(vertex)
    return int(amount)


def _drop(graph: "_ShrinkingGraph", named: list[int]) -> None:
    """Some optimum lacks the first vertex. The others are rivals, which show that in turn.

    Suppose that every optimum holds the set S, which starts as the first vertex. A rival outweighs its
    neighbours in S, so it could take their place, and then an optimum would lack a part of S. Hence every
    optimum holds a neighbour of the rival that is outside S and its neighbours.
    If there is just one, S gains it. The last rival has none, so the supposition is false.
    With a single rival this is domination.
    """
    vertex, *rivals = named
    require(rivals, "a dropped vertex has no rival")
    supposed, reached = {vertex}, {vertex} | graph.neighbours(vertex)
    for turn, rival in enumerate(rivals, start=1):
        replaced = graph.neighbours(rival) & supposed
        require(replaced, "a rival conflicts with none of the vertices that it should replace")
        replaced_weight = sum(graph.weights[other] for other in replaced)
        require(graph.weights[rival] >= replaced_weight, "a rival is lighter than what it should replace")
        outside = graph.neighbours(rival) - reached
        require(
            len(outside) == (0 if turn == len(rivals) else 1), "a rival has too many neighbours, or too few"
        )
        for newcomer in outside:
            supposed.add(newcomer)
            reached |= {newcomer} | graph.neighbours(newcomer)
    graph.remove(vertex)


def _merge(graph: "_ShrinkingGraph", named: list[int]) -> None:
    """Whichever of two twins a stable set has, it may as well have both."""
    require(len(named) == len(set(named)) == 2, "a merge must name two different vertices")
    kept, gone = named
    require(graph.neighbours(kept) == graph.neighbours(gone), "two merged vertices are not twins")
    graph.weights[kept] += graph.weights[gone]
    graph.remove(gone)


def _fold(graph: "_ShrinkingGraph", named: list[int]) -> int:
    """The middle vertex can replace either neighbour alone. So some optimum has it, or has them both."""
    require(len(named) == len(set(named)) == 3, "a fold must name three different vertices")
    middle, kept, gone = named
    require(graph.neighbours(middle) == {kept, gone}, "a folded vertex has other neighbours than those named")
    require(gone not in graph.neighbours(kept), "the neighbours of a folded vertex conflict")
    gain = graph.weights[middle]
    require(
        gain >= max(graph.weights[kept], graph.weights[gone]), "a folded vertex is lighter than a neighbour"
    )
    require(gain < graph.weights[kept] + graph.weights[gone], "a folded vertex outweighs both its neighbours")
    graph.remove(middle)
    graph.weights[kept] += graph.weights[gone] - gain
    graph.contract(gone, kept)
    return gain


class _ShrinkingGraph:
    """A vertex has gone when its weight is zero. A set of neighbours is built when a step first needs it."""

    def __init__(self, edges: Ints, weights: list[int]) -> None:
        self.weights = weights
        self._edges = edges
        tails, heads = edges.ravel(), edges[:, ::-1].ravel()
        self._heads = heads[np.argsort(tails)]
        self._starts = [0, *np.bincount(tails, minlength=len(weights)).cumsum().tolist()]
        self._neighbours: dict[int, set[int]] = {}
        self._contractions: list[tuple[int, int]] = []

    def neighbours(self, vertex: int) -> set[int]:
        if vertex not in self._neighbours:
            original = self._heads[self._starts[vertex] : self._starts[vertex + 1]].tolist()
            self._neighbours[vertex] = {other for other in original if self.weights[other] > 0}
        return self._neighbours[vertex]

    def remove(self, vertex: int) -> None:
        for other in self.neighbours(vertex):
            if other in self._neighbours:
                self._neighbours[other].remove(vertex)
        del self._neighbours[vertex]
        self.weights[vertex] = 0

    def contract(self, gone: int, kept: int) -> None:
        """Hand the edges of `gone` to `kept`, which is not its neighbour."""
        for other in self.neighbours(gone):
            self.neighbours(other).add(kept)
            self.neighbours(kept).add(other)
        self.remove(gone)
        self._contractions.append((gone, kept))

    def remainder(self, exponent: int) -> Graph:
        """The vertices that are left, in their old order, with their weights as doubles again."""
        units = np.array(self.weights, dtype=np.int64)
        left = np.flatnonzero(units)
        new_numbers = np.full(len(units), -1)
        new_numbers[left] = np.arange(len(left))
        for gone, kept in reversed(self._contractions):
            new_numbers[gone] = new_numbers[kept]
        pairs = new_numbers[self._edges]
        weights = np.ldexp(units[left].astype(np.float64), exponent)
        return Graph.from_pairs(range(len(left)), pairs[(pairs >= 0).all(axis=1)], weights)
