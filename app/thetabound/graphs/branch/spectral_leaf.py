"""θ′ or cved of one candidate set, solved only as far as the tree needs."""

from typing import Any

import numpy as np

from thetabound.certificate.reading import packed_sparsely
from thetabound.checker.theta import make_proof, scaled_sqrt_weights
from thetabound.cuts.rounds import CutRelaxation, CuttingPlaneLoop
from thetabound.graphs.dense_relaxation import step_work
from thetabound.graphs.local_search.witness_search import round_from_matrix
from thetabound.graphs.theta_program import theta_program
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.model.cut import Cut
from thetabound.model.result import StopReason
from thetabound.runtime.run import Run
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import Iterate, Multipliers, Solution, Solved
from thetabound.sdp.solver import solve_program

ROUGH = Settings(5e-3, max_steps=150)
# For a candidate set whose bound may be on either side of the goal.
CLOSE = Settings(2e-4, max_steps=400)
# The goal is lowered by this share, which pays for storing Y in half precision without its small entries.
STORAGE_LOSS = 6e-4
NEGLIGIBLE_ENTRY = 0.01
# The rounds of cuts aim this share under the goal, so that they do not slow down on nearing it.
CUT_MARGIN = 0.01
# Setting a solve up, separating cuts and proving the bound count as this many steps.
STEPS_AROUND_A_SOLVE = 30


class SpectralLeaf:
    """Solving stops once the bound is under `goal`. Weights must be positive."""

    def __init__(self, compatible: Mask, weights: Floats, goal: float, run: Run) -> None:
        # In nominal seconds.
        self.work = 0.0
        self._compatible, self._weights, self._run = compatible, weights, run
        self._sqrt_weights, unit = scaled_sqrt_weights(weights)
        self._goal = goal / float(unit) * (1 - STORAGE_LOSS)
        self._best: tuple[Solution[Multipliers], tuple[Cut, ...]] | None = None
        self._without_cuts = self._solve((), None, ROUGH)
        solution, iterate = self._without_cuts
        if solution.lower < self._goal <= solution.upper:
            self._without_cuts = self._solve((), iterate, CLOSE)

    def add_cuts(self, most_work: float) -> float:
        """Tighten the bound by rounds of cuts. Returns the share of the way to the goal that they gained."""
        before = self._without_cuts[0].upper
        if before <= self._goal:
            return 1.0
        relaxation = CutRelaxation(
            self._solve,
            lambda: self._goal * (1 - CUT_MARGIN),
            lambda: False,
            self._compatible,
            self._sqrt_weights,
            ROUGH,
        )
        run = self._run.dependent(lambda: self.work > most_work)
        CuttingPlaneLoop(relaxation, self._without_cuts, run, seed=0).run()
        assert self._best
        return (before - self._best[0].upper) / (before - self._goal)

    def clique(self) -> Ints:
        """A heavy clique, rounded from the solution."""
        return round_from_matrix(self._compatible, self._weights, self._without_cuts[0].matrix, seed=0)

    def proof(self) -> tuple[float, dict[str, Any]]:
        """The bound, and a record that proves it. A tree may hold thousands, so it is stored compactly."""
        assert self._best
        solution, cuts = self._best
        entries = solution.dual.entries
        is_negligible = np.abs(entries) < NEGLIGIBLE_ENTRY * np.outer(self._sqrt_weights, self._sqrt_weights)
        entries = np.where(is_negligible, 0, entries)
        entries = entries.astype(np.float16 if np.abs(entries).max() < 1e4 else np.float32)
        value, proof = make_proof(self._weights, entries, cuts, solution.dual.cuts)
        return value, {**proof, "value": value, "Y": packed_sparsely(entries)}

    def _solve(self, cuts: tuple[Cut, ...], start: Iterate | None, settings: Settings) -> Solved:
        def stop_reason(solution: Solution[Multipliers] | None) -> StopReason | None:
            return "target" if solution and solution.upper < self._goal else self._run.interruption()

        program = theta_program(self._compatible, self._sqrt_weights, True, cuts)
        solution, iterate = solve_program(program, settings, self._run, stop_reason, start)
        self.work += (solution.steps + STEPS_AROUND_A_SOLVE) * step_work(len(self._weights))
        if self._best is None or solution.upper < self._best[0].upper:
            self._best = solution, cuts
        return solution, iterate
