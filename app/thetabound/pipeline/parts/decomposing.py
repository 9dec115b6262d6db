"""Reduces and splits a problem for as long as that works."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from thetabound.bounding.best_bounds import BestBounds
from thetabound.graphs.reductions.lifted_matrix import Decomposition
from thetabound.graphs.reductions.partition import Partition, partition
from thetabound.graphs.reductions.reduction import reduce
from thetabound.graphs.reductions.restriction import restrict
from thetabound.model.graph_problem import GraphProblem
from thetabound.pipeline.parts.combination import Combination
from thetabound.pipeline.parts.part_solver import PartSolver

# A weighted threshold graph can be split as many times as it has vertices, to little gain.
DEEPEST = 10


@dataclass(frozen=True)
class Decomposer:
    """Makes solvers for the bounds `names`. `piece_solver` makes one for a problem that stays whole."""

    names: Sequence[str]
    keep_theta: bool
    piece_solver: Callable[[GraphProblem, BestBounds], PartSolver]

    def combination(self, problem: GraphProblem, best_bounds: BestBounds) -> Combination | None:
        """None if the problem stays whole."""
        decomposition = self._decompose(problem, best_bounds, is_reduced=False)
        return self.through(decomposition, best_bounds) if decomposition else None

    def through(self, decomposition: Decomposition, best_bounds: BestBounds, depth: int = 1) -> Combination:
        """A solver that takes this decomposition first, and then those of its parts."""
        # The rules never reach across components, so the components of a reduced graph are reduced.
        is_reduced = not (isinstance(decomposition, Partition) and decomposition.rule == "max")

        def solver_for(part: GraphProblem, its_bounds: BestBounds) -> PartSolver:
            if depth < DEEPEST and (further := self._decompose(part, its_bounds, is_reduced)):
                return self.through(further, its_bounds, depth + 1)
            return self.piece_solver(part, its_bounds)

        return Combination(decomposition, best_bounds, self.names, solver_for)

    def _decompose(
        self, problem: GraphProblem, best_bounds: BestBounds, is_reduced: bool
    ) -> Decomposition | None:
        must_stop = best_bounds.run.interruption
        if len(problem.positive_vertices) == 0 or must_stop():
            return None
        reduction = None if is_reduced else reduce(problem, keep_theta=self.keep_theta, must_stop=must_stop)
        return reduction or partition(problem) or restrict(problem)
