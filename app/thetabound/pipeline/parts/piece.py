"""Solves one graph: a first colouring, its relaxations, and then the gap that they leave."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound
from thetabound.checker.colouring import colouring_bound
from thetabound.graphs.greedy_colouring import first_colouring
from thetabound.graphs.witness import WitnessImprover
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.result import StopReason
from thetabound.pipeline.graph_plan import LARGEST_DEFAULT_SDP, GraphPlan
from thetabound.pipeline.parts.combination import Combination
from thetabound.pipeline.parts.decomposing import Decomposer
from thetabound.pipeline.parts.part_solver import add_bound, reason_not_to_branch
from thetabound.pipeline.parts.piece_relaxations import PieceRelaxations

if TYPE_CHECKING:
    from thetabound.pipeline.parts.piece_search import PieceSearch

# The first local search, in nominal seconds.
OPENING_WORK_PER_VERTEX = 1e-5
LONGEST_OPENING = 0.5
# Up to this order a colouring costs less than the reductions, and it often ends the request.
LARGEST_OPENED_FIRST = 64


class Piece:
    """A PartSolver. `is_reduced` says that even the rules for branch alone have been applied."""

    def __init__(
        self, plan: GraphPlan, problem: GraphProblem, best_bounds: BestBounds, is_reduced: bool = False
    ) -> None:
        self.problem, self.best_bounds = problem, best_bounds
        self._plan, self._is_reduced = plan, is_reduced
        self._order = len(problem.positive_vertices)
        self._is_open = self._order == 0
        self._search: Combination | PieceSearch | None = None

    def decomposed(self, names: Sequence[str], *, keep_theta: bool) -> Combination | None:
        """A solver for the bounds `names` through smaller parts. None if there are none, or no need."""
        best_bounds = self.best_bounds
        # A clique problem's reductions work on the complement, which is large where a colouring is cheap.
        if self.problem.kind == "clique" or self._order <= LARGEST_OPENED_FIRST:
            self.open(names[0])
            if best_bounds.reason_to_stop(max(best_bounds.bounds[name].value for name in names)):
                return None
        if not keep_theta and self.problem.kind == "clique" and self._order > LARGEST_DEFAULT_SDP:
            # The tree's first split takes a large network apart more cheaply.
            return None
        piece_solver = partial(Piece, self._plan, is_reduced=not keep_theta)
        return Decomposer(names, keep_theta, piece_solver).combination(self.problem, best_bounds)

    def pieces(self) -> Iterator[GraphProblem]:
        yield self.problem

    def add(self, name: str) -> None:
        add_bound(self.problem, self.best_bounds, name)

    def open(self, name: str) -> None:
        if self._is_open:
            return
        self._is_open = True
        colours = first_colouring(self.problem)
        value = colouring_bound(self.problem.weights[self.problem.positive_vertices], colours)
        # A colouring proves every bound.
        bound = CertifiedBound(value, {"method": "colouring", "colours": colours})
        for each in self.best_bounds.bounds.keys() - self._plan.solved.keys():
            self.best_bounds.update(each, bound)
        self._improver.advance(name, min(OPENING_WORK_PER_VERTEX * self._order, LONGEST_OPENING))

    def relax(self, name: str) -> StopReason | None:
        self.open(name)
        best_bounds = self.best_bounds
        reason = best_bounds.reason_to_stop(best_bounds.bounds[name].value) or self._relaxations.solve(name)
        best_bounds.amend(name, stop_reason=reason)
        return reason

    def branch(self, work: float, work_left: float) -> float:
        if self._search is None and not self._is_reduced and not reason_not_to_branch(self.best_bounds):
            self._search = self.decomposed(["branch"], keep_theta=False)
        if self._search is None:
            self.open("branch")
        if reason_not_to_branch(self.best_bounds):
            return 0.0
        if self._search is None:
            from thetabound.pipeline.parts.piece_search import PieceSearch

            self._search = PieceSearch(self.problem, self.best_bounds, self._improver, self._relaxations)
        return self._search.branch(work, work_left)

    def close(self) -> None:
        if self._search:
            self._search.close()

    @cached_property
    def _improver(self) -> WitnessImprover:
        return WitnessImprover(self.problem, self.best_bounds)

    @cached_property
    def _relaxations(self) -> PieceRelaxations:
        return PieceRelaxations(self._plan, self.problem, self.best_bounds, self._improver)
