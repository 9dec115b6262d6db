"""The bounds cop, cved_cycle and cved: solves their relaxations, and records what those prove."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound
from thetabound.bounding.relaxation import BaseRelaxation
from thetabound.certificate.reading import packed
from thetabound.checker.cuts import written_cuts
from thetabound.model.bounds import QUADRATIC_BOUNDS
from thetabound.model.cut import Cut
from thetabound.model.quadratic import QuadraticProblem
from thetabound.quadratic.scaled_program import Proof, ScaledProgram
from thetabound.quadratic.witness_search import WitnessSearch
from thetabound.sdp.program import Program
from thetabound.sdp.solution import Multipliers, Solution

# If the capped entries cost a solution this many allowed gaps, it says nothing of the uncapped program.
MOST_COST_ON_CAP = 10


def certified(problem: QuadraticProblem, proof: Proof) -> CertifiedBound:
    """A proof about the minimum, as a bound on the caller's objective."""
    return CertifiedBound(
        problem.sign * proof.value + 0.0, proof.fields, cuts=len(proof.fields.get("cuts", ()))
    )


def record(best_bounds: BestBounds, name: str, bound: CertifiedBound) -> None:
    """A proof of a bound also proves those that are at least as strong."""
    for stronger in QUADRATIC_BOUNDS[name].also_proves:
        best_bounds.update(stronger, replace(bound, primal_value=None, matrix=None))
    best_bounds.update(name, bound)


class CopositiveRelaxation(BaseRelaxation):
    """min Q • X over X ⪰ 0 with X ≥ 0, E • X = 1, and K • X ≥ 0 for each cut K."""

    UNCUT = "cop"
    SEARCH_GROWTH = 3

    def __init__(
        self, problem: QuadraticProblem, scaled: ScaledProgram, best_bounds: BestBounds, search: WitnessSearch
    ) -> None:
        self.problem = problem
        self.scaled = scaled
        self.best_bounds = best_bounds
        self.search = search
        self.settings = scaled.settings(
            best_bounds.tolerance, best_bounds.options.solver, best_bounds.allowance
        )
        self.sqrt_weights = np.ones(problem.order)
        self.compatible = None

    def program_witness(self) -> float:
        return -self.scaled.scaled(self.problem.sign * self.best_bounds.witness.value)

    def with_best_bounds(self, best_bounds: BestBounds) -> Self:
        return type(self)(self.problem, self.scaled, best_bounds, self.search)

    def _program(self, name: str, cuts: tuple[Cut, ...]) -> Program:
        return self.scaled.program(cuts)

    def _round_to_witness(self, solution: Solution[Multipliers], *, last: bool) -> None:
        if self.best_bounds.reason_to_stop(self._estimate(solution)) is None:
            self.search.round_from(solution.matrix)
            self.best_bounds.update_witness(self.search.witness())

    def _estimate(self, solution: Solution[Multipliers]) -> float:
        return self._in_callers_terms(solution.upper + self.settings.allowed_gap(solution.upper) / 10)

    def _record(self, name: str, program: Program, solution: Solution[Multipliers]) -> CertifiedBound | None:
        proof = self.scaled.proof(self.problem.domain, -solution.dual.level, self._parts(program, solution))
        if proof is None:
            return None
        bound = replace(certified(self.problem, proof), matrix=solution.matrix)
        if self.scaled.cost_on_cap(solution.matrix) <= MOST_COST_ON_CAP * self.best_bounds.allowance(
            proof.value
        ):
            bound = replace(bound, primal_value=self._in_callers_terms(self._primal_value(program, solution)))
        record(self.best_bounds, name, bound)
        return bound

    def _parts(self, program: Program, solution: Solution[Multipliers]) -> Mapping[str, Any]:
        """The parts of R in checker/quadratic/copositive.py."""
        parts: dict[str, Any] = {"N": packed(solution.dual.entries)}
        if cuts := written_cuts(program.cuts, solution.dual.cuts):
            parts["cuts"] = cuts
        return parts

    def _primal_value(self, program: Program, solution: Solution[Multipliers]) -> float:
        """A value that the program is known to reach."""
        return solution.lower

    def _in_callers_terms(self, program_value: float) -> float:
        return self.problem.sign * self.scaled.unscaled(-program_value)
