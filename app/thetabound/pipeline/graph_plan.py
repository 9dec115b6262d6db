"""Decides which bounds a graph request gets, and refuses one that cannot run."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from thetabound.cuts.given import given_cuts
from thetabound.model.arrays import Ints
from thetabound.model.bounds import GRAPH_BOUNDS
from thetabound.model.cut import Cut
from thetabound.model.errors import InputError, TooLargeError
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.labels import positions
from thetabound.model.options import Options
from thetabound.runtime.machine import usable_memory
from thetabound.sdp.solver import memory_needed

DEFAULT_BOUNDS = ("theta_prime", "cved")
# Above this order one SDP would not converge within the default time limit.
LARGEST_DEFAULT_SDP = 3000
# What branch takes for each vertex and edge.
BYTES_PER_ITEM = 150


@dataclass(frozen=True)
class GraphPlan:
    """`has_matrices` says whether an n × n matrix fits. `memory` estimates the peak bytes."""

    problem: GraphProblem
    options: Options
    bounds: tuple[str, ...]
    has_matrices: bool
    memory: int
    cuts: list[Cut]
    initial_witness: Ints
    warnings: list[str]

    @property
    def relaxations(self) -> list[str]:
        """The bounds other than branch, in the order in which they are solved."""
        return [name for name in GRAPH_BOUNDS if name in self.bounds and name != "branch"]

    @property
    def stays_whole(self) -> bool:
        """Whether a bound belongs to the unreduced graph. Given cuts and the cycle do, and so does θ⁺."""
        has_given_cuts = "cved" in self.bounds and self.options.cuts is not None
        return has_given_cuts or "cved_cycle" in self.bounds or "theta_plus" in self.bounds


def plan_graph(problem: GraphProblem, options: Options) -> GraphPlan:
    order = len(problem.positive_vertices)
    needed, usable = memory_needed(order, options.solver), usable_memory()
    if order < problem.graph.order:
        needed += 8 * problem.graph.order**2  # A bound's matrix has a row for every vertex.
    small = order <= LARGEST_DEFAULT_SDP and needed <= usable
    bounds, warnings = options.bounds or DEFAULT_BOUNDS, []
    if options.bounds is None and not small:
        bounds = ("branch",)
        warnings.append(f"{order} vertices are too many for one SDP, so the bound is branch")
    if bounds == ("branch",):
        needed = min(needed, usable // 4) + BYTES_PER_ITEM * (problem.graph.order + len(problem.graph.edges))
    elif needed > usable:
        raise TooLargeError(
            f"an SDP on {order} vertices needs about {needed / 2**30:,.1f} GiB of memory, and"
            f" {usable / 2**30:,.1f} GiB can be used; ask for the bound branch instead"
        )
    if options.cuts is not None and "cved" not in bounds:
        warnings.append("cuts are used only by the bound cved, which was not computed")
    cuts = given_cuts(partial(positions, problem.graph), options)
    return GraphPlan(
        problem,
        options,
        bounds,
        small or bounds != ("branch",),
        needed,
        cuts,
        _initial_witness(problem, options),
        warnings,
    )


def _initial_witness(problem: GraphProblem, options: Options) -> Ints:
    if not options.initial_witness:
        return problem.positive_vertices[np.argsort(problem.weights[problem.positive_vertices])[-1:]]
    vertices = np.unique(positions(problem.graph, options.initial_witness, "initial_witness"))
    if not problem.is_solution(vertices):
        raise InputError(f"initial_witness is not a {problem.kind.replace('-', ' ')} of this graph")
    return vertices
