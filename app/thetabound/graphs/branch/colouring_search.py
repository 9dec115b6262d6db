"""Exact search in one part, with the bounds of greedy colourings. Its trace is a colouring tree."""

import math
import random
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from thetabound.checker.colouring_tree import integer_weights
from thetabound.checker.rounding import float_up
from thetabound.graphs.branch.ordering import degeneracy_order
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.model.bitsets import as_bitsets
from thetabound.runtime.run import Run

DIVES = 12
NODES_BETWEEN_POLLS = 256


class Closure(NamedTuple):
    bound: float
    proof: dict[str, Any]


class ColouringSearch:
    """Shows that no clique weighs over `enough`, or finds the heaviest. `clique` is the best one found."""

    def __init__(self, compatible: Mask, weights: Floats, enough: float) -> None:
        # A colour opens with its last vertex, which must be its heaviest.
        by_degree = degeneracy_order(compatible, weights, len(weights))
        self._order = by_degree[np.argsort(weights[by_degree], kind="stable")]
        self._neighbours = as_bitsets(compatible.take(self._order, 0).take(self._order, 1))
        self._bits = [1 << vertex for vertex in range(len(weights))]
        self._everything = (1 << len(weights)) - 1
        self._non_neighbours = [
            self._everything ^ row ^ bit for row, bit in zip(self._neighbours, self._bits, strict=True)
        ]
        self._weights, self._scale = integer_weights(weights[self._order])
        self._uniform = len(set(self._weights)) <= 1
        self._best = math.floor(Fraction(enough) * self._scale)
        self.clique: Ints = self._order[:0]

    def estimate(self) -> float:
        """The number of nodes that `close` needs, by Knuth's random dives."""
        chance, total = random.Random(0), 0.0
        for _ in range(DIVES):
            part, room, width = self._everything, self._best, 1.0
            while width < 1e30 and (pivots := self._pivots(part, room)):
                width *= len(pivots)
                total += width
                *earlier, pivot = pivots[: 1 + chance.randrange(len(pivots))]
                part = (part ^ sum(self._bits[vertex] for vertex in earlier)) & self._neighbours[pivot]
                room = max(0, room - self._weights[pivot])
        return 1 + total / DIVES

    def close(self, most_nodes: int, run: Run) -> Closure | None:
        """None if the tree would be larger than this, or the run must stop."""
        bits, neighbours, weights = self._bits, self._neighbours, self._weights
        splits: list[int] = []
        pending: list[tuple[int, int, tuple[int, ...]]] = [(self._everything, 0, ())]
        for node in range(1, most_nodes + 1):
            part, weight, chosen = pending.pop()
            if weight > self._best:
                self._best, self.clique = weight, self._order[list(chosen)]
            pivots = self._pivots(part, self._best - weight)
            splits.append(len(pivots))
            splits += pivots
            branches = []
            for pivot in pivots:
                part ^= bits[pivot]
                branches.append((part & neighbours[pivot], weight + weights[pivot], (*chosen, pivot)))
            pending += reversed(branches)
            if not pending:
                kind = np.uint8 if len(weights) < 256 else np.int32
                proof = {"order": self._order.astype(kind), "splits": np.array(splits, kind)}
                return Closure(
                    float_up(Fraction(self._best, self._scale)), {"method": "colouring_tree", **proof}
                )
            if node % NODES_BETWEEN_POLLS == 0 and run.interruption():
                break
        return None

    def _pivots(self, part: int, room: int) -> list[int]:
        """The vertices of the colours that do not fit in `room`, last colour first.

        The checker colours what is left again, and gets the same colours: they do not depend on the others.
        """
        bits, non_neighbours = self._bits, self._non_neighbours
        colours = []
        while part:
            candidates, members = part, []
            while candidates:
                vertex = candidates.bit_length() - 1
                part ^= bits[vertex]
                candidates &= non_neighbours[vertex]
                members.append(vertex)
            colours.append(members)
        if not self._uniform:
            colours.sort(key=lambda members: self._weights[members[0]] // len(members))
        pivots = []
        for members in colours:
            if (weight := self._weights[members[0]]) <= room:
                room -= weight
            else:
                pivots += members
        pivots.reverse()
        return pivots
