"""The clique or stable set of one graph, from Python."""

# Annotations stay as they are written, which is how help() shows them.
from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, Literal, Never

from thetabound.formats.graphs.graph_objects import graph_from_object
from thetabound.formats.problems import graph_problem
from thetabound.graphs.motzkin_straus import apex
from thetabound.library.keywords import (
    Columns,
    EdgeLists,
    FilePath,
    OnProgress,
    Weights,
    given_options,
    options_described_in,
)
from thetabound.model.arrays import Floats
from thetabound.model.graph import Graph
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.options import DEFAULT_TIME_LIMIT, Options
from thetabound.model.result import Result
from thetabound.pipeline.solve import make_plan, solve
from thetabound.runtime.run import Run


def clique(
    G: Any,
    *,
    bounds: str | Iterable[str] | None = None,
    tolerance: float | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    target: float | None = None,
    two_sided: bool = False,
    weights: Weights | None = None,
    weight_attribute: str | None = None,
    format: str | None = None,
    columns: Columns | None = None,
    initial_witness: Iterable[Hashable] | None = None,
    cuts: EdgeLists | None = None,
    solver: Literal["native", "scs"] = "native",
    seed: int = 0,
    threads: int | None = None,
    on_progress: OnProgress | None = None,
    **unknown: Never,
) -> Result:
    """Prove an interval around the size, or the weight, of a graph's largest clique.

    `G` is a graph object, a list or table of edges, an adjacency matrix or the path of a file. The result
    holds the interval, a clique that attains its lower end, and a certificate. Bad input raises InputError.

    >>> result = clique([(1, 2), (2, 3), (3, 4), (4, 5), (5, 1)])
    >>> result.lower_bound, result.upper_bound, round(result.bounds["theta_prime"].value, 4)
    (2, 2, 2.2361)

    Options:
        bounds: Which of theta_plus, theta, theta_prime, cved_cycle, cved and branch to compute. By default
            theta_prime and cved, and then a short branch if they leave the interval open.
        tolerance: The relative gap at which a bound has converged. By default 1e-6 for up to 100 vertices,
            and 1e-4 for more.
        time_limit: Seconds for the whole request, or None for no limit. Running out is no error: the result
            holds what was proven by then.
        target: Stop as soon as the optimum is proven to reach this number, or proven not to.
        two_sided: Also prove a lower end for theta, theta_prime and theta_plus, and give each an `enclosure`.
        weights: Vertex weights, in place of the input's: a mapping or a Series by label, an array in the
            order of the vertices, or the path of a file.
        weight_attribute: The node attribute that holds the weights.
        format: The format of a file. By default it is detected.
        columns: The two columns of a table that hold an edge's ends, by name or by number from 1.
        initial_witness: The vertices of a solution that is already known.
        cuts: Triangle-free edge lists, which cved uses instead of searching for cuts.
        solver: "native", or "scs" to solve the semidefinite programs with SCS.
        seed: The seed of the randomised searches. With one thread, one seed gives one result.
        threads: How many cores to use. By default all that the process may use.
        on_progress: Called a few times a second with the interval so far. It cancels by returning true.
    """
    return _solve("clique", G, given_options(locals()), on_progress)


@options_described_in(clique)
def stable_set(
    G: Any,
    *,
    bounds: str | Iterable[str] | None = None,
    tolerance: float | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    target: float | None = None,
    two_sided: bool = False,
    weights: Weights | None = None,
    weight_attribute: str | None = None,
    format: str | None = None,
    columns: Columns | None = None,
    initial_witness: Iterable[Hashable] | None = None,
    cuts: EdgeLists | None = None,
    solver: Literal["native", "scs"] = "native",
    seed: int = 0,
    threads: int | None = None,
    on_progress: OnProgress | None = None,
    **unknown: Never,
) -> Result:
    """Prove an interval around the size, or the weight, of a graph's largest stable (independent) set.

    The arguments and the result are those of `clique`.

    >>> stable_set([("a", "b"), ("b", "c")]).witness
    ['a', 'c']
    """
    return _solve("stable-set", G, given_options(locals()), on_progress)


@options_described_in(clique)
def read_graph(
    path: FilePath,
    *,
    weights: Weights | None = None,
    weight_attribute: str | None = None,
    format: str | None = None,
    columns: Columns | None = None,
    **unknown: Never,
) -> Graph:
    """Read a graph file of any supported format, as `clique` would."""
    options = Options.parse("clique", given_options(locals()))
    problem = _problem("clique", path, options)
    if problem.given_weights is None:
        return problem.graph
    return replace(problem.graph, weights=problem.weights)


@options_described_in(clique)
def motzkin_straus(
    G: Any,
    *,
    weights: Weights | None = None,
    weight_attribute: str | None = None,
    format: str | None = None,
    columns: Columns | None = None,
    **unknown: Never,
) -> Floats:
    """The matrix Q for which the minimum of xᵀQx on the simplex is one over the largest weight of a clique.

    It has a row for each vertex of positive weight, in order. The arguments are those of `clique`.

    >>> motzkin_straus([(1, 2), (2, 3)]).tolist()
    [[1.0, 0.0, 1.0], [0.0, 1.0, 0.0], [1.0, 0.0, 1.0]]
    """
    options = Options.parse("clique", given_options(locals()))
    return apex(_problem("clique", G, options))


def _solve(kind: str, source: Any, given: dict[str, Any], on_progress: OnProgress | None) -> Result:
    options = Options.parse(kind, given)
    # The clock starts here, so the time limit covers reading too.
    run = Run(options.time_limit, on_progress)
    plan = make_plan(_problem(kind, source, options), options)
    return solve(plan, run)


def _problem(kind: str, source: Any, options: Options) -> GraphProblem:
    return graph_problem(kind, graph_from_object(source, options), options)
