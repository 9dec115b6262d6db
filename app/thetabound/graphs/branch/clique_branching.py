"""Runs the bound branch on a graph, some work at a time, and keeps the best bounds up to date with it.

A search proves nothing until it ends. So a tree that is too large to end soon is grown in stages: each
proves a lower bound than the last, for a few times the work done so far.
"""

import math
from functools import cache
from typing import NamedTuple

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.branching.best_first import BestFirstSearch
from thetabound.bounding.certified import CertifiedBound
from thetabound.graphs.branch import forecasts
from thetabound.graphs.branch.candidate_sets import LARGEST_MATRIX
from thetabound.graphs.branch.clique_brancher import CliqueBrancher
from thetabound.graphs.branch.compiled_search import CompiledSearch
from thetabound.graphs.branch.levels import Level, level_at
from thetabound.model.graph_problem import GraphProblem
from thetabound.runtime.machine import usable_cores

# In nominal seconds. The tree goes straight for the optimum if that is estimated at no more than this,
# or at this many times the work done. So the stages add a few per cent to a run that ends.
LONGEST_WITHOUT_STAGES = 30.0
LAST_STAGE_PER_WORK_DONE = 40
FIRST_STAGE_WORK = 1.0
STAGE_PER_WORK_DONE = 2
# A stage lowers the bound by at least this share of the gap.
LEAST_STAGE_SHARE = 0.02
# An estimate of the work left is made anew after this share of the work done, or of the work left.
FORECAST_LIFE = 0.5


class _Forecast(NamedTuple):
    level: Level
    total_work: float
    good_until: float


class CliqueBranching:
    """Call `advance` until it is `finished`, or as long as is wanted, and then call `close`."""

    def __init__(self, problem: GraphProblem, best_bounds: BestBounds) -> None:
        self._problem, self._best_bounds = problem, best_bounds
        self._brancher = CliqueBrancher(problem, best_bounds)
        cores = usable_cores(best_bounds.options.threads)
        self._tree = BestFirstSearch(self._brancher, self._brancher.root(), best_bounds.run, cores, "tree")
        # The final level for which the present stage was chosen.
        self._staged_for: Level | None = None
        self._forecast: _Forecast | None = None
        self._publish()

    @property
    def work_done(self) -> float:
        """In nominal seconds of one core."""
        return self._tree.work_done

    @property
    def finished(self) -> bool:
        """Whether more work would change nothing."""
        self._brancher.update_levels()
        return self._is_answered() or self._tree.out_of_memory or not self._has_open_leaves()

    def advance(self, work: float) -> None:
        """Work for about this many nominal seconds, unless it finishes or the run must stop."""
        tree, started = self._tree, self.work_done
        while not (self.finished or self._must_stop()):
            self._choose_stage()
            work_left = started + work - self.work_done
            had_stage = self._brancher.stage is not None
            # Until the root is split, each step may call for a stage.
            is_at_root = not tree.root.split_record
            tree.advance(self._must_stop, min(work_left, 1e-9) if is_at_root else work_left)
            goes_on = (tree.finished and had_stage) or (is_at_root and self._next_step_fits(started + work))
            if not goes_on or self.work_done >= started + work:
                break
        self._publish()
        if tree.out_of_memory and not self._is_answered():
            self._best_bounds.warn("branch stopped because its tree had filled the memory that it may use")

    def remaining_work(self) -> float:
        """An estimate of the work that is left, in nominal seconds. Infinite if none would be enough."""
        self._brancher.update_levels()
        if self._is_answered():
            return 0.0
        if self.finished or not self._brancher.sets.can_split():
            return math.inf
        final, last = self._brancher.final, self._forecast
        if last is None or last.level != final or self.work_done > last.good_until:
            work = forecasts.remaining_work(
                self._brancher, self._tree.open_nodes(final.prune_at), self._best_bounds.run
            )
            good_for = FORECAST_LIFE * min(self.work_done, work)
            last = self._forecast = _Forecast(final, self.work_done + work, self.work_done + good_for)
        return last.total_work - self.work_done

    def close(self) -> None:
        """End the workers, and let go of the tree: the best bounds keep just the lines of its proof."""
        self._tree.close()
        self._publish()
        self._best_bounds.amend("branch", records=tuple(self._best_bounds.bounds["branch"].records))

    def _next_step_fits(self, until_work: float) -> bool:
        task = None if self._tree.root.split_record else self._brancher.task(self._tree.root)
        return task is None or self.work_done + task.work <= until_work

    def _has_open_leaves(self) -> bool:
        return next(self._tree.open_nodes(self._brancher.final.prune_at), None) is not None

    def _is_answered(self) -> bool:
        target = self._best_bounds.options.target
        lower, upper = self._best_bounds.interval()
        return self._best_bounds.optimal() or (target is not None and not lower < target <= upper)

    def _must_stop(self) -> bool:
        self._publish()
        if self._best_bounds.run.wants_report():
            self._best_bounds.report("branch", sum(1 for _ in self._tree.open_nodes()))
        return self._is_answered() or bool(self._best_bounds.run.interruption())

    def _publish(self) -> None:
        bound = self._tree.bound()
        if bound < self._best_bounds.bounds["branch"].value:
            self._best_bounds.update(
                "branch", CertifiedBound(bound, {"method": "tree"}, records=self._tree.records())
            )

    def _choose_stage(self) -> None:
        """Choose anew if the last stage is over, or if the witness has improved."""
        brancher, root = self._brancher, self._tree.root
        is_due = self._tree.finished or self._staged_for != brancher.final
        if not (root.split_record and is_due) or len(root.subproblem.candidates) > LARGEST_MATRIX:
            return
        self._staged_for = brancher.final
        affordable = max(LONGEST_WITHOUT_STAGES, LAST_STAGE_PER_WORK_DONE * self.work_done)
        is_in_reach = root.notes.get("estimate", 0.0) <= affordable or self.remaining_work() <= affordable
        brancher.stage = None if is_in_reach else self._next_stage()
        brancher.update_levels()

    def _next_stage(self) -> Level | None:
        problem, best_bounds = self._problem, self._best_bounds
        search = CompiledSearch(*self._brancher.sets.subgraph(problem.positive_vertices), best_bounds.run)
        estimate = cache(search.estimate)
        final, proven = self._brancher.final.prune_at, best_bounds.interval()[1]
        bound = forecasts.lowest_affordable(
            lambda bound: estimate(level_at(bound, problem, best_bounds).budget),
            final,
            proven - LEAST_STAGE_SHARE * (proven - final),
            max(FIRST_STAGE_WORK, STAGE_PER_WORK_DONE * self.work_done),
        )
        stage = level_at(bound, problem, best_bounds)
        # Rounding may leave no level between the two.
        return stage if final < stage.prune_at < proven else None
