"""Runs the bounds that a graph request asks for, from the weakest to the strongest."""

import math
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.checker.graph_claims import statement
from thetabound.graphs.dense_relaxation import step_work
from thetabound.graphs.enclosure import lower_end_of_matrix, lower_end_of_witness
from thetabound.graphs.reductions.reduction import reduce
from thetabound.graphs.reductions.restriction import restrict
from thetabound.graphs.sparse_plan import low_rank_memory, low_rank_work, prefers_low_rank
from thetabound.graphs.vectors import orthonormal_representation
from thetabound.graphs.witness import as_witness
from thetabound.model.bounds import GRAPH_BOUNDS
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.result import GraphSummary
from thetabound.pipeline.branch_turns import BranchTurns
from thetabound.pipeline.graph_plan import (
    LARGEST_DEFAULT_SDP,
    GraphPlan,
    too_large_for_an_sdp,
)
from thetabound.pipeline.parts.combination import Combination
from thetabound.pipeline.parts.part_solver import PartSolver, best_point, first_bounds, reason_not_to_branch
from thetabound.pipeline.parts.piece import Piece
from thetabound.runtime.machine import usable_memory
from thetabound.runtime.run import Run
from thetabound.sdp.solver import memory_needed

# All work is in nominal seconds of one core.
# What branch gets before θ of a large graph, whose solver stops sooner with a good witness.
BRANCH_WORK_BEFORE_THETA = 2.0
# A default request gains theta if that is estimated to take no more than this.
MOST_THETA_WORK = 1000.0
# If the time limit is too short for a slow solve, branch first gets a share of it. A slow solve is this
# many steps of the dense solver, or this many times the low-rank solver's estimate.
SLOW_SOLVE_STEPS, SLOW_LOW_RANK_FACTOR = 1000, 10
SHARE_BEFORE_SLOW_SOLVE = 1 / 3

GAVE_UP = (
    "branch gave up, since its tree is too large for a default request; to go on, ask for bounds=branch,"
    " and allow it a long time_limit"
)


def solve_graph(plan: GraphPlan, run: Run) -> BestBounds:
    """Running out of time or being cancelled is no error: the bounds hold what was proven by then."""
    started = run.elapsed
    best_bounds = _initial_bounds(plan, run)
    best_bounds.report(plan.bounds[0])
    with closing(_solver(plan, best_bounds)) as solver:
        relaxations = plan.relaxations + _gained_relaxations(plan, solver)
        turns = BranchTurns(solver, plan.branch_work)
        if relaxations and (work := _branch_work_before_relaxations(plan, solver)):
            turns.advance(work)
            started += turns.seconds
        for name in relaxations:
            reason = solver.relax(name)
            _complete_relaxation(plan, best_bounds, name)
            started = best_bounds.finish(name, reason, started)
        has_branch = "branch" in plan.bounds or (plan.branch_work > 0 and _leave_a_gap(plan, best_bounds))
        if has_branch:
            started -= turns.seconds
            turns.advance()
    if has_branch:
        _finish_branch(plan, best_bounds, started)
    else:
        best_bounds.drop("branch")
    if len(plan.problem.positive_vertices) == 0:
        for name in plan.bounds:
            best_bounds.amend(name, stop_reason="exact")
    return best_bounds


def _initial_bounds(plan: GraphPlan, run: Run) -> BestBounds:
    problem, options = plan.problem, plan.options
    best_bounds = BestBounds(
        statement(problem, options),
        options,
        run,
        maximize=True,
        tolerance=options.tolerance_for(len(problem.positive_vertices)),
        witness=as_witness(problem, plan.initial_witness),
        bounds=first_bounds(problem, plan.bounds) | dict(plan.solved),
        integral=problem.integral,
        graph=GraphSummary(problem.order, len(problem.graph.edges), problem.weighted),
        warnings=list(dict.fromkeys([*problem.graph.warnings, *plan.warnings])),
    )
    if (saved := run.restored("witness").get("vertices")) is not None:
        best_bounds.update_witness(as_witness(problem, saved))
    run.checkpoint("witness", lambda: {"vertices": best_bounds.witness.proof})
    return best_bounds


