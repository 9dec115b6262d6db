"""θ′ or cved of one part, solved only as far as the tree needs."""

from typing import Any

import numpy as np

from thetabound.certificate.reading import packed_sparsely
from thetabound.checker.theta import make_proof, scaled_sqrt_weights
from thetabound.cuts.rounds import CutRelaxation, CuttingPlaneLoop
from thetabound.graphs.clique_search import CliqueSearch
from thetabound.graphs.theta_program import theta_program
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.model.cut import Cut
from thetabound.model.result import StopReason
from thetabound.runtime.run import Run
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import Iterate, Multipliers, Solution, Solved
from thetabound.sdp.solver import solve_program

ROUGH = Settings(5e-3, max_steps=150)
# For a part whose bound may be on either side of the goal.
CLOSE = Settings(2e-4, max_steps=400)
# The goal is lowered by this share, which pays for storing Y in half precision without its small entries.
STORAGE_LOSS = 6e-4
NEGLIGIBLE_ENTRY = 0.01
SEARCH_MOVES = 30


class SpectralLeaf:
    """Solving stops once the bound is under `goal`. Weights must be positive."""

    def __init__(self, compatible: Mask, weights: Floats, goal: float, run: Run) -> None:
        self._compatible, self._weights, self._run = compatible, weights, run
        self._sqrt_weights, unit = scaled_sqrt_weights(weights)
        self._goal = goal / float(unit) * (1 - STORAGE_LOSS)
        self._best: tuple[Solution[Multipliers], tuple[Cut, ...]] | None = None
        self._solved = solution, last = self._solve((), None, ROUGH)
        if solution.lower < self._goal <= solution.upper:
            self._solved = self._solve((), last, CLOSE)

    def add_cuts(self) -> float:
        """Tighten the bound by the cut search. Returns the share of the way to the goal that it gained."""
        before = self._solved[0].upper
        if before <= self._goal:
            return 1.0
        subject = CutRelaxation(
            self._solve,
            lambda: self._goal * (1 - 1e-2),
            lambda: False,
            self._compatible,
            self._sqrt_weights,
            ROUGH,
        )
        CuttingPlaneLoop(subject, self._solved, self._run, seed=0).run()
        assert self._best
        return (before - self._best[0].upper) / (before - self._goal)

    def clique(self) -> Ints:
        search = CliqueSearch(self._compatible, self._weights, seed=0)
        search.restart(self._solved[0].matrix)
        search.walk(SEARCH_MOVES)
        return search.best

    def proof(self) -> tuple[float, dict[str, Any]]:
        assert self._best
        solution, cuts = self._best
        entries = solution.dual.entries
        entries = np.where(
            np.abs(entries) < NEGLIGIBLE_ENTRY * np.outer(self._sqrt_weights, self._sqrt_weights), 0, entries
        )
        entries = entries.astype(np.float16 if np.abs(entries).max() < 1e4 else np.float32)
        value, proof = make_proof(self._weights, entries, cuts, solution.dual.cuts)
        return value, {**proof, "value": value, "Y": packed_sparsely(entries)}

    def _solve(self, cuts: tuple[Cut, ...], start: Iterate | None, settings: Settings) -> Solved:
        def watch(solution: Solution[Multipliers] | None) -> StopReason | None:
            return "target" if solution and solution.upper < self._goal else self._run.interruption()

        program = theta_program(self._compatible, self._sqrt_weights, True, cuts)
        solution, last = solve_program(program, settings, self._run, watch, start)
        if self._best is None or solution.upper < self._best[0].upper:
            self._best = solution, cuts
        return solution, last
