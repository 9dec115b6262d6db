"""Solving in this process."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import asdict
from functools import partial
from itertools import chain, islice
from typing import TypeAlias

from thetabound.cli.answers import Answers
from thetabound.cli.inputs import Inputs
from thetabound.cli.interrupts import Interrupts
from thetabound.cli.progress import ProgressBar
from thetabound.formats.graphs.graph_files import read_graphs
from thetabound.formats.problems import graph_problem, read_problem
from thetabound.model.bounds import GRAPH_KINDS
from thetabound.model.errors import InputError
from thetabound.model.figures import Fields
from thetabound.model.options import Options
from thetabound.model.problem import Problem
from thetabound.model.result import Result
from thetabound.pipeline.solve import Plan, make_plan, solve
from thetabound.runtime.run import Run

# Each item comes with its origin: the file, and its place there.
Problems: TypeAlias = Iterable[tuple[Fields, Problem]]
Tasks: TypeAlias = Iterable[tuple[Fields, Plan]]
Results: TypeAlias = Generator[tuple[Fields, Result]]


def solve_here(kind: str, inputs: Inputs, options: Options, answers: Answers, bar: ProgressBar) -> int | None:
    """Deliver a result for each problem in `inputs`. Returns the signal that cut the run short, if any."""
    run = Run(options.time_limit, lambda progress: bar.show(asdict(progress)))
    problems: Problems = inputs.items(partial(_read, kind, options))
    first = list(islice(problems, 2))
    several = len(first) > 1
    if several:
        answers.expect_several()
    tasks = _planned(chain(first, problems), inputs, options)
    if options.risk_aversions:
        results = _frontiers(tasks, options, run)
    elif several:
        results = _together(tasks, options, run)
    else:
        results = _alone(tasks, run)

    with Interrupts(run.cancel) as interrupts, closing(results):
        for origin, result in results:
            answers.deliver(origin, result.to_dict(), result.certificate.lines())
            if several:
                bar.say(f"{answers.count} done", run.elapsed)
    return interrupts.received


def _read(kind: str, options: Options, data: bytes, name: str | None) -> Iterator[Problem]:
    if kind in GRAPH_KINDS:
        for graph in read_graphs(data, options, name):
            yield graph_problem(kind, graph, options)
    else:
        yield read_problem(kind, data, options, name)


def _planned(problems: Problems, inputs: Inputs, options: Options) -> Tasks:
    """The one plan of each problem. A problem that is refused does not stop the others."""
    for origin, problem in problems:
        try:
            plan = make_plan(problem, options)
        except InputError as error:
            inputs.refuse(origin["file"], error, origin["index"])
        else:
            yield origin, plan


def _alone(tasks: Tasks, run: Run) -> Results:
    for origin, plan in tasks:
        yield origin, solve(plan, run)


def _together(tasks: Tasks, options: Options, run: Run) -> Results:
    from thetabound.pipeline.batches import solve_many

    # The results come in the order in which the plans were taken.
    origins: deque[Fields] = deque()

    def plans() -> Iterator[Plan]:
        for origin, plan in tasks:
            origins.append(origin)
            yield plan

    for result in solve_many(plans(), options, run):
        yield origins.popleft(), result


def _frontiers(tasks: Tasks, options: Options, run: Run) -> Results:
    from thetabound.pipeline.frontier import trace_frontier

    for origin, plan in tasks:
        for index, result in enumerate(trace_frontier(plan.problem, options, run), start=1):
            yield {**origin, "index": index}, result
