"""The compiled searches for a stable set of a conflict graph take turns, since none is best on all graphs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from thetabound.graphs.local_search import edge_weighting_kernel, penalty_kernel
from thetabound.graphs.local_search.adjacency_lists import AdjacencyLists
from thetabound.graphs.local_search.annealing_kernel import Annealing
from thetabound.graphs.local_search.crossover_kernel import cross_over
from thetabound.graphs.local_search.edge_weighting_kernel import EdgeWeighting
from thetabound.graphs.local_search.peeling_kernel import greedy_stable_set
from thetabound.graphs.local_search.penalty_kernel import PenaltySearch
from thetabound.graphs.local_search.rounding import grow_cliques, noisy_scores
from thetabound.model.arrays import Floats, Ints, Mask

# Shares of the work. Annealing is best on sparse conflicts, vertex penalties on dense ones, and edge
# weighting in between, as long as its scan of all vertices does not dwarf its updates around one.
MINOR, MAJOR, LEADING = 0.2, 1.0, 3.0
LOW_DENSITY, HIGH_DENSITY = 0.02, 0.2
SCANNED_PER_DEGREE = 200
# A method is set up only after this much work for each arc, so that short searches do not pay for it.
SET_UP_SECONDS_PER_ARC = 5e-8
GREEDY_SECONDS_PER_ARC = 1e-8
# What a turn costs outside the kernels.
TURN_SECONDS = 2e-5
# In rounding, a vertex's appeal is its score, as a share of the highest and above a floor, to this power.
APPEAL_FLOOR, APPEAL_POWER = 1e-3, 4
# This many cliques are grown along a matrix.
ROUNDINGS = 8
ROUNDING_SECONDS_PER_ENTRY = 3e-9


class Method(Protocol):
    def advance(self, work: float, record: int) -> float:
        """Spend up to about this work on a stable set heavier than `record`. Returns the work done."""

    def solution(self) -> Mask:
        """The stable set at which the search stands."""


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
        # As heavy as `best`, but it drifts along plateaus.
        self._incumbent = self._as_mask(self.best)
        self._record = int(weights[self.best].sum())
        self._entrants = self._choose_methods()

    @property
    def resting(self) -> bool:
        return len(self._conflicts.neighbours) == 0

    def offer(self, solution: Ints) -> None:
        record = self._record
        self._absorb(self._as_mask(solution))
        if self._record > record:
            self._annealing.restart(self._incumbent)

    def round_from(self, scores: Floats, matrix: Floats | None) -> float:
        """Round greedily, and let the annealing go on from the result. Returns the work done."""
        appeal = (np.maximum(scores, 0) / max(scores.max(), 1e-300) + APPEAL_FLOOR) ** APPEAL_POWER
        solution = greedy_stable_set(self._conflicts, appeal)
        work = GREEDY_SECONDS_PER_ARC * self._size
        if matrix is not None:
            members = grow_cliques(self._compatible, noisy_scores(scores, ROUNDINGS, self._random), matrix)
            totals = members @ self._weights
            work += ROUNDING_SECONDS_PER_ENTRY * len(scores) * int(members.sum())
            if totals.max() > self._weights[solution].sum():
                solution = np.flatnonzero(members[totals.argmax()])
        rounded = self._as_mask(solution)
        self._annealing.restart(rounded)
        return work + self._absorb(rounded)

    def take_turn(self, work: float) -> float:
        """Run the method that is furthest behind its share. Returns the work done."""
        entrant = min(self._entrants, key=lambda entrant: entrant.work_done / entrant.share)
        done = TURN_SECONDS + entrant.method.advance(work, self._record)
        done += self._absorb(entrant.method.solution())
        entrant.work_done += done
        return done

    def _choose_methods(self) -> list[Entrant]:
        graph, weights = self._conflicts, self._weights
        density = graph.mean_degree / graph.order
        set_up = SET_UP_SECONDS_PER_ARC * self._size
        entrants = [Entrant(lambda: self._annealing, MAJOR if density < LOW_DENSITY else MINOR)]

        edge_count = len(graph.neighbours) // 2
        if graph.order <= edge_weighting_kernel.MAX_ORDER and edge_count <= edge_weighting_kernel.MAX_EDGES:
            share = MAJOR if graph.order <= SCANNED_PER_DEGREE * graph.mean_degree else MINOR
            entrants.append(
                Entrant(lambda: EdgeWeighting(graph, weights, self._incumbent, self._seed()), share, set_up)
            )

        if graph.order <= penalty_kernel.MAX_ORDER and density >= LOW_DENSITY and np.ptp(weights) == 0:
            share = LEADING if density >= HIGH_DENSITY else MINOR
            entrants.append(Entrant(lambda: PenaltySearch(graph, self._seed()), share, set_up / 4))
        return entrants

    @cached_property
    def _annealing(self) -> Annealing:
        return Annealing(self._conflicts, self._weights, self._incumbent, self._seed())

    @cached_property
    def _compatible(self) -> Mask:
        compatible = ~np.eye(self._conflicts.order, dtype=np.bool_)
        compatible[self._conflicts.tails(), self._conflicts.neighbours] = False
        return compatible

    def _absorb(self, solution: Mask) -> float:
        """Take over the parts of a stable set that are no lighter than the incumbent's. Returns the work."""
        gained, work = cross_over(self._conflicts, self._weights, self._incumbent, solution)
        if gained > 0:
            self._record += gained
            self.best = np.flatnonzero(self._incumbent)
        return work

    def _as_mask(self, vertices: Ints) -> Mask:
        mask = np.zeros(self._conflicts.order, dtype=np.bool_)
        mask[vertices] = True
        return mask

    def _seed(self) -> int:
        return int(self._random.integers(1 << 62))
