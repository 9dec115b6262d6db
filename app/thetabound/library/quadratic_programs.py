"""Bounds on quadratic programs and portfolios, from Python."""

# Annotations stay as they are written, which is how help() shows them.
from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, Literal, Never

from numpy.typing import ArrayLike

from thetabound.formats.quadratic.program_objects import is_whole_problem, quadratic_from_object
from thetabound.library.keywords import EdgeLists, OnProgress, given_options, options_described_in
from thetabound.model.errors import InputError
from thetabound.model.options import DEFAULT_TIME_LIMIT, Options
from thetabound.model.result import Result
from thetabound.pipeline.frontier import trace_frontier
from thetabound.pipeline.solve import make_plan, solve
from thetabound.runtime.run import Run


def stqp(
    Q: Any,
    c: ArrayLike | None = None,
    *,
    maximize: bool = False,
    bounds: str | Iterable[str] | None = None,
    tolerance: float | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    target: float | None = None,
    format: str | None = None,
    initial_witness: Iterable[float] | None = None,
    cuts: EdgeLists | None = None,
    solver: Literal["native", "scs"] = "native",
    seed: int = 0,
    threads: int | None = None,
    on_progress: OnProgress | None = None,
    **unknown: Never,
) -> Result:
    """Prove an interval around the minimum of xᵀQx + 2cᵀx over the simplex x ≥ 0, Σx = 1.

    `Q` is a matrix, a mapping with the keys "Q" and "c", or the path of a file. The result holds the
    interval, a point that attains one end, and a certificate. Bad input raises InputError.

    >>> result = stqp([[0, -1], [-1, 0]])
    >>> result.upper_bound, result.witness, result.optimal
    (-0.5, [0.5, 0.5], True)

    Options:
        maximize: Bound the maximum instead of the minimum.
        bounds: Which bounds to compute. By default refined, cop and cved. The bound branch finds the global
            optimum.
        tolerance: The gap, relative to the answer, at which a bound has converged. By default 1e-6 for up to
            100 variables, and 1e-4 for more.
        time_limit: Seconds for the whole request, or None for no limit. Running out is no error: the result
            holds what was proven by then.
        target: Stop as soon as the optimum is proven to reach this number, or proven not to.
        format: The format of a file. By default it is detected.
        initial_witness: A feasible point to start from.
        cuts: Triangle-free edge lists on the coordinates, counted from 0, which cved uses instead of
            searching for cuts.
        solver: "native", or "scs" to solve the semidefinite programs with SCS.
        seed: The seed of the randomised searches. With one thread, one seed gives one result.
        threads: How many cores to use. By default all that the process may use.
        on_progress: Called a few times a second with the interval so far. It cancels by returning true.
    """
    given = given_options(locals())
    return _solve("stqp", Q, {"c": c}, given, on_progress)


@options_described_in(stqp)
def qp(
    C: Any,
    c: ArrayLike | None = None,
    *,
    vertices: ArrayLike | None = None,
    l1_radius: float | None = None,
    A: ArrayLike | None = None,
    b: ArrayLike | None = None,
    maximize: bool = False,
    bounds: str | Iterable[str] | None = None,
    tolerance: float | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    target: float | None = None,
    format: str | None = None,
    initial_witness: Iterable[float] | None = None,
    cuts: EdgeLists | None = None,
    solver: Literal["native", "scs"] = "native",
    seed: int = 0,
    threads: int | None = None,
    on_progress: OnProgress | None = None,
    **unknown: Never,
) -> Result:
    """Prove an interval around the minimum of yᵀCy + 2cᵀy over one polytope.

    The polytope is the hull of `vertices` (one a row), the ball Σ|y| ≤ `l1_radius`, or the set of y ≥ 0 with
    `A`y = `b`. `C` is a matrix, a mapping with these names as keys, or the path of a file. The options are
    those of `stqp`. For Ay = b the default bounds include cop_dual, and there is no branch.

    >>> qp([[1, 0], [0, -2]], l1_radius=3).upper_bound
    -18.0
    """
    given = given_options(locals())
    parts = {"c": c, "vertices": vertices, "l1_radius": l1_radius, "A": A, "b": b}
    return _solve("qp", C, parts, given, on_progress)


@options_described_in(stqp)
def portfolio(
    mean: Any,
    covariance: ArrayLike | None = None,
    *,
    risk_aversion: float | None = None,
    bounds: str | Iterable[str] | None = None,
    tolerance: float | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    target: float | None = None,
    format: str | None = None,
    initial_witness: Iterable[float] | None = None,
    cuts: EdgeLists | None = None,
    solver: Literal["native", "scs"] = "native",
    seed: int = 0,
    threads: int | None = None,
    on_progress: OnProgress | None = None,
    **unknown: Never,
) -> Result:
    """Prove an interval around the maximum of meanᵀx − `risk_aversion` · xᵀ·covariance·x, x ≥ 0, Σx = 1.

    `mean` is a vector, a mapping with the keys "mean" and "covariance", or the path of a file. The options
    are those of `stqp`.

    >>> best = portfolio([2, 1], [[1, 0], [0, 1]], risk_aversion=1)
    >>> [round(share, 9) for share in best.witness], best.optimal
    ([0.75, 0.25], True)
    """
    given = given_options(locals())
    return _solve("portfolio", mean, {"covariance": covariance}, given, on_progress)


@options_described_in(stqp)
def frontier(
    mean: Any,
    covariance: Any = None,
    risk_aversions: Iterable[float] | None = None,
    *,
    bounds: str | Iterable[str] | None = None,
    tolerance: float | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    target: float | None = None,
    format: str | None = None,
    initial_witness: Iterable[float] | None = None,
    cuts: EdgeLists | None = None,
    solver: Literal["native", "scs"] = "native",
    seed: int = 0,
    threads: int | None = None,
    on_progress: OnProgress | None = None,
    **unknown: Never,
) -> Iterator[Result]:
    """Yield the result of `portfolio` for each of the `risk_aversions`, in order.

    After a mapping or a path, the risk aversions may come second. The options are those of `stqp`, and
    `time_limit` covers all of the results together.

    >>> [round(point.witness[0], 9) for point in frontier([2, 1], [[1, 0], [0, 1]], [0, 1, 5])]
    [1.0, 0.75, 0.55]
    """
    if risk_aversions is None and is_whole_problem(mean):
        covariance, risk_aversions = None, covariance
    if risk_aversions is None:
        raise InputError("frontier needs risk_aversions: a list of values of β")
    options = Options.parse("portfolio", given_options(locals()))
    problem = quadratic_from_object("portfolio", mean, options, covariance=covariance)
    # Planning here refuses bad options at once, and not when the first result is taken.
    make_plan(problem, options)
    return trace_frontier(problem, options, Run(options.time_limit, on_progress))


def _solve(
    kind: str, source: Any, parts: dict[str, Any], given: dict[str, Any], on_progress: OnProgress | None
) -> Result:
    options = Options.parse(kind, given)
    if options.risk_aversions is not None:
        raise InputError("risk_aversions belongs to frontier; portfolio takes one risk_aversion")
    # The clock starts here, so the time limit covers reading too.
    run = Run(options.time_limit, on_progress)
    problem = quadratic_from_object(kind, source, options, **parts)
    return solve(make_plan(problem, options), run)