def _solver(plan: GraphPlan, best_bounds: BestBounds) -> PartSolver:
    """The solver for the relaxations, which uses only the reductions that keep their values."""
    problem = plan.problem
    whole = Piece(plan, problem, best_bounds)
    if plan.stays_whole or not (plan.relaxations or plan.may_gain_theta):
        return whole
    if plan.options.two_sided and len(problem.positive_vertices) > LARGEST_DEFAULT_SDP:
        # The parts' lower ends add up only by way of a matrix, which would be too large.
        reduction = reduce(problem, keep_theta=True, must_stop=best_bounds.run.interruption)
        decomposition = reduction if reduction and reduction.kernel.order == 0 else restrict(problem)
        return (
            Combination(decomposition, best_bounds, plan.bounds, partial(Piece, plan))
            if decomposition
            else whole
        )
    return whole.decomposed(plan.bounds, keep_theta=True) or whole


def _gained_relaxations(plan: GraphPlan, solver: PartSolver) -> list[str]:
    """θ, if the plan hoped for it and it is affordable on what the reductions have left."""
    if not plan.may_gain_theta:
        return []
    sizes = [(piece.order, piece.conflict_count) for piece in solver.pieces() if piece.order]
    work = sum(low_rank_work(order, conflicts) for order, conflicts in sizes)
    if work > MOST_THETA_WORK or any(low_rank_memory(*size) > plan.memory for size in sizes):
        solver.best_bounds.warn(too_large_for_an_sdp(plan.problem))
        return []
    solver.add("theta")
    return ["theta"]


def _branch_work_before_relaxations(plan: GraphPlan, solver: PartSolver) -> float:
    if plan.may_gain_theta:
        return BRANCH_WORK_BEFORE_THETA
    time_limit = plan.options.time_limit or math.inf
    slow_solve = sum(_slow_solve_work(piece, plan) for piece in solver.pieces())
    return min(SHARE_BEFORE_SLOW_SOLVE * time_limit, plan.branch_work) if time_limit < slow_solve else 0.0


def _slow_solve_work(piece: GraphProblem, plan: GraphPlan) -> float:
    solve = piece.order, piece.conflict_count, "theta_prime", plan.options.tolerance_for(piece.order)
    if plan.allows_low_rank and prefers_low_rank(*solve):
        return SLOW_LOW_RANK_FACTOR * low_rank_work(*solve)
    return SLOW_SOLVE_STEPS * step_work(piece.order)


def _leave_a_gap(plan: GraphPlan, best_bounds: BestBounds) -> bool:
    """Whether the plan's own bounds leave the optimum open, and the target too if there is one."""
    own = replace(best_bounds, bounds={name: best_bounds.bounds[name] for name in plan.bounds})
    return not own.optimal() and own.reason_to_stop_early(math.inf) != "target"


def _complete_relaxation(plan: GraphPlan, best_bounds: BestBounds, name: str) -> None:
    """Give a solved relaxation its matrix, its vectors, and its lower end if that was asked for."""
    problem, is_theta_number = plan.problem, GRAPH_BOUNDS[name].two_sided
    worth, matrix = best_point(problem, best_bounds, name)
    has_matrix = (
        problem.order <= LARGEST_DEFAULT_SDP or memory_needed(problem.order, "native") <= usable_memory()
    )
    best_bounds.amend(
        name,
        matrix=matrix if has_matrix or isinstance(matrix, np.ndarray) else None,
        vectors_from=partial(orthonormal_representation, problem, name=name) if is_theta_number else None,
    )
    if plan.options.two_sided and is_theta_number:
        has_lower_end = best_bounds.bounds[name].lower_end is not None
        best_bounds.amend(name, lower_end=lower_end_of_witness(best_bounds.witness))
        can_do_better = worth > best_bounds.witness.value and not has_lower_end
        if can_do_better and (built := best_bounds.bound(name).matrix) is not None:
            best_bounds.amend(name, matrix=built, lower_end=lower_end_of_matrix(problem, built, name))


def _finish_branch(plan: GraphPlan, best_bounds: BestBounds, started: float) -> None:
    reason = reason_not_to_branch(best_bounds) or "stalled"
    best_bounds.amend("branch", stop_reason=reason, seconds=best_bounds.run.elapsed - started)
    if reason == "stalled" and math.isfinite(plan.branch_work):
        best_bounds.warn(GAVE_UP)
