"""Cliques and stable sets."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from thetabound.formats.objects import graph_from_object
from thetabound.formats.problems import graph_problem
from thetabound.graphs.motzkin_straus import apex
from thetabound.model.arrays import Floats
from thetabound.model.graph import Graph
from thetabound.model.options import Options
from thetabound.model.result import Result
from thetabound.pipeline.solve import make_plan, solve
from thetabound.runtime.run import Progress, Run


def clique(G: Any, *, on_progress: Callable[[Progress], bool | None] | None = None, **options: Any) -> Result:
    """Bound the maximum weight clique of a networkx graph, a list of edges, an adjacency matrix or a file.

    `on_progress` is called a few times a second, and cancels the run by returning true.

    >>> result = clique([(1, 2), (2, 3), (3, 4), (4, 5), (5, 1)])
    >>> result.lower_bound, result.upper_bound, round(result.bounds["theta_prime"].value, 4)
    (2, 2, 2.2361)
    """
    return _solve("clique", G, on_progress, options)


def stable_set(
    G: Any, *, on_progress: Callable[[Progress], bool | None] | None = None, **options: Any
) -> Result:
    """Bound the maximum weight stable set. The arguments are those of `clique`.

    >>> stable_set([("a", "b"), ("b", "c")]).witness
    ['a', 'c']
    """
    return _solve("stable-set", G, on_progress, options)


def read_graph(path: str | os.PathLike[str], **options: Any) -> Graph:
    """Read a graph file of any supported format, as `clique` would."""
    parsed = Options.parse("clique", options)
    problem = graph_problem("clique", graph_from_object(path, parsed), parsed)
    return problem.graph if problem.given_weights is None else replace(problem.graph, weights=problem.weights)


def motzkin_straus(G: Any, **options: Any) -> Floats:
    """The matrix whose minimum on the simplex is one over the maximum weight of a clique.

    It has a row for each vertex of positive weight, in order.

    >>> motzkin_straus([(1, 2), (2, 3)]).tolist()
    [[1.0, 0.0, 1.0], [0.0, 1.0, 0.0], [1.0, 0.0, 1.0]]
    """
    parsed = Options.parse("clique", options)
    return apex(graph_problem("clique", graph_from_object(G, parsed), parsed))


def _solve(
    kind: str, source: Any, on_progress: Callable[[Progress], bool | None] | None, given: dict[str, Any]
) -> Result:
    options = Options.parse(kind, given)
    run = Run(options.time_limit, on_progress)
    return solve(make_plan(graph_problem(kind, graph_from_object(source, options), options), options), run)
