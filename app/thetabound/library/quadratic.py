"""Bounds on quadratic programs and portfolios, from Python."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

from thetabound.formats.quadratic.objects import is_whole_problem, quadratic_from_object
from thetabound.model.errors import InputError
from thetabound.model.options import Options
from thetabound.model.result import Result
from thetabound.pipeline.frontier import trace_frontier
from thetabound.pipeline.solve import make_plan, solve
from thetabound.runtime.run import Progress, Run

OnProgress: TypeAlias = Callable[[Progress], bool | None] | None


def stqp(Q: Any, c: Any = None, *, on_progress: OnProgress = None, **options: Any) -> Result:
    """Bound the minimum of xᵀQx + 2cᵀx over x ≥ 0, Σx = 1.

    `Q` is a matrix, a mapping with the keys "Q" and "c", or a file's path.

    >>> result = stqp([[0, -1], [-1, 0]])
    >>> result.upper_bound, result.witness, result.optimal
    (-0.5, [0.5, 0.5], True)
    """
    return _solved("stqp", Q, {"c": c}, options, on_progress)


def qp(
    C: Any,
    c: Any = None,
    *,
    vertices: Any = None,
    l1_radius: float | None = None,
    A: Any = None,
    b: Any = None,
    on_progress: OnProgress = None,
    **options: Any,
) -> Result:
    """Bound the minimum of yᵀCy + 2cᵀy over one polytope.

    It is the hull of `vertices` (one a row), the ball Σ|y| ≤ `l1_radius`, or the set Ay = b, y ≥ 0.
    `C` is a matrix, a mapping with these names as keys, or a file's path.

    >>> qp([[1, 0], [0, -2]], l1_radius=3).upper_bound
    -18.0
    """
    parts = {"c": c, "vertices": vertices, "l1_radius": l1_radius, "A": A, "b": b}
    return _solved("qp", C, parts, options, on_progress)


def portfolio(
    mean: Any,
    covariance: Any = None,
    *,
    risk_aversion: float | None = None,
    on_progress: OnProgress = None,
    **options: Any,
) -> Result:
    """Bound the maximum of meanᵀx − risk_aversion · xᵀ·covariance·x over x ≥ 0, Σx = 1.

    `mean` is a vector, a mapping with the keys "mean" and "covariance", or a file's path.

    >>> best = portfolio([2, 1], [[1, 0], [0, 1]], risk_aversion=1)
    >>> [round(share, 9) for share in best.witness], best.optimal
    ([0.75, 0.25], True)
    """
    options["risk_aversion"] = risk_aversion
    return _solved("portfolio", mean, {"covariance": covariance}, options, on_progress)


def frontier(
    mean: Any,
    covariance: Any = None,
    risk_aversions: Iterable[float] | None = None,
    *,
    on_progress: OnProgress = None,
    **options: Any,
) -> Iterator[Result]:
    """Yield the result of `portfolio` for each risk aversion, in order. `time_limit` covers them all.

    After a mapping or a path, the risk aversions may come second.

    >>> [round(point.witness[0], 9) for point in frontier([2, 1], [[1, 0], [0, 1]], [0, 1, 5])]
    [1.0, 0.75, 0.55]
    """
    if risk_aversions is None and is_whole_problem(mean):
        covariance, risk_aversions = None, covariance
    if risk_aversions is None:
        raise InputError("frontier needs risk_aversions: a list of values of β")
    parsed = Options.parse("portfolio", options | {"risk_aversions": risk_aversions})
    problem = quadratic_from_object("portfolio", mean, parsed, covariance=covariance)
    make_plan(problem, parsed)
    return trace_frontier(problem, parsed, Run(parsed.time_limit, on_progress))


def _solved(
    kind: str, source: Any, parts: dict[str, Any], given: dict[str, Any], on_progress: OnProgress
) -> Result:
    options = Options.parse(kind, given)
    if options.risk_aversions is not None:
        raise InputError("risk_aversions belongs to frontier; portfolio takes one risk_aversion")
    run = Run(options.time_limit, on_progress)
    return solve(make_plan(quadratic_from_object(kind, source, options, **parts), options), run)
