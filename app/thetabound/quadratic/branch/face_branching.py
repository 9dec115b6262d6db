"""Runs the tree over faces, and keeps the bound branch up to date with it."""

from contextlib import closing

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.branching.best_first import BestFirstSearch
from thetabound.bounding.branching.tasks import answer_batch
from thetabound.bounding.certified import CertifiedBound
from thetabound.checker.quadratic.face_enumeration import LARGEST_INTERPRETED_ORDER, FaceEnumeration
from thetabound.checker.quadratic.face_tree import Case
from thetabound.checker.quadratic.reduction import Reduction
from thetabound.model.quadratic import QuadraticProblem
from thetabound.model.result import StopReason
from thetabound.quadratic.branch.face_brancher import FaceBrancher
from thetabound.quadratic.witness_search import WitnessSearch
from thetabound.runtime.machine import usable_cores
from thetabound.runtime.run import Run

BATCH_KIND = FaceBrancher.kind
OUT_OF_MEMORY_WARNING = "branch stopped because its tree reached the memory that it may use"


def solve_branch(
    problem: QuadraticProblem,
    rounded: Reduction,
    error: float,
    best_bounds: BestBounds,
    search: WitnessSearch,
) -> StopReason:
    """`rounded` is Q rounded down, and `error` limits the rounding in Q."""
    run = best_bounds.run
    _resume_witness(run, search)
    best_bounds.update_witness(search.witness())
    brancher = FaceBrancher(problem, rounded, error, best_bounds, search)
    root = brancher.node(Case(frozenset(range(problem.order)), frozenset()))
    cores = usable_cores(best_bounds.options.threads)

    with closing(BestFirstSearch(brancher, root, run, cores, checkpoint="tree")) as tree:

        def reason_to_stop() -> StopReason | None:
            value = -problem.sign * tree.bound() + 0.0
            best_bounds.update("branch", CertifiedBound(value, {"method": "tree"}, records=tree.records()))
            if run.wants_report():
                best_bounds.report("branch", leaves=sum(1 for _ in tree.open_nodes()))
            return best_bounds.reason_to_stop(best_bounds.bounds["branch"].value)

        tree.advance(lambda: reason_to_stop() is not None)
        if tree.out_of_memory:
            best_bounds.warn(OUT_OF_MEMORY_WARNING)
        return reason_to_stop() or "stalled"


def run_batch(batch: bytes, run: Run) -> bytes:
    return answer_batch(FaceBrancher.run_task, batch, run)


def warm_up() -> None:
    """Compile the enumeration's kernel, or load it from the cache."""
    FaceEnumeration(np.ones((LARGEST_INTERPRETED_ORDER + 1,) * 2), level=0.0, shift=0.5).advance(1)


def _resume_witness(run: Run, search: WitnessSearch) -> None:
    """A tree is closed against its witness, so the two are saved together."""
    if saved := run.restored("tree_witness"):
        search.offer_on_simplex(saved["point"])
    run.checkpoint("tree_witness", lambda: {"point": np.asarray(search.simplex_point)})
