"""Solves θ or θ′ of a sparse stable set problem at low rank, and records what that proves."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.checker.theta import scaled_weights
from thetabound.graphs import sparse_plan
from thetabound.graphs.sparse_proof.ordering import plan_factorisation
from thetabound.graphs.sparse_proof.prover import SparseProver
from thetabound.graphs.sparse_proof.writing import lower_proof
from thetabound.graphs.sparse_stopping import Goal, Stopped
from thetabound.model.arrays import Floats, Ints
from thetabound.model.bounds import GRAPH_BOUNDS
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.result import StopReason
from thetabound.runtime.blas_threads import blas_threads
from thetabound.runtime.machine import usable_cores, usable_memory
from thetabound.runtime.run import State
from thetabound.sdp.low_rank import checkpoints
from thetabound.sdp.low_rank.dual import DualPoint
from thetabound.sdp.low_rank.solver import Limits, LowRankSolver
from thetabound.sdp.solver import memory_needed

# A factorisation may take this share of the time limit or of the work allowed, and always this many seconds.
PROOF_SHARE, LEAST_PROOF_SECONDS = 0.2, 0.3
# Between two proofs that only show progress, the solver does this many times the work of one.
WORK_BETWEEN_PROOFS = 8
# After an interruption, a last proof may take this long.
GRACE_SECONDS = 0.6
# The solver raises small weights, which adds at most this share of the tolerance to the bound.
RAISED_SHARE = 0.02


class SparseRelaxation:
    """`problem` is a stable set problem whose weights are all positive.

    `on_guide` gets each vertex's share of the solution, from 0 to 1, from time to time.
    """

    def __init__(
        self, problem: GraphProblem, best_bounds: BestBounds, on_guide: Callable[[Floats], None] | None = None
    ) -> None:
        self.problem, self.best_bounds, self._on_guide = problem, best_bounds, on_guide
        self._edges = problem.graph.edges.astype(np.int64)
        # A value of the solver times `_unit` is a weight. Its largest weight is at least 1.
        weights, scale = scaled_weights(problem.weights)
        self._unit = float(scale)
        raised = np.maximum(weights, RAISED_SHARE * best_bounds.tolerance / len(weights))
        self._raised_by = float((raised - weights).sum())

        options, order = best_bounds.options, problem.order
        limits = Limits(
            usable_cores(options.threads), sparse_plan.most_rank(order), sparse_plan.PAIRS_PER_VERTEX * order
        )
        self._solver = LowRankSolver(self._edges, raised, options.seed, limits)
        self._prover: SparseProver | None = None
        self._kept_edges: Ints = np.arange(len(self._edges))
        self._proven: DualPoint | None = None
        self._proof_work = self._next_proof = 0.0
        self._next_guide = 0

        saved = best_bounds.run.restored("low_rank")
        if saved and saved["shape"].tolist() == [order, len(self._edges)]:
            checkpoints.restore(self._solver, saved)
            self._kept_edges = saved["kept_edges"]
        best_bounds.run.checkpoint("low_rank", self._state)

    @property
    def work_done(self) -> float:
        """Nominal seconds of one core, over all calls."""
        return self._solver.work_done + self._proof_work

    def solve(self, name: str, until_rounded: bool = False, most_work: float = math.inf) -> StopReason | None:
        """Tighten the bound `name`: by θ for theta and branch, and by θ′ for the others.

        With `until_rounded`, only the bound rounded down matters. After `most_work` more nominal seconds the
        solve counts as stalled.
        """
        self._proven = None
        # A second BLAS thread would spin on the cores that the kernels need.
        with blas_threads(self.problem.order, 1):
            try:
                self._prepare(name, most_work)
                reason = self._iterate(
                    name, Goal(self.best_bounds, until_rounded, self.work_done + most_work)
                )
            except Stopped as stopped:
                reason = stopped.reason
            with suppress(Stopped):
                self._conclude(name)
        return reason

    def _prepare(self, name: str, most_work: float) -> None:
        """Plan the proof, and settle for a weaker relaxation where it would not fit."""
        best_bounds, poll = self.best_bounds, partial(self._poll, name)
        poll()
        allowed = min(most_work, best_bounds.options.time_limit or math.inf)
        most_seconds = max(LEAST_PROOF_SECONDS, PROOF_SHARE * allowed)
        prover = SparseProver(self._edges, self.problem.weights, self._kept_edges, most_seconds, poll)

        wants_nonnegative = name not in ("theta", "branch")
        in_reach = self.problem.order <= sparse_plan.LARGEST_NONNEGATIVE_ORDER and prover.fits_any_pairs()
        self._solver.set_nonnegative(wants_nonnegative and in_reach)
        if not prover.fits(prover.factorisation):
            if name != "branch":
                best_bounds.warn(
                    f"the proof of θ on {self.problem.order:,} vertices would need {prover.shortfall()};"
                    " the bound is θ summed over blocks, which is weaker"
                )
            best_bounds.report(name)
            prover.cut_into_blocks(self._solver, poll)
            self._kept_edges = prover.kept_edges
        elif wants_nonnegative and not in_reach:
            best_bounds.warn(f"θ′ is out of reach on {self.problem.order:,} vertices, so its bound is θ's")
        self._prover = prover
        self._next_proof = self.work_done + WORK_BETWEEN_PROOFS * prover.seconds

    def _iterate(self, name: str, goal: Goal) -> StopReason:
        solver, best_bounds, poll = self._solver, self.best_bounds, partial(self._poll_solver, name)
        self._prove(name, partial(self._poll, name))
        while True:
            attained = best_bounds.witness.value / self._unit
            solver.advance(goal.tolerance(self._solver_lower()), attained, poll)
            assert solver.dual is not None
            self._record_primal(name)
            self._guide()

            reason = goal.reason_to_stop(solver.dual.bound * self._unit, self._solver_lower(), estimated=True)
            if reason or self.work_done >= self._next_proof:
                self._prove(name, partial(self._poll, name))
                reason = goal.reason_to_stop(
                    solver.dual.bound * self._unit, self._solver_lower(), estimated=False
                )
            if reason == "tolerance" and not self._solves(name):
                return "stalled"
            if reason:
                return reason
            if goal.has_stalled(
                solver.dual.bound * self._unit - self._solver_lower(), solver.steps, self.work_done
            ):
                return "stalled"

    def _conclude(self, name: str) -> None:
        """Prove the best points. Once the run is interrupted, that gets only a moment."""
        run, deadline = self.best_bounds.run, math.inf

        def poll() -> None:
            nonlocal deadline
            if reason := run.interruption():
                deadline = min(deadline, time.monotonic() + GRACE_SECONDS)
                if time.monotonic() > deadline:
                    raise Stopped(reason)
            else:
                self.best_bounds.report(name)

        if self._prover is None:
            return
        if self._solver.dual is not None and not (
            run.interruption() and self._prover.seconds > GRACE_SECONDS
        ):
            self._prove(name, poll)
        point, options = self._solver.primal, self.best_bounds.options
        if options.two_sided and GRAPH_BOUNDS[name].two_sided and point is not None and self._solves(name):
            lower_end = lower_proof(
                self._edges, self.problem.weights, point, name, self.best_bounds.tolerance, poll
            )
            self.best_bounds.amend(name, lower_end=lower_end)

    def _prove(self, name: str, poll: Callable[[], None]) -> None:
        dual, prover = self._solver.dual, self._prover
        if dual is None or prover is None or dual is self._proven:
            return
        bound = prover.prove(dual, self._solver.weights, poll)
        self._proof_work += prover.seconds
        self._next_proof = self.work_done + WORK_BETWEEN_PROOFS * prover.seconds
        # The solver must beat the proven value from now on, which may be above its estimate.
        self._solver.dual = self._proven = dual._replace(
            bound=bound.value / self._unit, diagonal=bound.proof["diagonal"]
        )

        source = "theta_prime" if len(bound.proof["pairs"]) else "theta"
        for other in (source, *GRAPH_BOUNDS[source].also_proves):
            if (held := self.best_bounds.bounds.get(other)) is not None and bound.value < held.value:
                self.best_bounds.amend(other, value=bound.value, proof=bound.proof, records=(), cuts=None)

    def _record_primal(self, name: str) -> None:
        point = self._solver.primal
        if point is None or name not in ("theta", "theta_prime") or not self._solves(name):
            return
        has_matrix = memory_needed(self.problem.order, "native") <= usable_memory()
        matrix = partial(point.matrix, self._edges, self._solver.weights) if has_matrix else None
        self.best_bounds.amend(name, primal_value=self._solver_lower(), matrix=matrix)

    def _solves(self, name: str) -> bool:
        """Whether the solver has the relaxation that `name` asks for, and not a weaker one."""
        is_whole = len(self._kept_edges) == len(self._edges)
        return is_whole and (name in ("theta", "branch") or self._solver.nonnegative)

    def _solver_lower(self) -> float:
        """A value that the solver's relaxation reaches, as a weight."""
        point = self._solver.primal
        return max(0.0, point.value - self._raised_by) * self._unit if point else 0.0

    def _guide(self) -> None:
        if self._on_guide and self._solver.steps >= self._next_guide:
            self._next_guide = 2 * self._solver.steps
            self._on_guide(self._solver.lagrangian.vectors[:, 0].copy())

    def _poll(self, name: str) -> None:
        self.best_bounds.report(name)
        if reason := self.best_bounds.run.interruption():
            raise Stopped(reason)

    def _poll_solver(self, name: str) -> None:
        """The solver stops early enough for a long proof to end within the time limit."""
        self._poll(name)
        seconds = self._prover.seconds if self._prover else 0.0
        if seconds > GRACE_SECONDS / 2 and self.best_bounds.run.remaining < 2 * seconds:
            raise Stopped("time_limit")

    def _state(self) -> State:
        shape = np.array([self.problem.order, len(self._edges)])
        return {**checkpoints.saved(self._solver), "shape": shape, "kept_edges": self._kept_edges}


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    path = np.array([[0, 1], [1, 2]])
    plan_factorisation(3, path, most_memory=2**20)
    LowRankSolver(path, np.ones(3), 0, Limits(threads=1, most_rank=8, most_pairs=0)).advance(
        0.1, 0.0, lambda: None
    )
