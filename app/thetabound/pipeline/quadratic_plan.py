"""Decides which bounds a quadratic request gets, and refuses one that cannot run."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from thetabound.certificate.reading import Rejected
from thetabound.checker.quadratic.reduction import Reduction, reduce_to_simplex
from thetabound.cuts.given import given_cuts
from thetabound.model.arrays import Floats
from thetabound.model.bounds import QUADRATIC_BOUNDS
from thetabound.model.cut import Cut
from thetabound.model.errors import InputError, TooLargeError
from thetabound.model.graph import Graph
from thetabound.model.labels import positions
from thetabound.model.options import Options
from thetabound.model.quadratic import L1Ball, Polytope, QuadraticProblem
from thetabound.quadratic.initial_point import initial_point
from thetabound.quadratic.polytope.concave import is_concave
from thetabound.quadratic.polytope.enclosing_simplex import enclosing_combination
from thetabound.runtime.machine import usable_memory
from thetabound.sdp.solver import memory_needed

DEFAULT_BOUNDS = ("refined", "cop", "cved")
# For each entry of Q: the input, and Q as computed, rounded down, capped and scaled.
BYTES_PER_ENTRY = 48
# For each entry of Q: the tasks that branch prepares ahead, each with the matrix of its face.
BRANCH_BYTES_PER_ENTRY = 500


@dataclass(frozen=True)
class QuadraticPlan:
    problem: QuadraticProblem
    options: Options
    bounds: tuple[str, ...]
    reduction: Reduction
    # For Ay = b, the z that chooses the simplex around the polytope.
    combination: Floats | None
    # The caller's cuts and initial witness.
    cuts: tuple[Cut, ...]
    start: Floats | None
    # An estimate of the peak bytes.
    memory: int
    warnings: list[str]


def plan_quadratic(problem: QuadraticProblem, options: Options) -> QuadraticPlan:
    domain = problem.domain
    default = (*DEFAULT_BOUNDS, "cop_dual") if isinstance(domain, Polytope) else DEFAULT_BOUNDS
    bounds = options.bounds or default
    memory = _checked_memory(problem.order, bounds, options.solver)
    _check_applicable(problem, bounds)

    combination = enclosing_combination(domain) if isinstance(domain, Polytope) else None
    try:
        reduction = reduce_to_simplex(problem, combination)
    except Rejected as fault:
        raise InputError(f"the polytope is too badly scaled: {fault}") from None

    warnings = list(problem.warnings)
    if options.cuts is not None and "cved" not in bounds:
        warnings.append("cuts are used only by the bound cved, which was not computed")
    coordinates = Graph(range(problem.order), np.zeros((0, 2), dtype=np.int32))
    cuts = tuple(given_cuts(partial(positions, coordinates), options))
    start = None if options.initial_witness is None else initial_point(problem, options.initial_witness)
    return QuadraticPlan(problem, options, bounds, reduction, combination, cuts, start, memory, warnings)


def _checked_memory(order: int, bounds: tuple[str, ...], solver: str) -> int:
    costs = {QUADRATIC_BOUNDS[name].cost for name in bounds}
    needed = BYTES_PER_ENTRY * order**2
    if "scs" in costs:
        needed += 2 * memory_needed(order, "scs")
    elif costs - {"closed_form", "lp"}:
        needed += memory_needed(order, solver)
    if "tree" in costs:
        needed += BRANCH_BYTES_PER_ENTRY * order**2
    if needed > (usable := usable_memory()):
        raise TooLargeError(
            f"these bounds on a matrix of order {order} need about {needed / 2**30:,.1f} GiB of memory, and"
            f" {usable / 2**30:,.1f} GiB can be used; the closed forms, such as refined, need the least"
        )
    return needed


def _check_applicable(problem: QuadraticProblem, bounds: tuple[str, ...]) -> None:
    has_equations = isinstance(problem.domain, Polytope)
    if "nesterov_l1" in bounds and not (isinstance(problem.domain, L1Ball) and not problem.linear.any()):
        raise InputError("nesterov_l1 needs l1_radius, and no linear term: c = 0")
    for name in ("cop_dual", "concave"):
        if name in bounds and not has_equations:
            raise InputError(f"{name} needs a polytope given by A and b")
    if "branch" in bounds and has_equations:
        raise InputError(
            "branch does not work on a polytope given by A and b; use cop_dual, or give its vertices"
        )
    if "concave" in bounds and not is_concave(problem):
        side = "positive" if problem.maximize else "negative"
        raise InputError(f"concave needs a C that is {side} semidefinite, and this one is not")
