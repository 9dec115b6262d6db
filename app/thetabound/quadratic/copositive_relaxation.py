"""Solves the relaxations of a quadratic program, and writes what they prove into the best bounds."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound
from thetabound.bounding.relaxation import BaseRelaxation
from thetabound.certificate.reading import packed
from thetabound.checker.cuts import written_cuts
from thetabound.checker.quadratic import copositive
from thetabound.checker.quadratic.reduction import Reduction
from thetabound.model.arrays import Floats
from thetabound.model.cut import Cut
from thetabound.model.quadratic import Polytope, QuadraticProblem
from thetabound.quadratic.tangent import tangent
from thetabound.quadratic.witness_search import WitnessSearch
from thetabound.sdp.cone import with_kernel_terms
from thetabound.sdp.program import Program
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import Multipliers, Solution

# Rows of Ay = b that are this nearly dependent count as one.
RANK_TOLERANCE = 1e-9

# A proof of a bound also proves those that are at least as strong.
_ALSO_PROVES = {
    "tangent": ("dcd", "nowak", "cop", "cved_cycle", "cved", "cop_dual"),
    "dcd": ("cop", "cved_cycle", "cved", "cop_dual"),
    "nowak": ("cop", "cved_cycle", "cved", "cop_dual"),
    "cop": ("cved_cycle", "cved", "cop_dual"),
}


class Relaxation(BaseRelaxation):
    """Programs maximise minus `search.matrix`, which is Q shifted and scaled."""

    UNCUT, SEARCH_GROWTH = "cop", 3

    def __init__(
        self, problem: QuadraticProblem, reduction: Reduction, best_bounds: BestBounds, search: WitnessSearch
    ) -> None:
        self.problem, self.reduction, self.best_bounds, self.search = problem, reduction, best_bounds, search
        unit = reduction.unit
        self.settings = Settings(
            best_bounds.tolerance,
            best_bounds.options.solver,
            reduction.spread / unit,
            -reduction.least / unit,
        )
        self.sqrt_weights = np.ones(problem.order)
        self.compatible = None

    def unscaled(self, scaled: float) -> float:
        """A value of the scaled minimum, as one of the caller's objective."""
        return self.problem.sign * (self.reduction.least + self.reduction.unit * scaled)

    def program_witness(self) -> float:
        return (
            self.reduction.least - self.problem.sign * self.best_bounds.witness.value
        ) / self.reduction.unit

    def with_best_bounds(self, best_bounds: BestBounds) -> Self:
        return type(self)(self.problem, self.reduction, best_bounds, self.search)

    def try_tangent(self) -> None:
        """Close a convex problem without an SDP."""
        if (point := self.search.simplex_point) is not None:
            level, slopes = tangent(self.search.matrix, point)
            entry = self.entry(level, {"u": slopes})
            if entry and self.best_bounds.reason_to_stop(entry.value) == "witness":
                self.record("tangent", entry)

    def entry(self, level: float, parts: Mapping[str, Any]) -> CertifiedBound | None:
        """What these parts prove at this scaled level, unless a solver has left them too large."""
        proof = {"method": "copositive", "level": self.problem.sign * self.unscaled(level), **parts}
        with suppress(ArithmeticError):
            value = copositive.make_proof(self.reduction, self.problem.domain, proof)
            return CertifiedBound(self.problem.sign * value + 0.0, proof, cuts=len(parts.get("cuts", ())))
        return None

    def record(self, name: str, entry: CertifiedBound) -> None:
        for other in _ALSO_PROVES.get(name, ()):
            self.best_bounds.update(other, replace(entry, primal_value=None, matrix=None))
        self.best_bounds.update(name, entry)

    def _program(self, name: str, cuts: tuple[Cut, ...]) -> Program:
        free = np.ones(self.search.matrix.shape, dtype=np.bool_)
        kernel = self._kernel[0] if name == "cop_dual" else None
        return Program(-self.search.matrix, free, True, "sum", cuts, kernel=kernel)

    def _round_to_witness(self, solution: Solution[Multipliers], *, last: bool) -> None:
        if self.best_bounds.reason_to_stop(self._estimate(solution)) is None:
            self.search.follow(solution.matrix)
            self.best_bounds.witness = self.search.witness()

    def _estimate(self, solution: Solution[Multipliers]) -> float:
        return self.unscaled(-solution.upper - self.settings.allowed_gap(solution.upper) / 100)

    def _record(self, name: str, program: Program, solution: Solution[Multipliers]) -> CertifiedBound | None:
        dual, lower = solution.dual, solution.lower
        parts: dict[str, Any] = {"N": packed(dual.entries)}
        if written := written_cuts(program.cuts, dual.cuts):
            parts["cuts"] = written
        if (
            program.kernel is not None
            and dual.kernel_multipliers is not None
            and (to_rows := self._kernel[1]) is not None
        ):
            parts["L"] = to_rows @ dual.kernel_multipliers.T
            lower = float(
                np.vdot(
                    with_kernel_terms(program.objective, program.kernel, dual.kernel_multipliers),
                    solution.matrix,
                )
            )
        if entry := self.entry(-dual.level, parts):
            entry = replace(entry, primal_value=self.unscaled(-lower), matrix=solution.matrix)
            self.record(name, entry)
        return entry

    @cached_property
    def _kernel(self) -> tuple[Floats | None, Floats | None]:
        """An orthonormal basis N of the rows of B, where Bx = 0 says Ay = b, and the T with BᵀT = N."""
        polytope = self.problem.domain
        assert isinstance(polytope, Polytope)
        rows = copositive.equations(self.reduction, polytope)
        sizes = np.abs(rows).max(axis=1) + np.abs(polytope.sides)
        sizes[sizes == 0] = 1
        left, strengths, right = np.linalg.svd(rows / sizes[:, None], full_matrices=False)
        if not (kept := strengths > RANK_TOLERANCE).any():
            return None, None
        return right[kept].T, left[:, kept] / strengths[kept] / sizes[:, None]
