"""A smaller problem with the same optimum but for an offset, and the way back from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from thetabound.checker.rounding import float_up
from thetabound.graphs.reductions import local_rules
from thetabound.graphs.reductions.conflicts import (
    LARGEST_INTERPRETED,
    ConflictGraph,
    conflict_edges,
    in_units,
    plain_problem,
)
from thetabound.graphs.reductions.crown_pass import crown_pass
from thetabound.graphs.reductions.dense_pass import dense_pass
from thetabound.graphs.reductions.sparse_pass import sparse_pass
from thetabound.graphs.reductions.steps import Pass, Steps, joined
from thetabound.model.arrays import Floats, Ints
from thetabound.model.graph import Graph
from thetabound.model.graph_problem import GraphProblem

# Above this density of conflicts, walking lists costs more than a product of matrices.
DENSE = 0.5
# A dense conflict graph is reduced up to these orders, where that still costs little beside what follows.
LARGEST_DENSE_BEFORE_SDP = 5000
LARGEST_DENSE_BEFORE_SEARCH = 1000
# The passes stop once they have looked at this many times the graph's size.
MOST_PASSES = 12
# A solution is lifted through this many steps without a kernel.
MOST_STEPS_INTERPRETED = 5000
# Whole weights with a larger sum would be rounded, and then the two ends could no longer meet.
LARGEST_EXACT_TOTAL = 2**52


@dataclass(frozen=True, eq=False)
class Reduction:
    """The optimum of `problem` is `offset` more than that of `kernel`, a stable set problem.

    Weights that are not whole are first rounded up, by about 2⁻⁵² of their sum.
    """

    problem: GraphProblem
    kernel: GraphProblem
    offset: float
    # The steps, and the kernel's vertices, as places among the problem's vertices of positive weight.
    steps: Steps
    kept: Ints

    @property
    def parts(self) -> list[GraphProblem]:
        return [self.kernel]

    def combine(self, values: Sequence[float]) -> float:
        """The bound on the problem that a bound on the kernel gives."""
        return float_up(Fraction(self.offset) + Fraction(values[0]))

    def record(self, values: Sequence[float] = ()) -> dict[str, Any]:
        """The certificate's record. Those of the kernel follow it."""
        kinds, sizes, vertices, amounts = self.steps
        arrays = {"kinds": kinds, "sizes": sizes.astype(np.uint8), "vertices": vertices}
        return {"method": "reduce", **arrays, "amounts": amounts.astype(np.float64)}

    def lift(self, solutions: Sequence[Ints]) -> Ints:
        """The solution of the problem that a solution of the kernel stands for."""
        chosen = np.zeros(len(self.problem.positive_vertices), dtype=np.bool_)
        chosen[self.kept[solutions[0]]] = True
        arrays = (self.steps.kinds, self.steps.sizes, self.steps.vertices, chosen)
        if len(self.steps.kinds) <= MOST_STEPS_INTERPRETED:
            local_rules.lift(*(array.data for array in arrays))
        else:
            from thetabound.graphs.reductions import reduction_kernel

            reduction_kernel.lift(*arrays)
        return self.problem.positive_vertices[chosen]

    def project(self, solution: Ints) -> list[Ints]:
        """What is left in the kernel of a solution of the problem. It may be worse than the solution."""
        chosen = np.isin(self.problem.positive_vertices[self.kept], solution)
        # A fold gives a vertex new neighbours.
        first, second = self.kernel.graph.edges.T
        chosen[first[chosen[first] & chosen[second]]] = False
        return [np.flatnonzero(chosen)]


def reduce(
    problem: GraphProblem, *, keep_theta: bool, must_stop: Callable[[], object] = lambda: False
) -> Reduction | None:
    """Apply the rules until none applies, or `must_stop` is true. None if the graph stays as it is.

    With `keep_theta`, only the rules that keep θ and θ′ are used.
    """
    weights = problem.weights[problem.positive_vertices]
    if not _is_worth_trying(problem, weights, keep_theta):
        return None
    units, unit = in_units(weights)
    graph = ConflictGraph(conflict_edges(problem), units)
    kept: Ints = np.arange(graph.order)
    all_steps: list[Steps] = []
    offset, work_left = 0, MOST_PASSES * (graph.order + len(graph.edges) + LARGEST_INTERPRETED)
    local_rules_are_done = False
    while graph.order and work_left > 0 and not must_stop():
        work_left -= graph.order + len(graph.edges)
        done: Pass | None
        if graph.density > DENSE and len(graph.edges) > LARGEST_INTERPRETED:
            done = dense_pass(graph)
        else:
            done = None if local_rules_are_done else sparse_pass(graph, keep_theta, must_stop)
            local_rules_are_done = done is not None
            done = done or crown_pass(graph, must_stop)
        if done is None:
            break
        all_steps.append(done.steps._replace(vertices=kept[done.steps.vertices]))
        graph, kept, offset = done.graph, kept[done.kept], offset + done.offset
    if len(kept) == len(weights):
        return None
    kernel = plain_problem("stable-set", graph.edges, graph.weights * unit)
    return Reduction(problem, kernel, offset * unit, joined(all_steps), kept)


def has_exact_sums(problem: GraphProblem) -> bool:
    """False for whole weights so large that sums of them, as doubles, would be rounded."""
    return not problem.integral or problem.weights[problem.positive_vertices].sum() < LARGEST_EXACT_TOTAL


def warm_up() -> None:
    """Compile the kernels, on a graph in which every one of them has something to do."""
    # A long path, which the local rules remove, beside a large ladder, which only a crown does.
    rungs = np.arange(MOST_STEPS_INTERPRETED + 2)
    path = np.column_stack([rungs, rungs + 1]) + 2 * len(rungs)
    rail = np.column_stack([rungs, np.roll(rungs, 1)])
    pairs = np.concatenate([path, rail, rail + len(rungs), np.column_stack([rungs, rungs + len(rungs)])])
    problem = GraphProblem("stable-set", Graph.from_pairs(range(pairs.max() + 1), pairs))
    reduction = reduce(problem, keep_theta=True)
    assert reduction
    reduction.lift([np.zeros(0, dtype=np.int64)])


def _is_worth_trying(problem: GraphProblem, weights: Floats, keep_theta: bool) -> bool:
    if len(weights) == 0 or not has_exact_sums(problem):
        return False
    edge_share = 2 * len(problem.graph.edges) / max(problem.order * (problem.order - 1), 1)
    density = 1 - edge_share if problem.kind == "clique" else edge_share
    if density <= DENSE:
        return problem.kind != "clique" or len(weights) <= LARGEST_DENSE_BEFORE_SDP
    return len(weights) <= (LARGEST_DENSE_BEFORE_SDP if keep_theta else LARGEST_DENSE_BEFORE_SEARCH)
