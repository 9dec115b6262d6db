"""Finds feasible points in the caller's variables, and turns the best into the witness."""

from contextlib import suppress

import numpy as np

from thetabound.bounding.certified import Witness
from thetabound.certificate.reading import Rejected
from thetabound.checker.quadratic.reduction import Reduction
from thetabound.checker.quadratic.witness import Attained, primal_value
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError
from thetabound.model.quadratic import L1Ball, Polytope, QuadraticProblem
from thetabound.quadratic import simplex_search
from thetabound.quadratic.polytope_search import PolytopeSearch
from thetabound.runtime.run import Run

CAUTION = 4.0
POLYTOPE_STARTS = 6
_GRID = 2.0**52


class WitnessSearch:
    """`matrix` is Q, shifted and scaled. `simplex_point` is the best point's place on the simplex."""

    def __init__(self, problem: QuadraticProblem, reduction: Reduction, seed: int, run: Run) -> None:
        self._problem, self._reduction, self._run = problem, reduction, run
        self.matrix = reduction.matrix - reduction.least
        self.matrix /= reduction.unit
        self._random = np.random.default_rng(seed)
        domain = problem.domain
        self._polytope = PolytopeSearch(problem, domain, run) if isinstance(domain, Polytope) else None
        self._best: tuple[Attained, Floats] | None = None
        self.simplex_point: Floats | None = None

    @property
    def proven(self) -> bool:
        return self._best is not None and self._best[0].proven

    def witness(self) -> Witness:
        if self._best is None:
            raise InputError("no feasible point was found: the polytope is empty, or very badly scaled")
        best, stored = self._best
        value = self._problem.sign * best.value + 0.0
        return Witness(value, (best.point + 0.0).tolist(), {"point": stored, "value": value}, best.proven)

    def open(self, start: Floats | None) -> None:
        small, given = (
            self._problem.order <= simplex_search.ENUMERATED_ORDER,
            [] if start is None else [start],
        )
        if self._polytope:
            self._offer_in_polytope(start)
            if small:
                self._offer_in_polytope(self._polytope.global_minimum())
            scattered = self._random.normal(size=(POLYTOPE_STARTS, len(self.matrix))) * self._lengths()
            self._descend_from(np.vstack([*given, scattered]))
            return
        if small:
            found = simplex_search.global_minimum(self.matrix)
        else:
            found = simplex_search.edge_starts(self.matrix, self._random)
        starts = np.vstack([found, *(point / point.sum() for point in given)])
        self._offer_on_simplex(simplex_search.best_descent(self.matrix, starts, self._run))

    def follow(self, solution: Floats) -> None:
        """Search from a relaxation's solution X."""
        if self._problem.order > simplex_search.ENUMERATED_ORDER:
            starts = simplex_search.guided_starts(solution)
            if self._polytope:
                self._descend_from(starts[:POLYTOPE_STARTS] * self._lengths())
            elif len(starts):
                self._offer_on_simplex(simplex_search.best_descent(self.matrix, starts, self._run))

    def _lengths(self) -> Floats:
        assert self._reduction.lengths is not None
        return self._reduction.lengths

    def _descend_from(self, starts: Floats) -> None:
        """It ends early when two starts agree, as they all do on a convex function."""
        assert self._polytope
        last = None
        for start in starts:
            if self._best and self._run.interruption():
                return
            self._offer_in_polytope(point := self._polytope.descend(start))
            if point is not None and last is not None and np.abs(point - last).max() <= 1e-6 * point.max():
                return
            last = point

    def _offer_in_polytope(self, point: Floats | None) -> None:
        assert self._polytope
        for candidate in () if point is None else self._polytope.refinements(point):
            with suppress(Rejected):
                if self._offer(candidate).proven:
                    return

    def _offer_on_simplex(self, point: Floats) -> None:
        # Multiples of 2⁻⁵² add without rounding, so their sum can be made exactly 1.
        stored = shares = np.round(point / point.sum() * _GRID) / _GRID
        shares[shares.argmax()] += 1 - shares.sum()
        if isinstance(domain := self._problem.domain, L1Ball):
            signed = np.subtract(*np.split(shares, 2))
            stored = signed * domain.radius
            if np.frexp(domain.radius)[0] != 0.5:
                stored = np.where(np.abs(np.frexp(signed)[0]) == 0.5, stored, np.nextafter(stored, 0))
        reached = self._offer(stored)
        if self._best and self._best[0] is reached:
            self.simplex_point = shares

    def _offer(self, stored: Floats) -> Attained:
        reached = primal_value(self._problem, stored, CAUTION)
        if self._best is None or (not reached.proven, reached.value) < (not self.proven, self._best[0].value):
            self._best = reached, stored
        return reached
