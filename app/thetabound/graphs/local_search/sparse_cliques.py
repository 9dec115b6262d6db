"""The search for a clique of a large sparse graph: in every neighbourhood, and in the innermost core."""

import numpy as np

from thetabound.graphs.local_search.adjacency_lists import AdjacencyLists
from thetabound.graphs.local_search.neighbourhood_kernel import NeighbourhoodSearch
from thetabound.graphs.local_search.peeling_kernel import degeneracy_order
from thetabound.graphs.local_search.portfolio import Portfolio
from thetabound.model.arrays import Floats, Ints

# The portfolio searches this many vertices: the last in the degeneracy order, or those that guidance favours.
CORE_ORDER = 500
CORE_SET_UP_SECONDS = 4e-3
# The first clique gets this much work for each vertex and arc, which is usually a whole pass.
OPENING_SECONDS_PER_ARC = 2e-8


class SparseCliqueSearch:
    """`graph` joins the vertices that can be chosen together. Weights are positive integers."""

    def __init__(self, graph: AdjacencyLists, weights: Ints, seed: int) -> None:
        self._graph, self._weights, self._seed = graph, weights, seed
        sequence = degeneracy_order(graph)
        self._core = np.sort(sequence[-CORE_ORDER:])
        self._neighbourhoods = NeighbourhoodSearch(graph, weights, sequence, seed % (1 << 62))
        self._neighbourhoods.advance(OPENING_SECONDS_PER_ARC * (graph.order + len(graph.neighbours)))
        self.best = self._neighbourhoods.best()
        self._core_search: Portfolio | None = None
        self._core_is_next = False

    @property
    def resting(self) -> bool:
        return self._neighbourhoods.is_optimal

    def offer(self, solution: Ints) -> None:
        if self._weights[solution].sum() > self._weights[self.best].sum():
            self.best = solution

    def round_from(self, scores: Floats, matrix: Floats | None) -> float:
        self._core = np.sort(np.argsort(scores)[-CORE_ORDER:])
        self._core_search = self._search_of_core()
        core_matrix = None if matrix is None else matrix[np.ix_(self._core, self._core)]
        done = self._core_search.round_from(scores[self._core], core_matrix)
        self.offer(self._core[self._core_search.best])
        return CORE_SET_UP_SECONDS + done

    def take_turn(self, work: float) -> float:
        if not self._core_is_next:
            done = self._neighbourhoods.advance(work)
            self.offer(self._neighbourhoods.best())
        elif self._core_search is None:
            self._core_search, done = self._search_of_core(), CORE_SET_UP_SECONDS
        else:
            done = self._core_search.take_turn(work)
            self.offer(self._core[self._core_search.best])
        self._core_is_next = not self._core_is_next
        return done

    def _search_of_core(self) -> Portfolio:
        starts, neighbours = self._graph.starts, self._graph.neighbours
        is_neighbour = np.zeros(self._graph.order, dtype=np.bool_)
        compatible = np.empty((len(self._core), len(self._core)), dtype=np.bool_)
        for row, vertex in zip(compatible, self._core.tolist(), strict=True):
            around = neighbours[starts[vertex] : starts[vertex + 1]]
            is_neighbour[around] = True
            row[:] = is_neighbour[self._core]
            is_neighbour[around] = False
        return Portfolio(AdjacencyLists.of_conflicts(compatible), self._weights[self._core], self._seed)
