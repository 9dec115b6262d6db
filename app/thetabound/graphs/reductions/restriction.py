"""A problem without its vertices of weight zero or less, which no optimum needs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from thetabound.graphs.reductions.conflicts import plain_problem, positive_subgraph
from thetabound.model.arrays import Ints
from thetabound.model.graph_problem import GraphProblem


@dataclass(frozen=True, eq=False)
class Restriction:
    """The one problem in `parts` is `problem` on its vertices of positive weight."""

    problem: GraphProblem
    parts: list[GraphProblem]

    def combine(self, values: Sequence[float]) -> float:
        return values[0]

    def record(self, values: Sequence[float]) -> None:
        """There is nothing to record, since every proof is about those vertices alone."""

    def lift(self, solutions: Sequence[Ints]) -> Ints:
        return self.problem.positive_vertices[solutions[0]]

    def project(self, solution: Ints) -> list[Ints]:
        return [np.flatnonzero(np.isin(self.problem.positive_vertices, solution))]


def restrict(problem: GraphProblem) -> Restriction | None:
    """None if every weight is positive."""
    if len(problem.positive_vertices) == problem.order:
        return None
    graph = positive_subgraph(problem)
    return Restriction(problem, [plain_problem(problem.kind, graph.edges, graph.vertex_weights)])
