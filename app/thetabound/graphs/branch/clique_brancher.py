"""What is done at each node of a graph's tree: a search, then perhaps an SDP, and then a split.

A node's notes hold what its tasks found:
  searched_at          the prune level of its last search;
  estimate             the work that a search would take, where it was too long to run;
  branching_vertices   the local indices that the search would branch on first;
  class_order          the local indices in the search's order, if that was by colour classes;
  sdp_is_promising     whether its SDP ended near the goal. A node that has this key gets no other SDP;
  cuts_pay             whether that SDP's cuts paid.
"""

import json
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.branching.nodes import Division, Node
from thetabound.bounding.branching.tasks import Outcome, Task
from thetabound.certificate.reading import indices
from thetabound.checker.leaves import total_weight
from thetabound.checker.rounding import float_down
from thetabound.checker.search import WEIGHT_BITS
from thetabound.graphs.branch import batch
from thetabound.graphs.branch.candidate_sets import LARGEST_MATRIX, Branches, CandidateSets
from thetabound.graphs.branch.division import TOTAL_RECORD, divide, heavy_branches, split_large
from thetabound.graphs.branch.levels import Level, final_level, higher
from thetabound.graphs.branch.plain_search import LARGEST_PLAIN_ORDER
from thetabound.graphs.branch.search_attempt import stated
from thetabound.graphs.branch.search_leaf import LONGEST_SEARCH
from thetabound.graphs.branch.subproblem import NEAR_SHARE, Subproblem, is_worth_an_sdp, sdp_work
from thetabound.graphs.sparse_plan import prefers_low_rank
from thetabound.graphs.witness import as_witness
from thetabound.model.arrays import Ints
from thetabound.model.graph_problem import GraphProblem
from thetabound.runtime.machine import usable_cores, usable_memory
from thetabound.runtime.run import Run
from thetabound.sdp.solver import memory_needed

# On a small graph, the plain search gets about as long as loading numba would take.
PLAIN_NODES = 15_000
# The forecast for a node that is searched again at a lower level, in nominal seconds.
REPEATED_SEARCH_WORK = 0.02
# Rounds of cuts end once an SDP has cost this share of the search that it might spare.
MOST_SDP_SHARE = 0.2
# A sparse graph gets θ from the low-rank solver. A dense SDP above this order would only hold the tree up.
LARGEST_SDP_IF_SPARSE = 1200


