"""Exact search on one graph by the compiled kernel, in the better of two orders, with a record `search`."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from thetabound.checker.search import MOST_NODES_TIMES_ORDER, WEIGHT_BITS
from thetabound.graphs.branch.bitset_search import BitsetSearch
from thetabound.graphs.branch.search_attempt import SearchAttempt, stated
from thetabound.graphs.branch.search_orders import by_colour_classes, by_degeneracy
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.runtime.run import Run

# All in nominal seconds. The first is what it takes to set a search up.
WORK_TO_PREPARE = 2e-4
# A search that ends this soon is cheaper than an estimate.
FIRST_TRY = 0.002
# The second order is tried on searches that are estimated at this much. It may cost a share of the estimate.
WORK_WORTH_A_SECOND_ORDER = 0.1
SECOND_ORDER_SHARE = 0.03
MOST_SECOND_ORDER_WORK = 0.2
# Estimates are noisy, and the first order is usually the better. So the second must seem this much quicker.
SECOND_ORDER_GAIN = 2


class CompiledSearch:
    """The weights must be positive, and there must be at least one.

    `class_order` is an order by colour classes that suited a graph of which this is a part. It goes first.
    """

    def __init__(self, compatible: Mask, weights: Floats, run: Run, class_order: Ints | None = None) -> None:
        self._run = run
        self._conflicts = ~compatible
        np.fill_diagonal(self._conflicts, False)
        self._weights, self._unit = _in_units(weights)
        self._total_weight = int(self._weights.sum())
        order, work = by_degeneracy(self._conflicts, self._weights)
        self._degeneracy_order = order
        self._search = BitsetSearch(
            self._conflicts, self._weights, order if class_order is None else class_order
        )
        self._other_work = WORK_TO_PREPARE + work
        self._has_tried_second_order = False
        # The value that the search under way would prove, and the heaviest clique over the first budget.
        self._value = 0.0
        self._clique: Ints | None = None

    @property
    def work(self) -> float:
        return self._search.work + self._other_work

    @property
    def _uses_classes(self) -> bool:
        return self._search.order is not self._degeneracy_order

    def start(self, budget: Fraction) -> float:
        """Begin a search for a clique over `budget`. Returns an estimate of the work that is left."""
        room = self._in_units(budget)
        self._restart(room)
        if self._search.advance(FIRST_TRY, self._run):
            return 0.0
        first_search = self._search
        self._keep_clique()
        room = first_search.best_weight
        estimate = self.estimate(room * self._unit)
        if self._search is not first_search:
            self._restart(room)
        return estimate

    def estimate(self, budget: Fraction) -> float:
        """The work of a search at this budget. It may change the order, which then needs a new start."""
        room = self._in_units(budget)
        estimate = self._search.estimate(room, self._run)
        if self._has_tried_second_order or estimate < WORK_WORTH_A_SECOND_ORDER or self._run.interruption():
            return estimate
        self._has_tried_second_order = True
        to_beat = estimate / SECOND_ORDER_GAIN
        for order in self._rival_orders(min(SECOND_ORDER_SHARE * estimate, MOST_SECOND_ORDER_WORK)):
            rival = BitsetSearch(self._conflicts, self._weights, order)
            rival_estimate = rival.estimate(room, self._run)
            if rival_estimate < to_beat:
                self._search, rival = rival, self._search
                estimate = to_beat = rival_estimate
            self._other_work += rival.work
        return estimate

    def finish(self, most_work: float) -> SearchAttempt:
        """Go on with the search for up to this much work, and say what came of it."""
        search = self._search
        is_over = search.advance(most_work, self._run)
        self._keep_clique()
        if is_over and search.clique is not None:
            # The budget rose on the way. The checker will search at the final one throughout.
            self._restart(search.best_weight)
            is_over = search.advance(FIRST_TRY + 2 * most_work, self._run)
        attempt = SearchAttempt(self.work, clique=self._clique, branching_order=search.order[::-1])
        attempt.is_class_order = self._uses_classes
        if is_over and search.nodes * len(search.order) <= MOST_NODES_TIMES_ORDER:
            order = search.order.astype(np.uint8 if len(search.order) <= 256 else np.int32)
            attempt.bound = self._value
            attempt.records = [
                {"method": "search", "value": self._value, "order": order, "nodes": search.nodes}
            ]
        return attempt

    def _rival_orders(self, most_work: float) -> Iterator[Ints]:
        """The orders of the other kind than the one in use, for as long as that kind looks the better."""
        if self._uses_classes:
            yield self._degeneracy_order
            return
        # The classes depend much on how ties are broken. A graph's own numbering often follows its structure.
        for ties in (np.arange(len(self._weights)), self._degeneracy_order, self._degeneracy_order[::-1]):
            order, work = by_colour_classes(self._conflicts, ties, most_work)
            self._other_work += work
            most_work -= work
            if order is not None:
                yield order
            if order is None or not self._uses_classes:
                return

    def _restart(self, room: int) -> None:
        self._value = stated(room * self._unit)
        # Stating the value may have rounded it up by some units, and the checker starts from the value.
        self._search.start(self._in_units(Fraction(self._value)))

    def _keep_clique(self) -> None:
        if (clique := self._search.clique) is not None:
            self._clique = clique

    def _in_units(self, budget: Fraction) -> int:
        return min(math.floor(budget / self._unit), self._total_weight)


def warm_up() -> None:
    """Compile the kernels."""
    conflicts, weights = np.zeros((1, 1), dtype=np.bool_), np.ones(1, dtype=np.int64)
    order, _ = by_degeneracy(conflicts, weights)
    by_colour_classes(conflicts, order, math.inf)
    BitsetSearch(conflicts, weights, order).estimate(1, Run())


def _in_units(weights: Floats) -> tuple[Ints, Fraction]:
    """The weights as whole numbers of the unit that docs/certificates/search.md defines, and that unit."""
    if weights.min() == weights.max():
        return np.ones(len(weights), dtype=np.int64), Fraction(weights[0])
    ratios = [weight.as_integer_ratio() for weight in weights.tolist()]
    denominator = max(below for _, below in ratios)
    numerators = [above * (denominator // below) for above, below in ratios]
    divisor = math.gcd(*numerators)
    excess_bits = (sum(numerators) // divisor).bit_length() - WEIGHT_BITS
    divisor *= 2 ** max(0, excess_bits)
    rounded_up = [(numerator + divisor - 1) // divisor for numerator in numerators]
    return np.array(rounded_up, dtype=np.int64), Fraction(divisor, denominator)
