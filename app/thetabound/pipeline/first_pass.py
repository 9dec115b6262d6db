"""Puts off a graph's long search, so that the time limit first serves a whole batch's relaxations."""

import math
from dataclasses import replace
from typing import NamedTuple

from thetabound.model.result import Result
from thetabound.pipeline.graph_plan import GraphPlan
from thetabound.pipeline.graph_sequence import GAVE_UP, solve_graph
from thetabound.pipeline.solve import Plan, solve
from thetabound.runtime.blas_threads import blas_threads
from thetabound.runtime.run import Run

# What branch gets in the first pass, in nominal seconds.
BRIEF_SEARCH = 0.3


class Answer(NamedTuple):
    result: Result
    # The plan that goes on from this result, if its search was cut short.
    follow_up: GraphPlan | None = None


def solve_first(plan: Plan, run: Run) -> Answer:
    """Solve a plan, but put off any long search. Without a time limit there is no need to."""
    if not isinstance(plan, GraphPlan) or math.isinf(run.remaining) or not _has_long_search(plan):
        return Answer(solve(plan, run))
    with blas_threads(plan.problem.order, plan.options.threads):
        best_bounds = solve_graph(replace(plan, branch_work=BRIEF_SEARCH), run)
    branch = best_bounds.bounds.get("branch")
    if branch is None or branch.stop_reason != "stalled":
        return Answer(best_bounds.result())
    follow_up = replace(
        plan,
        may_gain_theta=False,
        solved={name: bound for name, bound in best_bounds.bounds.items() if name != "branch"},
        initial_witness=best_bounds.witness.proof,
        warnings=[warning for warning in best_bounds.warnings if warning != GAVE_UP],
    )
    return Answer(best_bounds.result(), follow_up)


def better_result(first: Result, second: Result) -> Result:
    """The follow-up's result, unless it was stopped before it had caught up with the first pass."""
    return first if first.upper_bound < second.upper_bound else second


def _has_long_search(plan: GraphPlan) -> bool:
    return plan.branch_work > BRIEF_SEARCH and bool(plan.relaxations or plan.may_gain_theta)
