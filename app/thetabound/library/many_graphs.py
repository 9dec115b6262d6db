"""The cliques or stable sets of many graphs, from Python."""

# Annotations stay as they are written, which is how help() shows them.
from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import Any, Literal, Never

from thetabound.formats.graphs.graph_objects import graphs_from_objects
from thetabound.formats.problems import graph_problem
from thetabound.library.cliques import clique
from thetabound.library.keywords import (
    Columns,
    EdgeLists,
    FilePath,
    Weights,
    given_options,
    options_described_in,
)
from thetabound.model.options import DEFAULT_TIME_LIMIT, Options
from thetabound.model.result import Result
from thetabound.pipeline.batches import solve_many
from thetabound.pipeline.solve import make_plan
from thetabound.runtime.run import Run


@options_described_in(clique)
def clique_many(
    graphs: Iterable[Any] | FilePath,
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
    **unknown: Never,
) -> Iterator[Result]:
    """The result of `clique` for each graph, in order, computed on all cores as the results are taken.

    `graphs` holds what `clique` accepts. A file, given alone or as an item, stands for every graph in it.
    The options are those of `clique`, and `time_limit` covers all of the graphs together.

    >>> [result.upper_bound for result in clique_many([[(1, 2)], [(1, 2), (2, 3), (1, 3)]])]
    [2, 3]
    """
    return _solve("clique", graphs, given_options(locals()))


@options_described_in(clique)
def stable_set_many(
    graphs: Iterable[Any] | FilePath,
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
    **unknown: Never,
) -> Iterator[Result]:
    """The result of `stable_set` for each graph. The arguments are those of `clique_many`."""
    return _solve("stable-set", graphs, given_options(locals()))


def _solve(kind: str, sources: Any, given: dict[str, Any]) -> Iterator[Result]:
    options = Options.parse(kind, given)
    # These are generators, so each graph is read only shortly before it is solved.
    problems = (graph_problem(kind, graph, options) for graph in graphs_from_objects(sources, options))
    plans = (make_plan(problem, options) for problem in problems)
    return solve_many(plans, options, Run(options.time_limit))
