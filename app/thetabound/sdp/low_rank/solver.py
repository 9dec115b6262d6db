"""Runs the augmented Lagrangian in stretches, and after each one measures the gap and adapts the method.

A low penalty gives good dual points, and a high one good primal points. The best of each is kept, so the
penalty can go to whichever side is behind.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from thetabound.model.arrays import Floats, Ints
from thetabound.sdp.low_rank import primal, rank
from thetabound.sdp.low_rank.constraints import Constraints
from thetabound.sdp.low_rank.dual import DualPoint, dual_point
from thetabound.sdp.low_rank.lagrangian import Lagrangian
from thetabound.sdp.low_rank.primal import PrimalPoint

FIRST_PENALTY, LEAST_PENALTY, MOST_PENALTY = 6.0, 1.0, 1e4
# The penalty moves when one side's error is this many times the other's.
IMBALANCE = 2.0
# A stretch has this many rounds at least, and this share of all rounds so far.
LEAST_ROUNDS, ROUNDS_SHARE = 6, 0.06
# θ′'s pairs are looked for once the bound is this near the Lagrangian, and so many a vertex at once.
PAIRS_FROM_ERROR, PAIRS_PER_VERTEX = 0.03, 24
# Nominal seconds: a unit of the descent's work, a round's own cost, an arc in Lanczos, a product in a scan.
DESCENT_SECONDS, ROUND_SECONDS, LANCZOS_SECONDS, SCAN_SECONDS = 6e-10, 1.2e-3, 1.5e-9, 1.5e-8


class Limits(NamedTuple):
    threads: int
    most_rank: int
    # The most pairs that θ′ may constrain besides the edges.
    most_pairs: int


class LowRankSolver:
    """`dual` and `primal` are the best points so far. It solves θ′ while `nonnegative` is set, and else θ."""

    def __init__(self, edges: Ints, weights: Floats, seed: int, limits: Limits) -> None:
        order = len(weights)
        self.weights, self.limits = weights, limits
        self.random = np.random.default_rng(seed)
        vectors = rank.random_vectors(
            order, min(rank.first_rank(order, len(edges)), limits.most_rank), self.random
        )
        constraints = Constraints(order, edges, len(edges))
        self.lagrangian = Lagrangian(constraints, weights, vectors, np.zeros(len(edges)), limits.threads)
        self.penalty, self.rounds, self.nonnegative = FIRST_PENALTY, 0, False
        self.dual: DualPoint | None = None
        self.primal: PrimalPoint | None = None
        self._rank_control = rank.RankControl(limits.most_rank, self.random)
        self._other_seconds = 0.0

    @property
    def work_done(self) -> float:
        """Nominal seconds of one core. It is the same in every run."""
        return self.lagrangian.descent.work * DESCENT_SECONDS + self._other_seconds

    def set_nonnegative(self, nonnegative: bool) -> None:
        """Turn from θ to θ′, or back."""
        if nonnegative == self.nonnegative:
            return
        self.nonnegative, self.primal, self.penalty = nonnegative, None, FIRST_PENALTY
        if not nonnegative:
            self.keep_edges(np.arange(self.lagrangian.constraints.edge_count))

    def keep_edges(self, kept: Ints) -> None:
        """Go on with θ of the graph that has only the edges with these indices."""
        self.lagrangian = self.lagrangian.with_pairs(kept, np.empty((0, 2), dtype=np.int64), len(kept))
        self.dual = self.primal = None

    def run_rounds(self, count: int, poll: Callable[[], None]) -> None:
        for _ in range(count):
            self.lagrangian.run_round(self.penalty, poll)
            self.rounds += 1
            self._other_seconds += ROUND_SECONDS

    def advance(self, tolerance: float, attained: float, poll: Callable[[], None]) -> None:
        """Run one stretch. `attained` is a value that the relaxation is known to reach.

        `poll` may raise an exception at any time. The solver can go on afterwards.
        """
        self.run_rounds(max(LEAST_ROUNDS, int(ROUNDS_SHARE * self.rounds)), poll)
        dual = self._measure_dual(tolerance, poll)
        assert self.dual is not None
        value = -self.lagrangian.descent.value
        seeks_pairs = self.nonnegative and self.dual.bound <= (1 + PAIRS_FROM_ERROR) * value
        violated = self._measure_primal(poll) if seeks_pairs or not self.nonnegative else None

        # The Lagrangian is far nearer the optimum than either bound, so it tells whose error the gap is.
        lower = max(attained, self.primal.value if self.primal else 0.0)
        value = min(max(value, lower), self.dual.bound)
        dual_error, primal_error = self.dual.bound / value - 1, 1 - lower / value
        if dual_error + primal_error <= tolerance / 2:
            return
        dual_is_behind = dual_error > max(tolerance / 2, primal_error / 20)
        if dual_is_behind:
            # A penalty that is too high shows in the latest dual point, and not in the best one.
            dual_error = dual.bound / value - 1
        vectors = self._rank_control.adapted(self.lagrangian, dual, dual_is_behind, self.rounds, poll)
        grown = vectors is not None
        if vectors is not None:
            self.lagrangian = self.lagrangian.with_vectors(vectors)
        if violated is not None and len(violated):
            self._add_pairs(violated)
        if not grown and (seeks_pairs or not self.nonnegative):
            self._adapt_penalty(dual_error, primal_error)

    def _measure_dual(self, tolerance: float, poll: Callable[[], None]) -> DualPoint:
        lagrangian, start = self.lagrangian, self.random.normal(size=len(self.weights))
        dual = dual_point(
            lagrangian.constraints,
            self.weights,
            lagrangian.multipliers,
            lagrangian.descent.normals,
            start,
            tolerance / 5,
            poll,
        )
        self._other_seconds += dual.work * LANCZOS_SECONDS
        if self.dual is None or dual.bound < self.dual.bound:
            self.dual = dual
        return dual

    def _measure_primal(self, poll: Callable[[], None]) -> Ints | None:
        """For θ′, returns pairs that need a constraint."""
        constraints, vectors = self.lagrangian.constraints, self.lagrangian.vectors
        products = self.lagrangian.descent.pair_products
        shares, loads = primal.best_shares(constraints, self.weights, vectors, products)
        violated = None
        if self.nonnegative:
            other_loads, violated = primal.scan_obtuse(constraints, vectors, shares, PAIRS_PER_VERTEX, poll)
            loads += other_loads
            self._other_seconds += SCAN_SECONDS * len(vectors) ** 2
        point = primal.primal_point(self.weights, vectors, shares, loads, self.nonnegative)
        if self.primal is None or point.value > self.primal.value:
            self.primal = point
        return violated

    def _add_pairs(self, violated: Ints) -> None:
        """Constrain these pairs, and free those that have no multiplier and are clearly acute."""
        constraints = self.lagrangian.constraints
        is_needed = self.lagrangian.multipliers != 0
        is_needed[: constraints.edge_count] = True
        room = constraints.edge_count + self.limits.most_pairs - np.count_nonzero(is_needed)
        self.lagrangian = self.lagrangian.with_pairs(
            np.flatnonzero(is_needed), violated[:room], constraints.edge_count
        )

    def _adapt_penalty(self, dual_error: float, primal_error: float) -> None:
        if primal_error > IMBALANCE * dual_error:
            self.penalty = min(MOST_PENALTY, 1.6 * self.penalty)
        elif dual_error > IMBALANCE * primal_error:
            self.penalty = max(LEAST_PENALTY, self.penalty / 1.6)
