"""The compiled searches for a stable set of a conflict graph take turns, since none is best on all graphs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from thetabound.graphs.local_search import penalty_kernel
from thetabound.graphs.local_search.adjacency_lists import AdjacencyLists
from thetabound.graphs.local_search.annealing_kernel import Annealing
from thetabound.graphs.local_search.edge_weighting_kernel import EdgeWeighting
from thetabound.graphs.local_search.peeling_kernel import greedy_stable_set
from thetabound.graphs.local_search.rounding import grow_cliques, noisy_scores
from thetabound.model.arrays import Floats, Ints, Mask

# Edge weighting scans every vertex at each step, and keeps 28 bytes an edge.
EDGE_WEIGHTING_MAX_ORDER, EDGE_WEIGHTING_MAX_EDGES = 20_000, 2_000_000
# A method is set up only after this much work for each arc, so that short searches do not pay for it.
SET_UP_SECONDS_PER_ARC = 5e-8
GREEDY_SECONDS_PER_ARC = 1e-8
ROUNDINGS = 8
ROUNDING_SECONDS_PER_ENTRY = 3e-9


class Method(Protocol):
    @property
    def best_weight(self) -> int:
        """The weight of `best()`."""

    def best(self) -> Ints:
        """The heaviest stable set that this method has seen."""

    def advance(self, work: float) -> float:
        """Search for about this much work. Returns the work done."""


@dataclass
class Entrant:
    """A method, which is set up at its first turn, and its share of the work."""

    set_up: Callable[[], Method]
    share: float
    work_done: float = 0.0

    @cached_property
    def method(self) -> Method:
        return self.set_up()


class Portfolio:
    """`conflicts` joins the vertices that cannot be chosen together. Weights are positive integers."""

    def __init__(self, conflicts: AdjacencyLists, weights: Ints, seed: int) -> None:
        self._conflicts, self._weights = conflicts, weights
        self._random = np.random.default_rng(seed)
        self._size = conflicts.order + len(conflicts.neighbours)
        self.best = greedy_stable_set(conflicts, weights.astype(np.float64))
        self._best_weight = int(weights[self.best].sum())
        self._guidance: tuple[Floats, Floats | None] | None = None
        self._entrants = self._choose_methods()

    @property
    def resting(self) -> bool:
        return len(self._conflicts.neighbours) == 0

    def offer(self, solution: Ints) -> None:
        if self._keep(solution):
            self._annealing.restart(solution)

    def guide(self, scores: Floats, matrix: Floats | None) -> None:
        self._guidance = scores, matrix

    def take_turn(self, work: float) -> float:
        """Round from new guidance, or else run the method that is furthest behind its share."""
        if self._guidance is not None:
            guidance, self._guidance = self._guidance, None
            return self._round(*guidance)
        entrant = min(self._entrants, key=lambda entrant: entrant.work_done / entrant.share)
        done = entrant.method.advance(work)
        entrant.work_done += done
        if entrant.method.best_weight > self._best_weight:
            self._keep(entrant.method.best())
        return done

    def _choose_methods(self) -> list[Entrant]:
        graph, weights = self._conflicts, self._weights
        set_up = SET_UP_SECONDS_PER_ARC * self._size
        entrants = [
            Entrant(lambda: self._annealing, 1.0),
            Entrant(lambda: Annealing(graph, weights, self.best, self._seed(), look_ahead=True), 0.5, set_up),
        ]
        if graph.order <= EDGE_WEIGHTING_MAX_ORDER and len(graph.neighbours) <= 2 * EDGE_WEIGHTING_MAX_EDGES:
            entrants.append(
                Entrant(lambda: EdgeWeighting(graph, weights, self.best, self._seed()), 1.0, set_up)
            )
        if graph.order <= penalty_kernel.MAX_ORDER and weights.min() == weights.max():
            entrants.append(
                Entrant(lambda: penalty_kernel.PenaltySearch(graph, weights, self._seed()), 0.5, set_up / 4)
            )
        return entrants

    @cached_property
    def _annealing(self) -> Annealing:
        return Annealing(self._conflicts, self._weights, self.best, self._seed(), look_ahead=False)

    @cached_property
    def _compatible(self) -> Mask:
        compatible = ~np.eye(self._conflicts.order, dtype=np.bool_)
        compatible[self._conflicts.tails(), self._conflicts.neighbours] = False
        return compatible

    def _round(self, scores: Floats, matrix: Floats | None) -> float:
        appeal = (np.maximum(scores, 0) / max(scores.max(), 1e-300) + 1e-3) ** 4
        solution = greedy_stable_set(self._conflicts, appeal)
        work = GREEDY_SECONDS_PER_ARC * self._size
        if matrix is not None:
            members = grow_cliques(self._compatible, noisy_scores(scores, ROUNDINGS, self._random), matrix)
            totals = members @ self._weights
            work += ROUNDING_SECONDS_PER_ENTRY * len(scores) * int(members.sum())
            if totals.max() > self._weights[solution].sum():
                solution = np.flatnonzero(members[totals.argmax()])
        self._keep(solution)
        self._annealing.restart(solution)
        return work

    def _keep(self, solution: Ints) -> bool:
        weight = int(self._weights[solution].sum())
        if weight <= self._best_weight:
            return False
        self.best, self._best_weight = solution, weight
        return True

    def _seed(self) -> int:
        return int(self._random.integers(1 << 62))
