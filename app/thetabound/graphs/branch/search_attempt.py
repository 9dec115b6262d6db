"""What comes of trying to close one candidate set by search."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from thetabound.checker.rounding import float_up
from thetabound.model.arrays import Ints


@dataclass
class SearchAttempt:
    """Vertices are local indices. Work is in nominal seconds."""

    work: float = 0.0
    # If the search ended, `records` prove that no clique weighs over `bound`. Otherwise there are none.
    bound: float = math.inf
    records: list[dict[str, Any]] = field(default_factory=list)
    # The heaviest clique that was found over the budget, if any was.
    clique: Ints | None = None
    # The work that the whole search is estimated to take, and the vertices best branched on, first to last.
    estimate: float = 0.0
    branching_order: Ints | None = None
    # Whether that order was by colour classes.
    is_class_order: bool = False


def stated(exact: Fraction) -> float:
    """The least number that a certificate can state and that is at least `exact`.

    Past 2⁵³ a whole number stays an int, since as a double it might never meet the witness.
    """
    return int(exact) if exact.denominator == 1 and exact > 2**53 else float_up(exact)
