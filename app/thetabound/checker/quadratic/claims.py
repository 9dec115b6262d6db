"""States and checks the claims about a quadratic program. Inside, every problem is one of minimising."""

from typing import Any

import numpy as np

from thetabound.certificate.reading import Rejected, claims_by_name, field, floats, number, require, symmetric
from thetabound.checker.quadratic import copositive
from thetabound.checker.quadratic.closed_forms import closed_form_for
from thetabound.checker.quadratic.l1_ball import l1_bound
from thetabound.checker.quadratic.reduction import Reduction, reduce_to_simplex
from thetabound.checker.quadratic.witness import INEXACT_WARNING, primal_value
from thetabound.model.bounds import bound_names
from thetabound.model.errors import InputError
from thetabound.model.quadratic import Hull, L1Ball, Polytope, QuadraticProblem
from thetabound.model.result import ProvenBound, Verification


def statement(problem: QuadraticProblem) -> dict[str, Any]:
    """The part of a certificate that says which problem it is about."""
    return {"problem": problem.kind, "input": problem.fingerprint(), "options": problem.input_options()}


def check_quadratic_claims(problem: QuadraticProblem, claims: Any) -> Verification:
    """Raises Rejected unless every claim holds."""
    require(field(claims, "input") == problem.fingerprint(), "the certificate was made for another input")
    stated = {name: claims["options"].get(name) for name in problem.input_options()}
    require(stated == problem.input_options(), "the certificate was made with other options")
    reduction, sign = _reduction(problem, claims), problem.sign
    witness = field(claims, "witness")
    length = problem.order if isinstance(problem.domain, Hull) else len(problem.matrix)
    reached, near = primal_value(problem, floats(witness, "point", (length,))), number(witness, "value")
    require(reached.value <= sign * near, "the witness does not attain its value")
    values = {}
    for name, claim in claims_by_name(claims).items():
        require(name in bound_names(problem.kind), f"{name[:40]!r} is not a bound on this kind of problem")
        values[name] = number(claim, "value")
        own = _reduction(problem, claim) if name == "concave" and "combination" in claim else reduction
        require(_is_proven(problem, own, name, claim), f"the proof of {name} does not reach its value")
    ends = (near, min(values.values())) if problem.maximize else (max(values.values()), near)
    bounds = {name: ProvenBound(value) for name, value in values.items()}
    warnings = [] if reached.proven else [INEXACT_WARNING]
    return Verification(True, None, problem.kind, *ends, bounds, warnings, witness_proven=reached.proven)


def _reduction(problem: QuadraticProblem, holder: Any) -> Reduction:
    domain = problem.domain
    combination = floats(holder, "combination", domain.sides.shape) if isinstance(domain, Polytope) else None
    try:
        return reduce_to_simplex(problem, combination)
    except InputError as error:
        raise Rejected(str(error)) from None


def _is_proven(problem: QuadraticProblem, reduction: Reduction, name: str, claim: Any) -> bool:
    value, method = problem.sign * number(claim, "value"), field(claim, "method")
    if method == "closed_form":
        return closed_form_for(name)(reduction) >= value
    if method == "copositive" and name in copositive.ALLOWED_PARTS:
        return copositive.check_proof(reduction, problem.domain, claim, value, name)
    applies = name == "nesterov_l1" and isinstance(problem.domain, L1Ball) and not problem.linear.any()
    require(method == "l1_ball" and applies, f"{name} cannot be proven by the method that it names")
    with np.errstate(all="ignore"):
        bound = l1_bound(reduction, symmetric(claim, "S", len(problem.matrix)))
    return bound is not None and bound >= value
