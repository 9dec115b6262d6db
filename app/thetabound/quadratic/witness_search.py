"""Finds feasible points in the caller's variables, and keeps the best as the witness."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import chain

import numpy as np

from thetabound.bounding.certified import Witness
from thetabound.certificate.reading import Rejected
from thetabound.checker.quadratic.witness import INEXACT_WARNING, Attained, attained_value
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError
from thetabound.model.options import Options
from thetabound.model.quadratic import L1Ball, Polytope, QuadraticProblem
from thetabound.quadratic import simplex_search
from thetabound.quadratic.answer_scale import answer_scale
from thetabound.quadratic.polytope.polytope_search import PolytopeSearch
from thetabound.quadratic.scaled_program import ScaledProgram
from thetabound.runtime.run import Run

# The factor on the checker's allowances that leaves room for another machine's rounding.
CAUTION = 4.0
POLYTOPE_STARTS = 6
# A point is moved inside Ay = b until proving it feasible costs at most this share of the allowed gap.
PROOF_SHARE = 0.01
# A point is also tried without its coordinates under this size, which are most likely noise.
NOISE = 1e-9
# Multiples of 2⁻⁵² add without rounding, so their sum can be made exactly 1.
_GRID = 2.0**52


class WitnessSearch:
    """It searches on the scaled matrix, and judges each point by the caller's own objective."""

    def __init__(self, problem: QuadraticProblem, scaled: ScaledProgram, options: Options, run: Run) -> None:
        self._problem = problem
        self._scaled = scaled
        self._tolerance = options.tolerance_for(problem.order)
        self._random = np.random.default_rng(options.seed)
        self._run = run
        self._polytope = None
        if isinstance(problem.domain, Polytope):
            self._polytope = PolytopeSearch(problem, problem.domain, self._lengths, run)
        self._best: Attained | None = None
        self._witness: Witness | None = None
        # The best point's place on the simplex. A program on Ay = b has none.
        self.simplex_point: Floats | None = None

    def witness(self) -> Witness:
        if self._witness is None:
            raise InputError("no feasible point was found: the polytope is empty, or very badly scaled")
        return self._witness

    def begin(self, given: Floats | None) -> None:
        """The first search, which includes the caller's point. Up to a small order it tries every face."""
        matrix = self._scaled.matrix
        is_small = len(matrix) <= simplex_search.ENUMERATED_ORDER
        starts = [] if given is None else [given]
        if self._polytope:
            self._offer_in_polytope(given)
            if is_small:
                self._offer_in_polytope(self._polytope.global_minimum())
            scattered = self._random.normal(size=(POLYTOPE_STARTS, len(matrix))) * self._lengths
            self._descend_in_polytope(chain(starts, scattered))
            return
        if is_small:
            found = simplex_search.global_minimum(matrix)
        else:
            found = simplex_search.edge_starts(matrix, self._random)
        self.descend_from(np.vstack([found, *(point / point.sum() for point in starts)]))
        # Where the lowest vertex has the least entry of all, the cap makes every point look as good as it.
        lowest_vertex = np.eye(1, len(matrix), int(self._scaled.uncapped.diagonal().argmin()))[0]
        for point in (*starts, lowest_vertex):
            self.offer_on_simplex(point)

    def round_from(self, solution: Floats) -> None:
        """Search from a relaxation's solution X."""
        if self._problem.order > simplex_search.ENUMERATED_ORDER:
            starts = simplex_search.guided_starts(solution)
            if self._polytope:
                self._descend_in_polytope(starts[:POLYTOPE_STARTS] * self._lengths)
            elif len(starts):
                self.descend_from(starts)

    def descend_from(self, starts: Floats) -> None:
        """Search from these points of the simplex."""
        self.offer_on_simplex(simplex_search.best_descent(self._scaled.matrix, starts, self._run))

    def offer_on_simplex(self, point: Floats) -> None:
        # A coordinate whose own entry is capped costs far more than the search has seen.
        is_capped = self._scaled.uncapped.diagonal() > self._scaled.reduction.matrix.diagonal()
        denoised = np.where((point > NOISE * point.max()) & ~is_capped, point, 0)
        for candidate in (denoised, point) if denoised.any() and (denoised != point).any() else (point,):
            shares = np.round(candidate / candidate.sum() * _GRID) / _GRID
            shares[shares.argmax()] += 1 - shares.sum()
            for stored in self._in_callers_terms(shares):
                if self._offer(stored, stored) is self._best:
                    self.simplex_point = shares

    @property
    def _lengths(self) -> Floats:
        assert self._scaled.reduction.lengths is not None
        return self._scaled.reduction.lengths

    def _in_callers_terms(self, shares: Floats) -> list[Floats]:
        """The point as a certificate holds it. On the ball, also without the noise left by cancelling."""
        domain = self._problem.domain
        if not isinstance(domain, L1Ball):
            return [shares]
        signed = np.subtract(*np.split(shares, 2))
        point = signed * domain.radius
        # A product that has been rounded is moved towards zero, to stay in the ball.
        is_exact = (np.abs(np.frexp(signed)[0]) == 0.5) | (np.frexp(domain.radius)[0] == 0.5)
        point = np.where(is_exact & (np.abs(point) > 1e-300), point, np.nextafter(point, 0))
        denoised = np.where(np.abs(signed) > NOISE, point, 0)
        return [point] if (denoised == point).all() else [denoised, point]

    def _descend_in_polytope(self, starts: Iterable[Floats]) -> None:
        """It ends early when two starts agree, as they all do on a convex function."""
        assert self._polytope
        last = None
        for start in starts:
            if self._best and self._run.interruption():
                return
            point = self._polytope.descend(start)
            self._offer_in_polytope(point)
            if (
                point is not None
                and last is not None
                and (np.abs(point - last) <= 1e-7 * self._lengths).all()
            ):
                return
            last = point

    def _offer_in_polytope(self, point: Floats | None) -> None:
        """A point that misses a row by more than rounding is passed over."""
        assert self._polytope
        if point is None:
            return
        corrected = self._polytope.corrected(point)
        weight, linear_weight = self._problem.weights
        value = weight * (corrected @ self._problem.matrix @ corrected)
        value += linear_weight * (self._problem.linear @ corrected)
        scale = answer_scale(self._problem, self._scaled, corrected, self._tolerance)
        for candidate in chain([corrected], self._polytope.moved_inside(corrected)):
            with suppress(Rejected):
                attained = self._offer(candidate, corrected)
                if attained.proven and attained.value - value <= PROOF_SHARE * self._tolerance * scale:
                    return

    def _offer(self, stored: Floats, intended: Floats) -> Attained:
        """`intended` is the point before it was moved inside the polytope. It sets the scale."""
        attained = attained_value(self._problem, stored, caution=CAUTION)
        if self._best is None or _rank(attained) < _rank(self._best):
            self._best = attained
            value = self._problem.sign * attained.value + 0.0
            self._witness = Witness(
                value,
                (attained.point + 0.0).tolist(),
                {"point": stored, "value": value},
                scale=answer_scale(self._problem, self._scaled, intended, self._tolerance),
                caveat=None if attained.proven else INEXACT_WARNING,
            )
        return attained


def _rank(attained: Attained) -> tuple[bool, float]:
    """Any point that is proven feasible is better than one that is not."""
    return not attained.proven, attained.value
