"""Cliques and stable sets of many graphs."""

import os
from collections.abc import Iterable, Iterator
from typing import Any

from thetabound.formats.objects import graphs_from_objects
from thetabound.formats.problems import graph_problem
from thetabound.model.options import Options
from thetabound.model.result import Result
from thetabound.pipeline.batches import solve_many
from thetabound.pipeline.solve import make_plan
from thetabound.runtime.run import Run


def clique_many(graphs: Iterable[Any] | str | os.PathLike[str], **options: Any) -> Iterator[Result]:
    """The result of `clique` for each graph, in order, computed on all cores as the results are taken.

    `graphs` holds what `clique` accepts. A file, given alone or as an item, stands for every graph in it.
    `time_limit` covers all of them.

    >>> [result.upper_bound for result in clique_many([[(1, 2)], [(1, 2), (2, 3), (1, 3)]])]
    [2, 3]
    """
    return _solve("clique", graphs, options)


def stable_set_many(graphs: Iterable[Any] | str | os.PathLike[str], **options: Any) -> Iterator[Result]:
    """The result of `stable_set` for each graph. The arguments are those of `clique_many`."""
    return _solve("stable-set", graphs, options)


def _solve(kind: str, sources: Any, given: dict[str, Any]) -> Iterator[Result]:
    options = Options.parse(kind, given)
    problems = (graph_problem(kind, graph, options) for graph in graphs_from_objects(sources, options))
    return solve_many((make_plan(problem, options) for problem in problems), options, Run(options.time_limit))
