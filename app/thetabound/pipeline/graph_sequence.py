"""Runs the bounds that a graph request asks for, from the weakest to the strongest."""

from dataclasses import replace

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound
from thetabound.checker.graph_claims import statement
from thetabound.checker.leaves import total_weight
from thetabound.cuts.given import weighted_cuts
from thetabound.graphs.dense_relaxation import Relaxation
from thetabound.graphs.witness import as_witness
from thetabound.model.cut import Cut
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.options import Options
from thetabound.model.result import GraphSummary, Result, StopReason
from thetabound.pipeline.graph_plan import GraphPlan
from thetabound.runtime.run import Run

_SDP_BOUNDS = ("theta", "theta_prime", "cved_cycle", "cved")


def solve_graph(plan: GraphPlan, run: Run) -> Result:
    problem, options = plan.problem, plan.options
    best_bounds = _initial_bounds(problem, options, run, plan)
    if len(problem.positive_vertices) == 0:
        for name in plan.bounds:
            best_bounds.amend(name, stop_reason="exact")
        return best_bounds.result()
    best_bounds.report(plan.bounds[0])
    if plan.dense:
        _solve_relaxations(Relaxation(problem, best_bounds), plan)
    if "branch" in plan.bounds:
        from thetabound.graphs.branch.branch_bound import solve_branch

        solve_branch(problem, best_bounds)
    return best_bounds.result()


def _initial_bounds(problem: GraphProblem, options: Options, run: Run, plan: GraphPlan) -> BestBounds:
    graph = problem.graph
    trivial = CertifiedBound(total_weight(problem.weights[problem.positive_vertices]), {"method": "total"})
    best_bounds = BestBounds(
        statement(problem, options),
        options,
        run,
        maximize=True,
        tolerance=options.tolerance_for(len(problem.positive_vertices)),
        witness=as_witness(problem, plan.initial_witness),
        bounds={name: replace(trivial, cuts=0 if name.startswith("cved") else None) for name in plan.bounds},
        integral=problem.integral,
        graph=GraphSummary(graph.order, len(graph.edges), problem.weighted),
        warnings=[*graph.warnings, *plan.warnings],
    )
    if (saved := run.restored("witness").get("vertices")) is not None:
        best_bounds.update_witness(as_witness(problem, saved))
    run.checkpoint("witness", lambda: {"vertices": best_bounds.witness.proof})
    return best_bounds


def _solve_relaxations(relaxation: Relaxation, plan: GraphPlan) -> None:
    best_bounds = relaxation.best_bounds
    started = best_bounds.run.elapsed
    relaxation.open()
    for name in (name for name in _SDP_BOUNDS if name in best_bounds.bounds):
        reason = best_bounds.reason_to_stop(best_bounds.bounds[name].value) or _solve_relaxation(
            relaxation, name, plan
        )
        entry = best_bounds.bounds[name]
        if entry.primal_value is None or entry.primal_value < best_bounds.witness.value:
            best_bounds.amend(name, matrix=relaxation.witness_matrix())
        started = best_bounds.finish(name, reason, started)
    if "branch" in best_bounds.bounds and "cved" not in best_bounds.bounds:
        relaxation.search_thoroughly("branch")


def _solve_relaxation(relaxation: Relaxation, name: str, plan: GraphPlan) -> StopReason | None:
    if name in ("theta", "theta_prime"):
        return relaxation.solve(name, checkpoint=name)[0].stop_reason
    if name == "cved" and relaxation.best_bounds.options.cuts is None:
        from thetabound.bounding.cved import solve_cved

        relaxation.without_cuts(name)
        relaxation.search_thoroughly(name)
        return solve_cved(relaxation)
    if name == "cved":
        cuts = weighted_cuts(relaxation.problem, plan.cuts, relaxation.sqrt_weights)
    else:
        cuts = (Cut.cycle(relaxation.sqrt_weights),) if len(relaxation.sqrt_weights) > 3 else ()
    start = relaxation.warm_start(len(cuts))
    return relaxation.solve(name, cuts, start, checkpoint=name)[0].stop_reason
