"""Runs the bounds that a quadratic request asks for, from the cheapest to the strongest."""

from dataclasses import replace
from importlib import import_module

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound
from thetabound.bounding.cved import solve_cved
from thetabound.certificate.reading import packed
from thetabound.checker.quadratic.claims import statement
from thetabound.checker.quadratic.closed_forms import closed_form_for
from thetabound.checker.quadratic.l1_ball import l1_bound, scaled_block
from thetabound.checker.quadratic.witness import INEXACT_WARNING
from thetabound.checker.rounding import gamma
from thetabound.model.cut import Cut
from thetabound.model.quadratic import Polytope, QuadraticProblem
from thetabound.model.result import Result, StopReason
from thetabound.pipeline.quadratic_plan import ALWAYS_SCS, CLOSED_FORMS, QuadraticPlan
from thetabound.quadratic.concave import best_combination
from thetabound.quadratic.copositive_relaxation import Relaxation
from thetabound.quadratic.decomposition import Candidate
from thetabound.quadratic.witness_search import WitnessSearch
from thetabound.runtime.run import Run

_SOLVED_BOUNDS = ("concave", *ALWAYS_SCS, "cop", "cop_dual", "cved_cycle", "cved")
# A constant objective has no spread, and its two ends still differ by what may underflow.
_LEAST_SPREAD = 1e-290


def solve_quadratic(plan: QuadraticPlan, run: Run) -> Result:
    problem, options = plan.problem, plan.options
    search = WitnessSearch(problem, plan.reduction, options.seed, run)
    search.open(plan.start)
    best_bounds = BestBounds(
        statement(problem) | ({} if plan.combination is None else {"combination": plan.combination}),
        options,
        run,
        maximize=problem.maximize,
        tolerance=options.tolerance_for(problem.order),
        witness=search.witness(),
        bounds={name: _closed_form(problem, plan, name, run) for name in plan.bounds},
        spread=max(plan.reduction.spread, _LEAST_SPREAD),
        warnings=plan.warnings,
    )
    best_bounds.report(plan.bounds[0])
    if set(plan.bounds) - set(CLOSED_FORMS):
        _solve_relaxations(Relaxation(problem, plan.reduction, best_bounds, search), plan)
    if not search.proven:
        best_bounds.warn(INEXACT_WARNING)
    return best_bounds.result()


def _closed_form(problem: QuadraticProblem, plan: QuadraticPlan, name: str, run: Run) -> CertifiedBound:
    started, reduction = run.elapsed, plan.reduction
    value = closed_form_for(name)(reduction)
    entry = CertifiedBound(
        problem.sign * value + 0.0, {"method": "closed_form"}, cuts=0 if "cved" in name else None
    )
    if name not in CLOSED_FORMS:
        return entry
    loss = 8 * reduction.error + gamma(problem.order + 8) * (abs(reduction.least) + 2 * reduction.spread)
    primal_value = problem.sign * (value + loss)
    return replace(entry, primal_value=primal_value, stop_reason="exact", seconds=run.elapsed - started)


def _solve_relaxations(relaxation: Relaxation, plan: QuadraticPlan) -> None:
    best_bounds = relaxation.best_bounds
    started = best_bounds.run.elapsed
    if not best_bounds.run.interruption():
        relaxation.try_tangent()
    for name in (name for name in _SOLVED_BOUNDS if name in best_bounds.bounds):
        reason = best_bounds.reason_to_stop(best_bounds.bounds[name].value) or _solve_relaxation(
            relaxation, name, plan
        )
        point = relaxation.search.simplex_point
        if point is not None and best_bounds.bounds[name].matrix is None:
            best_bounds.amend(name, matrix=np.outer(point, point))
        started = best_bounds.finish(name, reason, started)


def _solve_relaxation(relaxation: Relaxation, name: str, plan: QuadraticPlan) -> StopReason | None:
    problem = relaxation.problem
    if plan.reduction.spread == 0:
        return "exact"
    if name == "concave":
        return _solve_concave(relaxation)
    if name in ALWAYS_SCS:
        return _solve_by_scs(relaxation, name)
    if name == "cved" and relaxation.best_bounds.options.cuts is None:
        return solve_cved(relaxation)
    cycle = (Cut.cycle(relaxation.sqrt_weights),) if name == "cved_cycle" and problem.order > 3 else ()
    cuts = plan.cuts if name == "cved" else cycle
    start = None if name == "cop_dual" else relaxation.warm_start(len(cuts))
    return relaxation.solve(name, cuts, start, checkpoint=name)[0].stop_reason


def _solve_concave(relaxation: Relaxation) -> StopReason:
    problem, best_bounds = relaxation.problem, relaxation.best_bounds
    assert isinstance(problem.domain, Polytope)
    entry = best_bounds.bounds["concave"]
    low, high = problem.sign * entry.value, problem.sign * best_bounds.witness.value
    if best := best_combination(problem, problem.domain, low, high, best_bounds.run):
        entry = CertifiedBound(
            problem.sign * best[0] + 0.0, {"method": "closed_form", "combination": best[1]}
        )
    best_bounds.update("concave", entry)
    if reason := best_bounds.run.interruption():
        return reason
    entry = best_bounds.bounds["concave"]
    rounding = best_bounds.allowance(entry.value) * 1e-3
    best_bounds.amend("concave", primal_value=entry.value + problem.sign * rounding)
    return "exact"


def _solve_by_scs(relaxation: Relaxation, name: str) -> StopReason:
    best_bounds, reduction = relaxation.best_bounds, relaxation.reduction
    matrix = scaled_block(reduction) if name == "nesterov_l1" else relaxation.search.matrix
    # Each has its own file, which imports cvxpy.
    for candidate in import_module(f"thetabound.quadratic.{name}").candidates(
        matrix, best_bounds.tolerance, best_bounds.run
    ):
        if entry := _proven(relaxation, name, candidate):
            relaxation.record(name, entry)
        best_bounds.report(name)
        if reason := best_bounds.reason_to_stop(best_bounds.bounds[name].value):
            return reason
        if best_bounds.bound(name).converged:
            return "tolerance"
    return best_bounds.run.interruption() or "stalled"


def _proven(relaxation: Relaxation, name: str, candidate: Candidate) -> CertifiedBound | None:
    reduction, sign = relaxation.reduction, relaxation.problem.sign
    if name == "nesterov_l1":
        value = l1_bound(reduction, convex := candidate.parts["S"])
        entry = (
            None
            if value is None
            else CertifiedBound(sign * value + 0.0, {"method": "l1_ball", "S": packed(convex)})
        )
        primal_value = sign * reduction.unit * candidate.ceiling
    else:
        entry, primal_value = (
            relaxation.entry(candidate.level, candidate.parts),
            relaxation.unscaled(candidate.ceiling),
        )
    return entry and replace(entry, primal_value=primal_value, matrix=candidate.matrix)
