"""What the solver of a graph offers, whether it works on one piece or combines several parts."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Protocol

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound
from thetabound.checker.leaves import total_weight
from thetabound.graphs.reductions.lifted_matrix import witness_matrix
from thetabound.model.bounds import GRAPH_BOUNDS
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.result import MatrixSource, StopReason


class PartSolver(Protocol):
    """Improves `best_bounds`, which are about `problem`. Work is counted in nominal seconds of one core."""

    problem: GraphProblem
    best_bounds: BestBounds

    def pieces(self) -> Iterator[GraphProblem]:
        """The problems that are solved in the end, which no reduction makes smaller."""

    def add(self, name: str) -> None:
        """Take up another bound, here and in every part."""

    def open(self, name: str) -> None:
        """Find a first witness and a first bound, unless that is done. Progress is reported under `name`."""

    def relax(self, name: str) -> StopReason | None:
        """Solve the relaxation `name`, and say why it ended."""

    def branch(self, work: float, work_left: float) -> float:
        """Spend about this much work on closing the gap. Returns the work done: 0 if none is worthwhile.

        `work_left` is all that this and later turns may take. A tree that needs far more is not grown.
        """

    def close(self) -> None:
        """End the branching, and make its proof final."""


def first_bounds(problem: GraphProblem, names: Iterable[str]) -> dict[str, CertifiedBound]:
    """The total weight, which every bound starts from."""
    bound = CertifiedBound(total_weight(problem.weights[problem.positive_vertices]), {"method": "total"})
    return dict.fromkeys(names, bound)


def add_bound(problem: GraphProblem, best_bounds: BestBounds, name: str) -> None:
    """Start the bound `name` from the tightest proof that also holds for it."""
    if name in best_bounds.bounds:
        return
    best_bounds.add(name, first_bounds(problem, [name])[name])
    for weaker, bound in list(best_bounds.bounds.items()):
        if name in GRAPH_BOUNDS[weaker].also_proves:
            best_bounds.update(name, CertifiedBound(bound.value, bound.proof))


def best_point(problem: GraphProblem, best_bounds: BestBounds, name: str) -> tuple[float, MatrixSource]:
    """The best feasible point of the relaxation `name`, and its worth. It is the solver's, or the witness."""
    bound, witness = best_bounds.bounds[name], best_bounds.witness
    if bound.primal_value is not None and bound.primal_value >= witness.value:
        return bound.primal_value, bound.matrix
    return witness.value, partial(witness_matrix, problem, witness.proof)


def reason_not_to_branch(best_bounds: BestBounds) -> StopReason | None:
    """Unlike a relaxation, branch stops on its rounded value, and not merely near the witness."""
    if best_bounds.optimal():
        return "witness"
    return best_bounds.reason_to_stop_early(best_bounds.bounds["branch"].value)
