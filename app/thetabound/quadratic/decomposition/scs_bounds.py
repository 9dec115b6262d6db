"""Proves each candidate that SCS yields, until the bound has converged."""

from collections.abc import Iterator
from dataclasses import replace

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound
from thetabound.certificate.reading import packed
from thetabound.checker.quadratic.l1_ball import l1_bound, scaled_block
from thetabound.checker.quadratic.reduction import Reduction
from thetabound.model.quadratic import QuadraticProblem
from thetabound.model.result import StopReason
from thetabound.quadratic.copositive_relaxation import certified, record
from thetabound.quadratic.decomposition import dcd, nesterov_l1, nowak
from thetabound.quadratic.scaled_program import Proof, ScaledProgram


def solve_by_scs(
    problem: QuadraticProblem, reduction: Reduction, name: str, best_bounds: BestBounds
) -> StopReason:
    """The matrix has no cap, since that would change these bounds."""
    if name == "nesterov_l1":
        bounds = _on_the_ball(problem, reduction, best_bounds)
    else:
        bounds = _on_the_simplex(problem, ScaledProgram(reduction), name, best_bounds)
    for bound in bounds:
        record(best_bounds, name, bound)
        best_bounds.report(name)
        if reason := best_bounds.reason_to_stop(best_bounds.bounds[name].value):
            return reason
        if best_bounds.bound(name).converged:
            return "tolerance"
    return best_bounds.run.interruption() or "stalled"


def _on_the_simplex(
    problem: QuadraticProblem, scaled: ScaledProgram, name: str, best_bounds: BestBounds
) -> Iterator[CertifiedBound]:
    candidates = dcd.candidates if name == "dcd" else nowak.candidates
    for candidate in candidates(scaled.matrix, best_bounds.tolerance, best_bounds.run):
        if proof := scaled.proof(problem.domain, candidate.level, candidate.parts):
            primal_value = problem.sign * scaled.unscaled(candidate.primal_value)
            yield replace(certified(problem, proof), primal_value=primal_value, matrix=candidate.matrix)


def _on_the_ball(
    problem: QuadraticProblem, reduction: Reduction, best_bounds: BestBounds
) -> Iterator[CertifiedBound]:
    for candidate in nesterov_l1.candidates(scaled_block(reduction), best_bounds.tolerance, best_bounds.run):
        value = l1_bound(reduction, candidate.parts["S"])
        if value is not None:
            proof = Proof(value, {"method": "l1_ball", "S": packed(candidate.parts["S"])})
            primal_value = problem.sign * reduction.unit * candidate.primal_value
            yield replace(certified(problem, proof), primal_value=primal_value, matrix=candidate.matrix)