class CliqueBrancher:
    """A Brancher. It prunes at the `final` level, or at the level of a `stage` that is higher."""

    kind = batch.BATCH_KIND

    def __init__(self, problem: GraphProblem, best_bounds: BestBounds) -> None:
        self.sets = CandidateSets(problem)
        self.stage: Level | None = None
        self.final = final_level(problem, best_bounds)
        self._problem, self._best_bounds = problem, best_bounds
        # The tasks' copies of the levels. Tasks may change only when the prune level does.
        self._level = self._sdp_level = self.final
        memory_for_each = usable_memory() // (usable_cores(best_bounds.options.threads) + 1)
        self._largest_sdp = math.isqrt(memory_for_each // memory_needed(1, "native"))
        order = len(problem.positive_vertices)
        if prefers_low_rank(order, problem.conflict_count, "theta", best_bounds.tolerance):
            self._largest_sdp = min(self._largest_sdp, LARGEST_SDP_IF_SPARSE)

    @staticmethod
    def run_task(fields: Mapping[str, Any], run: Run) -> Outcome:
        return batch.run_task(fields, run)

    def root(self) -> Node[Subproblem]:
        candidates = self._problem.positive_vertices
        total = total_weight(self._problem.weights[candidates])
        # The compiled search rounds whole weights that are this large, and cannot then close a tie.
        needs_plain_search = self._problem.integral and total >= 2**WEIGHT_BITS
        plain_nodes = PLAIN_NODES if len(candidates) <= LARGEST_PLAIN_ORDER or needs_plain_search else 0
        root = Node(Subproblem(candidates, (), Fraction(0), 1.0, 0.0, plain_nodes), total, TOTAL_RECORD)
        cved = self._best_bounds.bounds.get("cved")
        if cved and cved.stop_reason:
            root.notes.update(sdp_is_promising=self._is_near(cved.value), cuts_pay=bool(cved.cuts))
        return root

    def update_levels(self) -> None:
        """Call this when the witness or the stage has changed."""
        self.final = final_level(self._problem, self._best_bounds)
        level = higher(self.final, self.stage or self.final)
        if level.prune_at != self._level.prune_at:
            self._level, self._sdp_level = level, self.final

    def prune_level(self) -> float:
        return self._level.prune_at

    def may_get_sdp(self, node: Node[Subproblem]) -> bool:
        order = len(node.subproblem.candidates)
        return "sdp_is_promising" not in node.notes and order <= min(self._largest_sdp, LARGEST_MATRIX)

    def task(self, node: Node[Subproblem]) -> Task | None:
        if len(node.subproblem.candidates) > LARGEST_MATRIX:
            return None
        if node.notes.get("searched_at") != self.prune_level():
            return self._search_task(node)
        if self.may_get_sdp(node) and is_worth_an_sdp(node.subproblem, node.notes.get("estimate", 0.0)):
            return self._sdp_task(node)
        return None

    def absorb(self, node: Node[Subproblem], outcome: Outcome) -> float:
        subproblem, details, level = node.subproblem, outcome.details, self.prune_level()
        bound = subproblem.weight + Fraction(outcome.bound)
        if self._problem.integral:
            bound = Fraction(math.floor(bound))
        if details["clique"] is not None or subproblem.weight > self.final.budget:
            self._offer(subproblem, subproblem.candidates[details["clique"] or []])
        if details["interrupted"]:
            return stated(bound)
        if details["method"] == "search":
            node.notes.pop("estimate", None)
            node.notes.update(
                {
                    key: details[key]
                    for key in ("estimate", "branching_vertices", "class_order")
                    if key in details
                }
            )
            node.notes["searched_at"] = level
        else:
            node.notes.update(sdp_is_promising=self._is_near(stated(bound)), cuts_pay=details["cuts_pay"])
        return stated(bound)

    def split(self, node: Node[Subproblem]) -> Division[Subproblem] | None:
        parent = self._inheritance(node)
        if not self.sets.can_split() or len(parent.candidates) == 0:
            return None
        if len(parent.candidates) > LARGEST_MATRIX:
            vertices, branches = split_large(self.sets, parent, lambda clique: self._offer(parent, clique))
        else:
            vertices = np.array(node.notes.get("branching_vertices", [0]))
            branches = Branches(self.sets, parent.candidates, vertices)
        # An unlisted branch cannot be opened again, so a stage's level will not do here.
        listed = heavy_branches(branches, parent, self.final.budget)
        return divide(self.sets, parent, vertices, branches, listed)

    def split_again(self, node: Node[Subproblem], record: bytes) -> Division[Subproblem]:
        parent, fields = self._inheritance(node), json.loads(record)
        vertices = indices(fields, "pivots", len(parent.candidates))
        branches = Branches(self.sets, parent.candidates, vertices)
        return divide(self.sets, parent, vertices, branches, indices(fields, "listed", len(vertices)))

    def _search_task(self, node: Node[Subproblem]) -> Task:
        subproblem = node.subproblem
        budget = max(self._level.budget - subproblem.weight, Fraction(0))
        plain_nodes = subproblem.plain_nodes if len(subproblem.candidates) <= LARGEST_PLAIN_ORDER else 0
        fields = batch.search_fields(
            *self.sets.subgraph(subproblem.candidates), budget, plain_nodes, subproblem.local_class_order()
        )
        forecast = REPEATED_SEARCH_WORK if "searched_at" in node.notes else subproblem.forecast
        return Task(fields, min(forecast, LONGEST_SEARCH), compiled=True)

    def _sdp_task(self, node: Node[Subproblem]) -> Task:
        subproblem = node.subproblem
        goal = Fraction(self._sdp_level.prune_at) - subproblem.weight
        if self._problem.integral:
            # The bound is rounded down, so anything under the next whole number will do.
            goal += 1
        work_with_cuts = MOST_SDP_SHARE * node.notes["estimate"] if subproblem.cuts_pay else 0.0
        fields = batch.sdp_fields(
            *self.sets.subgraph(subproblem.candidates), float_down(goal), work_with_cuts
        )
        return Task(fields, sdp_work(len(subproblem.candidates)))

    def _inheritance(self, node: Node[Subproblem]) -> Subproblem:
        """The node's subproblem, with what its tasks have learnt for its children."""
        subproblem, notes = node.subproblem, node.notes
        class_order = notes.get("class_order")
        return subproblem._replace(
            class_order=subproblem.candidates[class_order] if class_order else None,
            forecast=notes.get("estimate", subproblem.forecast),
            sdp_is_promising=notes.get("sdp_is_promising", subproblem.sdp_is_promising),
            cuts_pay=notes.get("cuts_pay", subproblem.cuts_pay),
        )

    def _offer(self, subproblem: Subproblem, more: Ints) -> Fraction:
        """Offer the current clique with `more` as a witness. Returns the final budget."""
        clique = np.array([*subproblem.current_clique, *more.tolist()], dtype=np.int64)
        self._best_bounds.update_witness(as_witness(self._problem, clique))
        self.update_levels()
        return self.final.budget

    def _is_near(self, bound: float) -> bool:
        return bound <= self.final.prune_at * (1 + NEAR_SHARE)
