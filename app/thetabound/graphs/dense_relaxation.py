"""Solves a graph's relaxations, and writes what they prove into the best bounds."""

from dataclasses import replace
from typing import Self

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound
from thetabound.bounding.relaxation import BaseRelaxation
from thetabound.checker.colouring import colouring_bound
from thetabound.checker.theta import make_proof, scaled_sqrt_weights
from thetabound.graphs.clique_search import CliqueSearch
from thetabound.graphs.greedy_colouring import greedy_colours
from thetabound.graphs.theta_program import theta_program
from thetabound.graphs.witness import as_witness
from thetabound.model.arrays import Floats, Mask
from thetabound.model.cut import Cut
from thetabound.model.graph_problem import GraphProblem
from thetabound.sdp.program import Program
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import Multipliers, Solution

# Tabu moves per vertex: before any SDP, each time that an SDP's solution guides the search, and before the
# bounds that end on meeting the witness.
THOROUGH_MOVES = 1.5
OPENING_MOVES = 0.1
GUIDED_MOVES = 0.08
LEAST_MOVES = 4
# The last search makes this many moves for each step of the solve, and so costs a small share of it.
CLOSING_MOVES = 2

# A proof of a bound also proves those that are at least as strong.
_ALSO_PROVES = {
    "colouring": ("theta", "theta_prime", "cved_cycle", "cved", "branch"),
    "theta": ("theta_prime", "cved_cycle", "cved", "branch"),
    "theta_prime": ("cved_cycle", "cved", "branch"),
    "cved_cycle": ("cved", "branch"),
    "cved": ("branch",),
}


class Relaxation(BaseRelaxation):
    """The problem as dense matrices, on its vertices of positive weight and on the clique side.

    Programs and cuts are in the scaled weights `sqrt_weights`²; a program's value times `unit` is a weight.
    """

    UNCUT, SEARCH_GROWTH = "theta_prime", 2
    compatible: Mask

    def __init__(self, problem: GraphProblem, best_bounds: BestBounds) -> None:
        self.problem, self.best_bounds = problem, best_bounds
        self.weights = problem.weights[problem.positive_vertices]
        self.compatible = problem.compatible(problem.positive_vertices)
        self.sqrt_weights, unit = scaled_sqrt_weights(self.weights)
        self.unit = float(unit)
        self.settings = Settings(best_bounds.tolerance, best_bounds.options.solver)
        self._search = CliqueSearch(self.compatible, self.weights, best_bounds.options.seed)
        self._search.offer(np.searchsorted(problem.positive_vertices, best_bounds.witness.proof))

    def open(self) -> None:
        """Find a first witness and a first bound, by local search and colouring."""
        colours = greedy_colours(self.compatible, self.weights)
        value = colouring_bound(self.weights, colours)
        self._share("colouring", CertifiedBound(value, {"method": "colouring", "colours": colours}))
        self.search(OPENING_MOVES, bound=value)

    def search_thoroughly(self, name: str) -> None:
        """Spend more on the witness, since the bound `name` can only end by meeting it."""
        bound = self.best_bounds.bounds[name].value
        self.search(THOROUGH_MOVES, bound=float(np.floor(bound)) if self.problem.integral else bound)

    def search(self, moves_per_vertex: float, guide: Floats | None = None, bound: float = np.inf) -> None:
        """Look for a better witness, until it meets `bound` or the run must stop."""
        self._search.restart(guide)
        moves = max(LEAST_MOVES, int(moves_per_vertex * len(self.weights)))
        while True:
            self.best_bounds.update_witness(
                as_witness(self.problem, self.problem.positive_vertices[self._search.best])
            )
            if moves <= 0 or self.best_bounds.witness.value >= bound or self.best_bounds.run.interruption():
                return
            self._search.walk(min(moves, 100))
            moves -= 100

    def program_witness(self) -> float:
        return self.best_bounds.witness.value / self.unit

    def with_best_bounds(self, best_bounds: BestBounds) -> Self:
        return type(self)(self.problem, best_bounds)

    def witness_matrix(self) -> Floats:
        """The witness as a feasible point X of every relaxation."""
        chosen = self.best_bounds.witness.proof
        sqrt_weights = np.sqrt(self.problem.weights[chosen] / self.problem.weights[chosen].sum())
        matrix = np.zeros((self.problem.graph.order,) * 2)
        matrix[np.ix_(chosen, chosen)] = np.outer(sqrt_weights, sqrt_weights)
        return matrix

    def _program(self, name: str, cuts: tuple[Cut, ...]) -> Program:
        return theta_program(self.compatible, self.sqrt_weights, name != "theta", cuts)

    def _round_to_witness(self, solution: Solution[Multipliers], *, last: bool) -> None:
        closing = CLOSING_MOVES * solution.steps / len(self.weights) if last else 0
        self.search(max(GUIDED_MOVES, closing), solution.matrix, self._met_by(solution))

    def _estimate(self, solution: Solution[Multipliers]) -> float:
        return solution.upper * self.unit * (1 + self.best_bounds.tolerance / 100)

    def _met_by(self, solution: Solution[Multipliers]) -> float:
        """A weight past which a search is pointless."""
        bound = self._estimate(solution)
        return float(np.floor(bound)) if self.problem.integral else bound - self.best_bounds.allowance(bound)

    def _record(self, name: str, program: Program, solution: Solution[Multipliers]) -> CertifiedBound:
        dual = solution.dual
        value, proof = make_proof(self.weights, dual.entries, program.cuts, dual.cuts, solution.upper)
        entry = CertifiedBound(value, proof, cuts=len(proof["cuts"]))
        self._share(name, entry)
        entry = replace(
            entry, primal_value=solution.lower * self.unit, matrix=self._on_all_vertices(solution.matrix)
        )
        self.best_bounds.update(name, entry)
        return entry

    def _share(self, source: str, entry: CertifiedBound) -> None:
        for name in _ALSO_PROVES[source]:
            # With the caller's cuts, cved is a different relaxation from the cycle's.
            apart = (source, name) == ("cved_cycle", "cved") and self.best_bounds.options.cuts is not None
            if not apart:
                self.best_bounds.update(name, entry)

    def _on_all_vertices(self, matrix: Floats) -> Floats:
        positive_vertices, order = self.problem.positive_vertices, self.problem.graph.order
        if len(positive_vertices) == order:
            return matrix
        full = np.zeros((order, order))
        full[np.ix_(positive_vertices, positive_vertices)] = matrix
        return full
