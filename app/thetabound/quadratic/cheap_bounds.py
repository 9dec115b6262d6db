"""The bounds that need no solver: the closed forms, and the tangent that closes a convex problem."""

from dataclasses import replace

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound
from thetabound.checker.quadratic.claims import UNCAPPED_BOUNDS
from thetabound.checker.quadratic.closed_forms import closed_form_for
from thetabound.checker.quadratic.reduction import Reduction
from thetabound.checker.rounding import gamma
from thetabound.model.arrays import Floats
from thetabound.model.bounds import QUADRATIC_BOUNDS
from thetabound.model.quadratic import QuadraticProblem
from thetabound.quadratic.copositive_relaxation import certified, record
from thetabound.quadratic.scaled_program import Proof, ScaledProgram
from thetabound.quadratic.simplex_search import tangent
from thetabound.runtime.run import Run


def closed_form(
    problem: QuadraticProblem, reduction: Reduction, rounded: Reduction, name: str, run: Run
) -> CertifiedBound:
    """The bound `name` if it is a closed form, and else a value for it to start from."""
    started = run.elapsed
    formula = closed_form_for(name)
    proof = Proof(formula(reduction), {"method": "closed_form"})
    if reduction.error and name not in UNCAPPED_BOUNDS and (value := formula(rounded)) > proof.value:
        # On Q rounded down, a huge entry's rounding is not charged to the others. This cap lowers nothing.
        proof = Proof(value, {"method": "closed_form", "cap": float(rounded.matrix.max())})
    bound = certified(problem, proof)
    if QUADRATIC_BOUNDS[name].cost != "closed_form":
        return bound

    # The formula's exact value is above this one by no more than the rounding in Q and in the formula.
    if name in UNCAPPED_BOUNDS:
        loss = 8 * reduction.error + gamma(4) * (abs(reduction.least) + 2 * reduction.spread)
    else:
        loss = 4 * abs(formula(Reduction(reduction.matrix, 0.0)) - proof.value) if reduction.error else 0.0
        loss += gamma(problem.order + 8) * (abs(reduction.least) + abs(proof.value))
    primal_value = problem.sign * (proof.value + loss)
    return replace(bound, primal_value=primal_value, stop_reason="exact", seconds=run.elapsed - started)


def try_tangent(
    problem: QuadraticProblem,
    reduction: Reduction,
    capped: ScaledProgram,
    point: Floats,
    best_bounds: BestBounds,
) -> None:
    """If the tangent at the witness's `point` meets the witness, record it for every bound that it proves."""
    # A cap can remove the penalties that kept Q from being convex, but dcd and nowak allow none.
    attempts: list[tuple[ScaledProgram, tuple[str, ...]]] = [(ScaledProgram(reduction), ("dcd", "nowak"))]
    if reduction.matrix.max() > capped.reduction.matrix.max() + 2 * reduction.error:
        attempts.append((capped, ("cop",)))
    for scaled, names in attempts:
        if best_bounds.run.interruption():
            return
        level, slopes = tangent(scaled.matrix, point)
        proof = scaled.proof(problem.domain, level, {"u": slopes})
        if proof and best_bounds.reason_to_stop(problem.sign * proof.value) == "witness":
            for name in names:
                record(best_bounds, name, certified(problem, proof))
            return
