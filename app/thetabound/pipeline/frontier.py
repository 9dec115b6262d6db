"""A portfolio's efficient frontier: one ordinary result for each risk aversion."""

from collections.abc import Iterator
from dataclasses import replace

from thetabound.model.options import Options
from thetabound.model.problem import Problem
from thetabound.model.quadratic import QuadraticProblem
from thetabound.model.result import Result
from thetabound.pipeline.solve import make_plan, solve
from thetabound.runtime.run import Run


def trace_frontier(problem: Problem, options: Options, run: Run) -> Iterator[Result]:
    """Cancelling ends it after the point under way."""
    assert isinstance(problem, QuadraticProblem)
    for aversion in options.risk_aversions or ():
        point = replace(options, risk_aversion=aversion, risk_aversions=None)
        yield solve(make_plan(replace(problem, risk_aversion=aversion), point), run)
        if run.interruption() == "cancelled":
            return
