"""The one way from a problem to its result, for the library, the command and the service."""

from typing import TYPE_CHECKING, TypeAlias

from thetabound.model.graph_problem import GraphProblem
from thetabound.model.options import Options
from thetabound.model.problem import Problem
from thetabound.model.result import Result
from thetabound.pipeline.graph_plan import GraphPlan, plan_graph
from thetabound.pipeline.graph_sequence import solve_graph
from thetabound.runtime.blas_threads import blas_threads
from thetabound.runtime.run import Run

# The quadratic code is imported when it is needed, so that a request about a graph starts sooner.
if TYPE_CHECKING:
    from thetabound.pipeline.quadratic_plan import QuadraticPlan

# Each has the `problem`, its `options`, the `bounds` to compute, and the peak `memory` in bytes.
Plan: TypeAlias = "GraphPlan | QuadraticPlan"


def make_plan(problem: Problem, options: Options) -> Plan:
    """Decide how a request will be answered. Whatever cannot be is refused here, with an InputError."""
    if isinstance(problem, GraphProblem):
        return plan_graph(problem, options)
    from thetabound.pipeline.quadratic_plan import plan_quadratic

    return plan_quadratic(problem, options)


def solve(plan: Plan, run: Run) -> Result:
    """Running out of time or being cancelled is no error: the result holds what was proven by then."""
    with blas_threads(plan.problem.order, plan.options.threads):
        if isinstance(plan, GraphPlan):
            return solve_graph(plan, run).result()
        from thetabound.pipeline.quadratic_sequence import solve_quadratic

        return solve_quadratic(plan, run)
