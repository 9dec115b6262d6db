"""Greedy stable sets and clique covers of a sparse graph, without its complement."""

import heapq
from collections.abc import Callable, Iterator

import numpy as np

from thetabound.model.arrays import Floats, Ints

PICKS_BETWEEN_POLLS = 2048
# A clique is grown among this many neighbours, so that a hub costs no more than its edges.
MOST_CANDIDATES = 400


class Peeling:
    """A graph that loses vertices. `must_stop` ends a pass early, and what it gives is still valid."""

    def __init__(self, first: Ints, second: Ints, weights: Floats, must_stop: Callable[[], bool]) -> None:
        tails, heads = np.concatenate([first, second]), np.concatenate([second, first])
        self._degrees = np.bincount(tails, minlength=len(weights))
        self._starts: list[int] = [0, *self._degrees.cumsum().tolist()]
        self._heads = heads[np.argsort(tails, kind="stable")]
        self._weights: list[float] = weights.tolist()
        self._must_stop = must_stop
        self._left: list[int] = []

    def stable_set(self) -> Ints:
        chosen = []
        for vertex, neighbours, remove in self._picks():
            chosen.append(vertex)
            remove([vertex, *neighbours])
        return np.array(chosen, dtype=np.int64)

    def clique_cover(self) -> Ints:
        """Each vertex's clique, named by one of its members."""
        cliques = list(range(len(self._weights)))
        for vertex, neighbours, remove in self._picks():
            members = [vertex]
            neighbours.sort(key=lambda other: (-self._weights[other], self._left[other]))
            candidates = neighbours[:MOST_CANDIDATES]
            while candidates:
                members.append(candidates.pop(0))
                cliques[members[-1]] = vertex
                if candidates:
                    adjacent = set(self._neighbours(members[-1]))
                    candidates = [other for other in candidates if other in adjacent]
            remove(members)
        return np.array(cliques, dtype=np.int64)

    def _picks(self) -> Iterator[tuple[int, list[int], Callable[[list[int]], None]]]:
        """The vertex with the fewest neighbours for its weight, those neighbours, and a remover."""
        self._left = left = self._degrees.tolist()
        weights = self._weights
        queue = [((degree + 1) / weights[vertex], vertex) for vertex, degree in enumerate(left)]
        heapq.heapify(queue)

        def remove(vertices: list[int]) -> None:
            for vertex in vertices:
                left[vertex] = -1
            for vertex in vertices:
                for other in self._neighbours(vertex):
                    if left[other] > 0:
                        heapq.heappush(queue, (left[other] / weights[other], other))
                        left[other] -= 1

        picks = 0
        while queue:
            if left[vertex := heapq.heappop(queue)[1]] >= 0:
                yield vertex, [other for other in self._neighbours(vertex) if left[other] >= 0], remove
                picks += 1
                if picks % PICKS_BETWEEN_POLLS == 0 and self._must_stop():
                    return

    def _neighbours(self, vertex: int) -> list[int]:
        neighbours: list[int] = self._heads[self._starts[vertex] : self._starts[vertex + 1]].tolist()
        return neighbours
