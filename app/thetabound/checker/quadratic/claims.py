"""States and checks the claims about a quadratic program.

A maximisation is checked as the minimisation of its negative. So here each bound is a lower bound, and the
witness gives the upper one.
"""

from collections.abc import Iterator
from typing import Any

from thetabound.certificate.reading import Rejected, claims_by_name, field, floats, number, require, symmetric
from thetabound.checker.quadratic import copositive
from thetabound.checker.quadratic.closed_forms import closed_form_for
from thetabound.checker.quadratic.face_tree import check_tree
from thetabound.checker.quadratic.l1_ball import l1_bound
from thetabound.checker.quadratic.reduction import Reduction, reduce_to_simplex, rounded_down
from thetabound.checker.quadratic.witness import INEXACT_WARNING, attained_value
from thetabound.checker.supervision import Supervision
from thetabound.model.bounds import bound_names
from thetabound.model.errors import InputError
from thetabound.model.quadratic import Hull, L1Ball, Polytope, QuadraticProblem
from thetabound.model.result import ProvenBound, Verification

# These bounds can rise when an entry of Q falls. With a cap, their value would not be the one that is named.
UNCAPPED_BOUNDS = ("nesterov", "dcd", "nowak", "nesterov_l1")


def statement(problem: QuadraticProblem) -> dict[str, Any]:
    """The part of a certificate that says which problem it is about."""
    return {"problem": problem.kind, "input": problem.fingerprint(), "options": problem.input_options()}


def check_quadratic_claims(
    problem: QuadraticProblem, claims: Any, records: Iterator[bytes], supervision: Supervision
) -> Verification:
    """Raises Rejected unless every claim holds."""
    require(field(claims, "input") == problem.fingerprint(), "the certificate was made for another input")
    stated = {name: claims["options"].get(name) for name in problem.input_options()}
    require(stated == problem.input_options(), "the certificate was made with other options")
    reduction = _reduction(problem, claims)
    attained, witness_proven = _check_witness(problem, claims)

    values = {}
    for name, claim in claims_by_name(claims).items():
        supervision.poll()
        require(name in bound_names(problem.kind), f"{name[:40]!r} is not a bound on this kind of problem")
        values[name] = number(claim, "value")
        lower_bound = problem.sign * values[name]
        if name == "branch" and field(claim, "method") == "tree":
            check_tree(rounded_down(problem, reduction).matrix, records, lower_bound, supervision)
        else:
            is_proven = _check_proof(problem, reduction, name, claim, lower_bound)
            require(is_proven, f"the proof of {name} does not reach its value")
    require(next(records, None) is None, "the certificate has records, but no tree")

    return Verification(
        valid=True,
        reason=None,
        problem=problem.kind,
        lower_bound=attained if problem.maximize else max(values.values()),
        upper_bound=min(values.values()) if problem.maximize else attained,
        bounds={name: ProvenBound(value) for name, value in values.items()},
        warnings=[] if witness_proven else [INEXACT_WARNING],
        witness_proven=witness_proven,
    )


def _reduction(problem: QuadraticProblem, holder: Any) -> Reduction:
    """The problem on the simplex. For Ay = b, `holder` has the z that chooses that simplex."""
    domain = problem.domain
    combination = floats(holder, "combination", domain.sides.shape) if isinstance(domain, Polytope) else None
    try:
        return reduce_to_simplex(problem, combination)
    except InputError as error:
        raise Rejected(str(error)) from None


def _check_witness(problem: QuadraticProblem, claims: Any) -> tuple[float, bool]:
    """The witness's value, and whether a feasible point is proven to attain it."""
    witness = field(claims, "witness")
    length = problem.order if isinstance(problem.domain, Hull) else len(problem.matrix)
    # Version 1 set a looser limit on residuals. Its points still count wherever they are proven.
    any_residual = field(claims, "version") == 1
    attained = attained_value(problem, floats(witness, "point", (length,)), any_residual=any_residual)
    value = number(witness, "value")
    require(attained.value <= problem.sign * value, "the witness does not attain its value")
    return value, attained.proven


def _check_proof(
    problem: QuadraticProblem, reduction: Reduction, name: str, claim: Any, value: float
) -> bool:
    """Whether the claim's proof shows that the bound `name` is at least `value`."""
    if name == "concave" and "combination" in claim:
        reduction = _reduction(problem, claim)
    if "cap" in claim:
        require(name not in UNCAPPED_BOUNDS, f"{name} allows no cap")
        reduction = rounded_down(problem, reduction).capped(number(claim, "cap"))

    method = field(claim, "method")
    if method == "closed_form":
        return closed_form_for(name)(reduction) >= value
    if method == "copositive" and name in copositive.ALLOWED_PARTS:
        return copositive.check_proof(reduction, problem.domain, claim, value, name)
    is_centred_ball = isinstance(problem.domain, L1Ball) and not problem.linear.any()
    if method == "l1_ball" and name == "nesterov_l1" and is_centred_ball:
        bound = l1_bound(reduction, symmetric(claim, "S", len(problem.matrix)))
        return bound is not None and bound >= value
    raise Rejected(f"{name} cannot be proven by the method that it names")
