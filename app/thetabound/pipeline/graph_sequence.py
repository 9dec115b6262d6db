"""Runs the bounds that a graph request asks for, from the weakest to the strongest."""

import math
from functools import partial

from thetabound.bounding.best_bounds import BestBounds
from thetabound.checker.graph_claims import statement
from thetabound.graphs.enclosure import lower_end_of_matrix, lower_end_of_witness
from thetabound.graphs.vectors import orthonormal_representation
from thetabound.graphs.witness import as_witness
from thetabound.model.bounds import GRAPH_BOUNDS
from thetabound.model.result import GraphSummary, Result, StopReason
from thetabound.pipeline.graph_plan import GraphPlan
from thetabound.pipeline.parts.decomposing import Decomposer
from thetabound.pipeline.parts.part_solver import PartSolver, best_point, first_bounds, reason_not_to_branch
from thetabound.pipeline.parts.piece import Piece
from thetabound.runtime.run import Run

# Up to this order a colouring costs less than the reductions, and it often ends the request.
LARGEST_OPENED_FIRST = 64


def solve_graph(plan: GraphPlan, run: Run) -> Result:
    best_bounds = _initial_bounds(plan, run)
    best_bounds.report(plan.bounds[0])
    solver = _solver(plan, best_bounds)
    started = run.elapsed
    for name in plan.relaxations:
        reason = solver.relax(name)
        _complete_relaxation(plan, best_bounds, name)
        started = _finish(plan, best_bounds, name, reason, started)
    if "branch" in plan.bounds:
        solver.branch(math.inf, math.inf)
        solver.close()
        _finish(plan, best_bounds, "branch", reason_not_to_branch(best_bounds) or "stalled", started)
    return best_bounds.result()


def _initial_bounds(plan: GraphPlan, run: Run) -> BestBounds:
    problem, options = plan.problem, plan.options
    best_bounds = BestBounds(
        statement(problem, options),
        options,
        run,
        maximize=True,
        tolerance=options.tolerance_for(len(problem.positive_vertices)),
        witness=as_witness(problem, plan.initial_witness),
        bounds=first_bounds(problem, plan.bounds),
        integral=problem.integral,
        graph=GraphSummary(problem.order, len(problem.graph.edges), problem.weighted),
        warnings=[*problem.graph.warnings, *plan.warnings],
    )
    if (saved := run.restored("witness").get("vertices")) is not None:
        best_bounds.update_witness(as_witness(problem, saved))
    run.checkpoint("witness", lambda: {"vertices": best_bounds.witness.proof})
    return best_bounds


def _solver(plan: GraphPlan, best_bounds: BestBounds) -> PartSolver:
    """The solver for the relaxations. It uses only the reductions that keep their values."""
    problem = plan.problem
    whole = Piece(plan, problem, best_bounds)
    if not plan.relaxations or plan.stays_whole:
        return whole
    # A clique problem's reductions work on the complement, which is large where a colouring is cheap.
    if problem.kind == "clique" or len(problem.positive_vertices) <= LARGEST_OPENED_FIRST:
        name = plan.relaxations[0]
        whole.open(name)
        if best_bounds.reason_to_stop(best_bounds.bounds[name].value):
            return whole
    return Decomposer(plan.bounds, partial(Piece, plan)).combination(problem, best_bounds) or whole


def _complete_relaxation(plan: GraphPlan, best_bounds: BestBounds, name: str) -> None:
    """Give a solved relaxation its matrix, its vectors, and its lower end if that was asked for."""
    problem = plan.problem
    worth, matrix = best_point(problem, best_bounds, name)
    has_vectors = GRAPH_BOUNDS[name].two_sided
    best_bounds.amend(
        name,
        matrix=matrix if plan.has_matrices else None,
        vectors_from=partial(orthonormal_representation, problem, name=name) if has_vectors else None,
    )
    if plan.options.two_sided and GRAPH_BOUNDS[name].two_sided:
        best_bounds.amend(name, lower_end=lower_end_of_witness(best_bounds.witness))
        if worth > best_bounds.witness.value and (built := best_bounds.bound(name).matrix) is not None:
            best_bounds.amend(name, matrix=built, lower_end=lower_end_of_matrix(problem, built, name))


def _finish(
    plan: GraphPlan, best_bounds: BestBounds, name: str, reason: StopReason | None, started: float
) -> float:
    """Note why a bound has ended. Returns the time now."""
    now = best_bounds.finish(name, reason, started)
    if len(plan.problem.positive_vertices) == 0:
        best_bounds.amend(name, stop_reason="exact")
    return now
