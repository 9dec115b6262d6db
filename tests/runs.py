"""Runs that stop after an exact amount of work, and runs that go on from a checkpoint."""

from thetabound.formats.graphs.graph_objects import graph_from_object
from thetabound.formats.problems import graph_problem
from thetabound.formats.quadratic.program_objects import quadratic_from_object
from thetabound.model.bounds import GRAPH_KINDS
from thetabound.model.options import Options
from thetabound.pipeline.solve import make_plan, solve
from thetabound.runtime.run import Run


class CountedRun(Run):
    """Every solver asks once a step whether to stop. This run says yes after `steps` questions."""

    def __init__(self, steps, checkpoints=None):
        super().__init__(checkpoints=checkpoints)
        self.steps, self.asked = steps, 0

    def interruption(self):
        self.asked += 1
        return "cancelled" if self.asked > self.steps else None

    def wants_report(self):
        return self._checkpoints is not None


class MemoryStore:
    """Takes a checkpoint at every report."""

    def __init__(self):
        self.state = {}

    def restore(self):
        return self.state

    def offer(self, result, state):
        self.state = state()


def solve_for_steps(source, steps, kind="clique", **given):
    return solve_in(CountedRun(steps), source, kind, **given)


def solve_in(run, source, kind="clique", **given):
    options = Options.parse(kind, {"threads": 1, **given})
    if kind in GRAPH_KINDS:
        return solve(
            make_plan(graph_problem(kind, graph_from_object(source, options), options), options), run
        )
    return solve(make_plan(quadratic_from_object(kind, source, options), options), run)
