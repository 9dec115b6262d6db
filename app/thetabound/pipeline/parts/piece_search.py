"""Closes one piece's gap: a local search, a tree, and θ where the piece is large and sparse, in turns."""

from thetabound.bounding.best_bounds import BestBounds
from thetabound.graphs.branch.clique_branching import CliqueBranching
from thetabound.graphs.witness import WitnessImprover
from thetabound.model.graph_problem import GraphProblem
from thetabound.pipeline.parts.part_solver import reason_not_to_branch
from thetabound.pipeline.parts.piece_relaxations import PieceRelaxations

# All work is in nominal seconds of one core.
# A tree is given up once it is estimated to need this many times the work that is left.
HOPELESS_FACTOR = 10.0
# The local search's share of a turn. It is large at first, since a better witness shrinks the whole tree.
EARLY_SEARCH_WORK = 3.0
EARLY_SHARE, LATER_SHARE = 0.25, 0.05
# Where the tree cannot be finished in time, a better witness is the greater gain.
UNFINISHABLE_SHARE = 0.3
# Without a tree the local search goes on for at least this long, and for a multiple of what its best took.
LEAST_CLOSING_SEARCH = 1.5
CLOSING_PATIENCE = 3.0
# Where the gap is under this share of the bound, the local search may yet close it alone.
# It then gets this share of a turn whose tree cannot be finished, and this much work without a tree.
NEAR_GAP = 0.005
SHARE_IF_NEAR, LEAST_SEARCH_IF_NEAR = 4.0, 15.0


class PieceSearch:
    def __init__(
        self,
        problem: GraphProblem,
        best_bounds: BestBounds,
        improver: WitnessImprover,
        relaxations: PieceRelaxations,
    ) -> None:
        self._best_bounds, self._improver, self._relaxations = best_bounds, improver, relaxations
        self._tree = CliqueBranching(problem, best_bounds)
        improver.search.use_kernels()

    def branch(self, work: float, work_left: float) -> float:
        """One turn. Returns the work done, which is 0 if none is worthwhile."""
        if not self._tree_is_worth_growing(work_left):
            return self._bound_by_theta(work_left) or self._closing_search(work)
        done = self._improver.advance("branch", self._search_share(work_left) * work)
        if not reason_not_to_branch(self._best_bounds):
            before = self._tree.work_done
            self._tree.advance(work)
            done += self._tree.work_done - before
        return done + self._bound_by_theta(work_left) or self._closing_search(work)

    def close(self) -> None:
        self._tree.close()

    def _tree_is_worth_growing(self, work_left: float) -> bool:
        if self._tree.finished:
            return False
        return self._tree.work_done == 0 or self._tree.remaining_work() <= HOPELESS_FACTOR * work_left

    def _search_share(self, work_left: float) -> float:
        is_early = self._improver.search.work_done < EARLY_SEARCH_WORK
        is_near = self._is_near()
        if is_early and not is_near:
            return EARLY_SHARE
        time_limit = self._best_bounds.options.time_limit or work_left
        if self._tree.remaining_work() > HOPELESS_FACTOR * time_limit:
            return SHARE_IF_NEAR if is_near else UNFINISHABLE_SHARE
        return EARLY_SHARE if is_early else LATER_SHARE

    def _is_near(self) -> bool:
        lower, upper = self._best_bounds.interval()
        return upper - lower <= NEAR_GAP * upper

    def _bound_by_theta(self, work_left: float) -> float:
        """θ is solved once, if it costs less than the rest of the tree."""
        theta_work = self._relaxations.theta_work()
        if theta_work is None or reason_not_to_branch(self._best_bounds):
            return 0.0
        if theta_work > min(work_left, self._tree.remaining_work()):
            return 0.0
        return self._relaxations.bound_branch_by_theta(work_left)

    def _closing_search(self, work: float) -> float:
        search = self._improver.search
        least = LEAST_SEARCH_IF_NEAR if self._is_near() else LEAST_CLOSING_SEARCH
        if search.work_done >= max(least, CLOSING_PATIENCE * search.work_at_best):
            return 0.0
        return self._improver.advance("branch", work)
