"""Solves a graph's relaxations as dense matrices, and writes what they prove into the best bounds."""

from dataclasses import replace
from typing import Self

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound
from thetabound.bounding.relaxation import BaseRelaxation
from thetabound.checker.rounding import gamma
from thetabound.checker.theta import make_proof, scaled_sqrt_weights
from thetabound.cuts.given import weighted_cuts
from thetabound.graphs.theta_program import theta_program
from thetabound.graphs.witness import WitnessImprover
from thetabound.model.arrays import Floats, Mask
from thetabound.model.bounds import GRAPH_BOUNDS
from thetabound.model.cut import Cut
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.result import StopReason
from thetabound.sdp.program import Program
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import Multipliers, Solution

# The rounds of cuts can end only by meeting the witness, so it is sought for this many steps' worth first.
STEPS_OF_SEARCH_BEFORE_CUTS = 10
# A proof raises its bound by at most about this many times the error of its factorisation.
PROOF_ROUNDINGS = 2


def step_work(order: int) -> float:
    """The nominal seconds of one step of the solver, which is mostly one eigendecomposition."""
    return 4e-11 * order**3 + 4e-8 * order**2 + 1e-4


def _solver_tolerance(best_bounds: BestBounds, order: int) -> float:
    """The request's tolerance, less what the proofs of its ends will add for rounding."""
    ends = 2 if best_bounds.options.two_sided else 1
    # A verified factorisation costs about γ(n) times the trace, and that is n times the bound.
    rounding = ends * PROOF_ROUNDINGS * order * gamma(order)
    return max(best_bounds.tolerance - rounding, best_bounds.tolerance / 3)


class DenseRelaxation(BaseRelaxation):
    """The problem as dense matrices, on its vertices of positive weight and on the clique side.

    Programs and cuts are in the scaled weights `sqrt_weights`²; a program's value times `unit` is a weight.
    """

    UNCUT, SEARCH_GROWTH = "theta_prime", 2
    compatible: Mask

    def __init__(self, problem: GraphProblem, best_bounds: BestBounds, improver: WitnessImprover) -> None:
        self.problem, self.best_bounds = problem, best_bounds
        self.weights = problem.weights[problem.positive_vertices]
        self.compatible = problem.compatible(problem.positive_vertices)
        self.sqrt_weights, unit = scaled_sqrt_weights(self.weights)
        self.unit = float(unit)
        self.settings = Settings(
            _solver_tolerance(best_bounds, len(self.weights)), best_bounds.options.solver
        )
        self._improver = improver
        # The bound being solved, and the steps that its solver had taken when it last guided the search.
        self._name, self._steps_followed = "", 0

    def solve_bound(self, name: str, given_cuts: list[Cut]) -> StopReason | None:
        """Solve one of the request's bounds. `given_cuts` are those of the option cuts."""
        if not GRAPH_BOUNDS[name].has_cuts:
            return self.solve(name, checkpoint=name)[0].stop_reason
        if name == "cved" and self.best_bounds.options.cuts is None:
            from thetabound.bounding.cved import solve_cved

            self.without_cuts(name)
            self._improver.advance(name, STEPS_OF_SEARCH_BEFORE_CUTS * step_work(len(self.weights)))
            return solve_cved(self)
        if name == "cved":
            cuts = weighted_cuts(self.problem, given_cuts, self.sqrt_weights)
        else:
            # On three vertices or fewer the cycle is no valid cut.
            cuts = (Cut.cycle(self.sqrt_weights),) if len(self.sqrt_weights) > 3 else ()
        return self.solve(name, cuts, self.warm_start(len(cuts)), checkpoint=name)[0].stop_reason

    def program_witness(self) -> float:
        return self.best_bounds.witness.value / self.unit

    def with_best_bounds(self, best_bounds: BestBounds) -> Self:
        return type(self)(self.problem, best_bounds, WitnessImprover(self.problem, best_bounds))

    def _program(self, name: str, cuts: tuple[Cut, ...]) -> Program:
        self._name, self._steps_followed = name, 0
        nonnegative = name not in ("theta", "theta_plus")
        return theta_program(
            self.compatible, self.sqrt_weights, nonnegative, cuts, nonpositive=name == "theta_plus"
        )

    def _round_to_witness(self, solution: Solution[Multipliers], *, last: bool) -> None:
        work = (solution.steps - self._steps_followed) * step_work(len(self.weights))
        self._steps_followed = solution.steps
        matrix = solution.matrix
        self._improver.follow(self._name, matrix.diagonal(), matrix, max(work, 0), self._estimate(solution))

    def _estimate(self, solution: Solution[Multipliers]) -> float:
        return solution.upper * self.unit * (1 + self.best_bounds.tolerance / 100)

    def _record(self, name: str, program: Program, solution: Solution[Multipliers]) -> CertifiedBound:
        dual = solution.dual
        value, proof = make_proof(self.weights, dual.entries, program.cuts, dual.cuts, solution.upper)
        bound = CertifiedBound(value, proof, cuts=len(proof["cuts"]))
        for stronger in GRAPH_BOUNDS[name].also_proves:
            # With the caller's cuts, cved is a different relaxation from the cycle's.
            apart = (name, stronger) == ("cved_cycle", "cved") and self.best_bounds.options.cuts is not None
            if not apart:
                self.best_bounds.update(stronger, bound)
        bound = replace(
            bound, primal_value=solution.lower * self.unit, matrix=self._on_all_vertices(solution.matrix)
        )
        self.best_bounds.update(name, bound)
        return bound

    def _on_all_vertices(self, matrix: Floats) -> Floats:
        positive_vertices, order = self.problem.positive_vertices, self.problem.graph.order
        if len(positive_vertices) == order:
            return matrix
        full = np.zeros((order, order))
        full[np.ix_(positive_vertices, positive_vertices)] = matrix
        return full
