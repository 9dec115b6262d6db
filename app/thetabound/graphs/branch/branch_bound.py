"""Runs the bound branch, and keeps the best bounds up to date with it."""

import math

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound
from thetabound.checker.subgraphs import DENSE_ORDER, Subgraphs
from thetabound.graphs.branch.search import Search
from thetabound.graphs.branch.tree import Records
from thetabound.graphs.witness import as_witness
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.result import StopReason
from thetabound.runtime.machine import usable_cores, usable_memory


def solve_branch(problem: GraphProblem, best_bounds: BestBounds) -> None:
    started = best_bounds.run.elapsed
    if not _reason_to_stop(best_bounds):
        if problem.kind == "clique" or len(problem.positive_vertices) <= DENSE_ORDER:
            _grow_tree(problem, best_bounds)
        else:
            from thetabound.graphs.branch.components import bound_by_components

            bound_by_components(problem, best_bounds, lambda: bool(_reason_to_stop(best_bounds)))
    entry = best_bounds.bounds["branch"]
    best_bounds.amend(
        "branch",
        records=tuple(entry.records),
        stop_reason=_reason_to_stop(best_bounds) or "stalled",
        seconds=best_bounds.run.elapsed - started,
    )


def _reason_to_stop(best_bounds: BestBounds) -> StopReason | None:
    """Unlike the other bounds, this one stops on its rounded value, and not merely near the witness."""
    return (
        "witness"
        if best_bounds.optimal()
        else best_bounds.reason_to_stop_early(best_bounds.bounds["branch"].value)
    )


def _grow_tree(problem: GraphProblem, best_bounds: BestBounds) -> None:
    run, target = best_bounds.run, best_bounds.options.target
    floor = 0.0
    if target is not None:
        floor = math.ceil(target) - 1.0 if problem.integral else target * (1 - 1e-12)
    slack = 0.0 if problem.integral else best_bounds.tolerance / 2
    search = Search(Subgraphs(problem), problem.positive_vertices, best_bounds.witness.proof, floor, slack)
    if saved := run.restored("tree"):
        search.tree.load(saved["dump"].tobytes())
    run.checkpoint("tree", lambda: {"dump": np.frombuffer(search.tree.dump(), np.uint8)})

    def record() -> int:
        value, leaves = search.standing()
        if search.weight > best_bounds.witness.value:
            best_bounds.update_witness(as_witness(problem, search.clique))
        if value < best_bounds.bounds["branch"].value:
            best_bounds.update(
                "branch", CertifiedBound(value, {"method": "tree"}, records=Records(search.tree, value))
            )
        return leaves

    def tick() -> bool:
        best_bounds.report("branch", record())
        return bool(_reason_to_stop(best_bounds))

    cores = usable_cores(best_bounds.options.threads)
    search.run(run, cores, usable_memory(), tick)
    if record() and not _reason_to_stop(best_bounds):
        best_bounds.warn("branch stopped because its tree had filled the memory that it may use")
