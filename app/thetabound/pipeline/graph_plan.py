"""Decides which bounds a graph request gets, and refuses one that cannot run."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from thetabound.bounding.certified import CertifiedBound
from thetabound.cuts.given import given_cuts
from thetabound.graphs.sparse_plan import low_rank_memory, prefers_low_rank
from thetabound.model.arrays import Ints
from thetabound.model.bounds import GRAPH_BOUNDS
from thetabound.model.cut import Cut
from thetabound.model.errors import InputError, TooLargeError
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.labels import positions
from thetabound.model.options import DEFAULT_TIME_LIMIT, Options
from thetabound.runtime.machine import usable_memory
from thetabound.sdp.solver import memory_needed

DEFAULT_BOUNDS = ("theta_prime", "cved")
# Above this order one dense SDP would not converge within the default time limit.
LARGEST_DEFAULT_SDP = 3000
# A request for the low-rank solver keeps enough memory to solve parts of this order as matrices.
LARGEST_DENSE_PART = 1200
# What the reductions and branch take for each vertex and edge.
BYTES_PER_ITEM = 150

# The work of a default request's branch, its local search included, in nominal seconds of one core.
DEFAULT_BRANCH_WORK = 13.0
# A sparse stable set gets more, since its tree needs SDPs.
SPARSE_BRANCH_WORK = 60.0
# A stable set problem is sparse if it has at least this many vertices, and at most this share of all edges.
LEAST_SPARSE_ORDER = 250
MOST_SPARSE_DENSITY = 0.1


@dataclass(frozen=True)
class GraphPlan:
    """How a request about a graph will be answered."""

    problem: GraphProblem
    options: Options
    # The bounds that the result is sure to have.
    bounds: tuple[str, ...]
    # The work that branch may take. If this is positive, branch follows where `bounds` leave a gap.
    branch_work: float
    # Whether theta is added, should the graph be small enough once it is reduced.
    may_gain_theta: bool
    # An estimate of the peak bytes.
    memory: int
    cuts: list[Cut]
    initial_witness: Ints
    warnings: list[str]
    # The bounds that an earlier pass over this problem has finished.
    solved: Mapping[str, CertifiedBound] = field(default_factory=dict)

    @property
    def relaxations(self) -> list[str]:
        """The bounds other than branch that are still to solve, weakest first."""
        wanted = set(self.bounds) - set(self.solved) - {"branch"}
        return [name for name in GRAPH_BOUNDS if name in wanted]

    @property
    def stays_whole(self) -> bool:
        return _needs_whole_graph(self.bounds, self.options)

    @property
    def allows_low_rank(self) -> bool:
        return self.options.solver == "native" and not self.stays_whole


def plan_graph(problem: GraphProblem, options: Options) -> GraphPlan:
    order, usable = len(problem.positive_vertices), usable_memory()
    bounds, warnings = options.bounds or DEFAULT_BOUNDS, []
    memory = _memory(problem, options, bounds, usable)
    is_sparse = _is_sparse_stable_set(problem)
    may_gain_theta = False

    if options.bounds is not None:
        branch_work = math.inf if "branch" in bounds else 0.0
    elif order <= LARGEST_DEFAULT_SDP and memory <= usable:
        branch_work = SPARSE_BRANCH_WORK if is_sparse else DEFAULT_BRANCH_WORK
    else:
        bounds, may_gain_theta = ("branch",), is_sparse and options.solver == "native"
        memory = _memory(problem, options, bounds, usable)
        # A limit on the work lets branch give up on a tree that could never be finished.
        time_limit = max(options.time_limit or math.inf, DEFAULT_TIME_LIMIT)
        branch_work = 2 * time_limit if is_sparse else math.inf
        if not may_gain_theta:
            warnings.append(too_large_for_an_sdp(problem))

    if memory > usable and bounds != ("branch",):
        raise TooLargeError(
            f"an SDP on {order} vertices needs about {memory / 2**30:,.1f} GiB of memory, and"
            f" {usable / 2**30:,.1f} GiB can be used; ask for the bound branch instead"
        )
    if options.cuts is not None and "cved" not in bounds:
        warnings.append("cuts are used only by the bound cved, which was not computed")
    cuts = given_cuts(partial(positions, problem.graph), options)
    witness = _initial_witness(problem, options)
    return GraphPlan(problem, options, bounds, branch_work, may_gain_theta, memory, cuts, witness, warnings)


def too_large_for_an_sdp(problem: GraphProblem) -> str:
    return f"{len(problem.positive_vertices)} vertices are too many for one SDP, so the bound is branch"


def _memory(problem: GraphProblem, options: Options, bounds: tuple[str, ...], usable: int) -> int:
    """The peak bytes of the method that these bounds will be solved by."""
    order, conflicts = len(problem.positive_vertices), problem.conflict_count
    dense = memory_needed(order, options.solver)
    if order < problem.order:
        dense += 8 * problem.order**2  # A bound's matrix has a row for every vertex.
    lists = BYTES_PER_ITEM * (problem.order + len(problem.graph.edges))
    if bounds == ("branch",):
        # Branch uses an SDP only where one fits.
        sparse = low_rank_memory(order, conflicts) if _is_sparse_stable_set(problem) else 0
        return max(min(dense, usable // 4), min(sparse, 3 * usable // 4)) + lists

    if options.solver != "native" or _needs_whole_graph(bounds, options):
        return dense
    name = "theta" if set(bounds) <= {"theta", "branch"} else "theta_prime"
    # Cuts need the dense solver, and it is worth its memory where cved is asked for by name.
    wants_cuts = options.bounds is not None and "cved" in bounds
    is_preferred = not wants_cuts and prefers_low_rank(order, conflicts, name, options.tolerance_for(order))
    if is_preferred or (dense > usable and _is_sparse_stable_set(problem)):
        dense_parts = min(memory_needed(min(order, LARGEST_DENSE_PART), options.solver), usable // 2)
        return max(low_rank_memory(order, conflicts, name), dense_parts) + lists
    return dense


def _needs_whole_graph(bounds: tuple[str, ...], options: Options) -> bool:
    """The cycle and the caller's cuts belong to the unreduced graph. Reductions are not known to keep θ⁺."""
    has_given_cuts = "cved" in bounds and options.cuts is not None
    return has_given_cuts or "cved_cycle" in bounds or "theta_plus" in bounds


def _is_sparse_stable_set(problem: GraphProblem) -> bool:
    order = len(problem.positive_vertices)
    if problem.kind == "clique" or order < LEAST_SPARSE_ORDER:
        return False
    return problem.conflict_count <= MOST_SPARSE_DENSITY * order * (order - 1) / 2


def _initial_witness(problem: GraphProblem, options: Options) -> Ints:
    if not options.initial_witness:
        return problem.positive_vertices[np.argsort(problem.weights[problem.positive_vertices])[-1:]]
    vertices = np.unique(positions(problem.graph, options.initial_witness, "initial_witness"))
    if not problem.is_solution(vertices):
        raise InputError(f"initial_witness is not a {problem.kind.replace('-', ' ')} of this graph")
    return vertices
