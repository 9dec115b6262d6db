"""What the shared branching tree needs in order to minimise on the simplex.

That tree maximises, so its bounds and its prune level are minus those here.
"""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.branching.nodes import Division, Node
from thetabound.bounding.branching.tasks import Outcome, Task
from thetabound.certificate.writing import encode
from thetabound.checker.quadratic.closed_forms import refined
from thetabound.checker.quadratic.face_enumeration import LARGEST_INTERPRETED_ORDER
from thetabound.checker.quadratic.face_tree import Case, checked_children
from thetabound.checker.quadratic.reduction import Reduction
from thetabound.model.arrays import Floats
from thetabound.model.quadratic import Hull, QuadraticProblem
from thetabound.quadratic.branch import face_tasks
from thetabound.quadratic.branch.splits import choose_split, has_pivot
from thetabound.quadratic.witness_search import WitnessSearch
from thetabound.runtime.run import Run

# A face is pruned once it is within this share of the allowed gap of the witness.
PRUNE_SHARE = 0.5
# The enumeration lowers the diagonal by a share between these two. Under the first, rounding hides the shift.
LEAST_SHIFT = 2.0**-37
LARGEST_SHIFT = 2.0**-30
# A face is split on one pivot for this many of its indices, before what is left of it is bounded again.
INDICES_PER_PIVOT = 16
BYTES_PER_INDEX = 80


def enumeration_seconds(order: int) -> float:
    """The longest enumeration that is better than a split, whose children overlap and so repeat its work."""
    return min(300.0, 1 + 30 * (order / 100) ** 5)


class FaceBrancher:
    """A node's notes hold how many methods it has `tried`, and the `weights` from its relaxation.

    `pivots_due` says how many more times it is to be split before any method is tried.
    """

    kind = "simplex"

    def __init__(
        self,
        problem: QuadraticProblem,
        rounded: Reduction,
        error: float,
        best_bounds: BestBounds,
        search: WitnessSearch,
    ) -> None:
        """`rounded` is Q rounded down, and `error` limits the rounding in Q."""
        self._sign = problem.sign
        self._matrix = rounded.matrix
        self._best_bounds = best_bounds
        self._search = search
        # Only a hull's matrix comes from matrix products, which machines round differently.
        self._curvature_margin = 8 * error if isinstance(problem.domain, Hull) else 0.0
        self._aim_at_witness()

    @staticmethod
    def run_task(fields: Mapping[str, Any], run: Run) -> Outcome:
        return face_tasks.run_task(fields, run)

    def node(self, case: Case) -> Node[Case]:
        bound = refined(Reduction(self._block(case), 0.0))
        return Node(case, -bound, encode({"method": "closed_form"}))

    def prune_level(self) -> float:
        return -self._level

    def task(self, node: Node[Case]) -> Task | None:
        order = len(node.subproblem.face)
        # Nominal seconds for an enumeration, or None for the relaxation.
        methods = [3 * face_tasks.sdp_work(order), None, enumeration_seconds(order)]
        if order == len(self._matrix) > LARGEST_INTERPRETED_ORDER:
            # The root's relaxation gives a bound to show meanwhile, and may close it with no kernel loaded.
            methods = methods[1:]
        tried = node.notes.get("tried", 0)
        if node.notes.get("pivots_due") or tried >= len(methods):
            return None
        block, seconds = self._block(node.subproblem), methods[tried]
        if seconds is None:
            return face_tasks.relaxation_task(block, self._level, self._margin)
        return face_tasks.enumeration_task(block, self._level, self._shift, seconds)

    def absorb(self, node: Node[Case], outcome: Outcome) -> float:
        level = self._level
        if "point" in outcome.details:
            point = np.zeros(len(self._matrix))
            point[sorted(node.subproblem.face)] = outcome.details["point"]
            self._search.offer_on_simplex(point)
            self._search.descend_from(point[None])
            self._best_bounds.update_witness(self._search.witness())
            self._aim_at_witness()
        if "weights" in outcome.details:
            node.notes["weights"] = outcome.details["weights"]
        # A method that failed is worth another try at a lower level, unless it is a solved relaxation.
        is_worth_repeating = self._level < level and "weights" not in outcome.details
        if not (outcome.details["interrupted"] or is_worth_repeating):
            node.notes["tried"] = node.notes.get("tried", 0) + 1
        return outcome.bound

    def split(self, node: Node[Case]) -> Division[Case] | None:
        case = node.subproblem
        weights = node.notes.pop("weights", [0.0] * len(case.face))
        record = choose_split(self._matrix, case, np.array(weights), self._curvature_margin)
        if record is None:
            return None
        division = self.split_again(node, encode(record))
        if record["method"] == "pivot":
            rest = division.children[1]
            del weights[sorted(case.face).index(record["pivot"])]
            due = node.notes.get("pivots_due") or 1 + len(case.face) // INDICES_PER_PIVOT
            if due > 1 and has_pivot(self._block(rest.subproblem), self._curvature_margin):
                rest.notes = {"pivots_due": due - 1, "weights": weights}
        return division

    def split_again(self, node: Node[Case], record: bytes) -> Division[Case]:
        cases = checked_children(self._matrix, node.subproblem, json.loads(record))
        size_in_bytes = BYTES_PER_INDEX * sum(len(case.face) for case in cases)
        work = len(cases) * face_tasks.sdp_work(len(node.subproblem.face)) / 30
        return Division(record, [self.node(case) for case in cases], size_in_bytes=size_in_bytes, work=work)

    def _block(self, case: Case) -> Floats:
        face = sorted(case.face)
        return self._matrix[np.ix_(face, face)]

    def _aim_at_witness(self) -> None:
        """Set the level that prunes a face, its `margin` under the witness, and the enumeration's shift."""
        best_bounds, point = self._best_bounds, self._search.simplex_point
        assert point is not None
        value = self._sign * best_bounds.witness.value
        # Near the witness, a shift s lowers the objective by s times this.
        sensitivity = float(np.abs(self._matrix.diagonal() - value) @ point**2)
        # The matrix is under the exact Q, so a level must also be under the witness's value on the matrix.
        rounding = max(value - float(point @ self._matrix @ point), 0.0)
        margin = max(PRUNE_SHARE * best_bounds.allowance(value), 4 * (LEAST_SHIFT * sensitivity + rounding))
        self._level = min(value - margin, math.nextafter(value, -math.inf))
        if best_bounds.options.target is not None:
            # Any bound above the target decides it.
            self._level = min(self._level, math.nextafter(self._sign * best_bounds.options.target, math.inf))
        self._margin = value - self._level
        self._shift = min(LARGEST_SHIFT, margin / (4 * sensitivity)) if sensitivity else LARGEST_SHIFT
