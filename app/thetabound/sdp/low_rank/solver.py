"""Runs the augmented Lagrangian in stretches of rounds, and after each measures the gap and adapts."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from thetabound.model.arrays import Floats, Ints
from thetabound.sdp.low_rank import primal, rank, start
from thetabound.sdp.low_rank.constraints import Constraints
from thetabound.sdp.low_rank.descent import Descent
from thetabound.sdp.low_rank.dual import DualPoint, dual_point
from thetabound.sdp.low_rank.lagrangian import Lagrangian
from thetabound.sdp.low_rank.primal import PrimalPoint

FIRST_PENALTY, LEAST_PENALTY, MOST_PENALTY = 5.0, 2.0, 12.0
# A higher penalty makes rounds longer. It moves by this factor, to keep their steps in this range.
PENALTY_FACTOR, SHORT_ROUND, LONG_ROUND = 1.4, 9, 16
# A stretch has this many steps at least, and this share of all steps so far.
LEAST_STRETCH, STRETCH_SHARE = 48, 0.06
# The dual's error, as a share of the tolerance: where projections begin, and where no better dual is sought.
PROJECT_FROM_ERROR, SMALL_ERROR = 0.8, 0.25
# A projection takes at most this share of the steps so far. It is first measured after this many.
PROJECTION_SHARE, FIRST_PROJECTION_STEPS = 0.3, 16
# A pair without a multiplier loses its constraint once the cosine of its angle is above this.
ACUTE_COSINE = 0.02
# θ′'s pairs are looked for once the bound is this near the Lagrangian, and so many a vertex at once.
PAIRS_FROM_ERROR, PAIRS_PER_VERTEX = 0.03, 24
# Nominal seconds: for a unit of the descent's work, for a step's own cost, and for a pair in each round.
DESCENT_SECONDS, STEP_SECONDS, PAIR_SECONDS = 6e-10, 1e-4, 4e-8
# And for an arc in a step of Lanczos, and for a product in a scan.
LANCZOS_SECONDS, SCAN_SECONDS = 1.5e-9, 1.5e-8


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
        constraints = Constraints(order, edges, len(edges))
        first_rank = min(rank.first_rank(order, len(edges)), limits.most_rank)
        vectors = start.random_vectors(constraints, first_rank, self.random)
        self.lagrangian = Lagrangian(constraints, weights, vectors, np.zeros(len(edges)), limits.threads)
        self.penalty, self.steps, self.nonnegative = FIRST_PENALTY, 0, False
        self.dual: DualPoint | None = None
        self.primal: PrimalPoint | None = None
        self._rank_control = rank.RankControl(limits.most_rank, self.random)
        self._other_seconds, self._next_projection = 0.0, 0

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

    def run_steps(self, count: int, poll: Callable[[], None]) -> None:
        """Run rounds until they have taken this many steps, and adapt the penalty to their length."""
        if self.steps == 0:
            vectors = start.spread(self.lagrangian.constraints, self.lagrangian.vectors, poll)
            self.lagrangian = self.lagrangian.with_vectors(vectors)
        first_step, rounds = self.steps, 0
        while self.steps < first_step + count:
            steps = self.lagrangian.run_round(self.penalty, poll)
            self.steps, rounds = self.steps + steps, rounds + 1
            self._other_seconds += steps * STEP_SECONDS + len(self.lagrangian.constraints) * PAIR_SECONDS
        round_length = (self.steps - first_step) / rounds
        if round_length < SHORT_ROUND:
            self.penalty = min(MOST_PENALTY, self.penalty * PENALTY_FACTOR)
        elif round_length > LONG_ROUND:
            self.penalty = max(LEAST_PENALTY, self.penalty / PENALTY_FACTOR)

    def advance(self, tolerance: float, attained: float, poll: Callable[[], None]) -> None:
        """Run one stretch. `attained` is a value that the relaxation is known to reach.

        `poll` may raise an exception at any time. The solver can go on afterwards.
        """
        self.run_steps(max(LEAST_STRETCH, int(STRETCH_SHARE * self.steps)), poll)
        # The Lagrangian is far nearer the optimum than either bound, so it tells whose error the gap is.
        value = max(-self.lagrangian.descent.value, attained)
        latest_dual = None
        if self.dual is None or self.dual.bound > value * (1 + SMALL_ERROR * tolerance):
            latest_dual = self._measure_dual(tolerance, poll)
        assert self.dual is not None
        dual_error = self.dual.bound / value - 1

        # θ′'s pairs slow the solver down. They wait while θ itself may yet meet the value attained.
        may_meet = 1 - attained / value <= 2 * dual_error and dual_error > SMALL_ERROR * tolerance
        if not self.nonnegative or (dual_error <= PAIRS_FROM_ERROR and not may_meet):
            violated = self._measure_primal(self.lagrangian.descent, poll)
            if violated is not None:
                self._change_pairs(violated)

        enough = self.dual.bound * (1 - 0.95 * tolerance)
        reached = max(attained, self.primal.value if self.primal else 0.0)
        if (
            dual_error <= PROJECT_FROM_ERROR * tolerance
            and reached < enough
            and self.steps >= self._next_projection
        ):
            self._project(enough, poll)
        if latest_dual is not None and dual_error > PROJECT_FROM_ERROR * tolerance:
            vectors = self._rank_control.adapted(self.lagrangian, latest_dual, self.steps, poll)
            if vectors is not None:
                self.lagrangian = self.lagrangian.with_vectors(vectors)

    def _project(self, enough: float, poll: Callable[[], None]) -> None:
        """Seek a primal point of value `enough`, by making a copy of the vectors feasible."""
        descent, steps, error = self.lagrangian.projection(), 0, math.inf
        while steps < PROJECTION_SHARE * self.steps:
            for _ in range(max(FIRST_PROJECTION_STEPS, steps // 2)):
                poll()
                descent.step()
                steps += 1
            self._measure_primal(descent, poll)
            assert self.primal is not None
            previous, error = error, enough - self.primal.value
            if error <= 0 or (error > 0.9 * previous and steps > 3 * FIRST_PROJECTION_STEPS):
                break
        self._other_seconds += descent.work * DESCENT_SECONDS + steps * STEP_SECONDS
        self._next_projection = self.steps + 2 * steps

    def _measure_dual(self, tolerance: float, poll: Callable[[], None]) -> DualPoint:
        lagrangian, probe = self.lagrangian, self.random.normal(size=len(self.weights))
        dual = dual_point(
            lagrangian.constraints,
            self.weights,
            lagrangian.multipliers,
            lagrangian.descent.normals,
            probe,
            tolerance / 5,
            poll,
        )
        self._other_seconds += dual.work * LANCZOS_SECONDS
        if self.dual is None or dual.bound < self.dual.bound:
            self.dual = dual
        return dual

    def _measure_primal(self, descent: Descent, poll: Callable[[], None]) -> Ints | None:
        """For θ′, returns pairs that need a constraint."""
        constraints, vectors = descent.constraints, descent.vectors
        products = descent.pair_products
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

    def _change_pairs(self, violated: Ints) -> None:
        """Constrain these pairs, and free those that have no multiplier and are clearly acute."""
        lagrangian, constraints = self.lagrangian, self.lagrangian.constraints
        lengths = np.sqrt(np.maximum(lagrangian.vectors[:, 0], 0))
        is_needed = (
            lagrangian.descent.pair_products
            < ACUTE_COSINE * lengths[constraints.first] * lengths[constraints.second]
        )
        is_needed |= lagrangian.multipliers != 0
        is_needed[: constraints.edge_count] = True
        room = constraints.edge_count + self.limits.most_pairs - np.count_nonzero(is_needed)
        self.lagrangian = lagrangian.with_pairs(
            np.flatnonzero(is_needed), violated[:room], constraints.edge_count
        )
