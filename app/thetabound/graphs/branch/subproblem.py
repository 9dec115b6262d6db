"""A node of a graph's tree, and the choice between search and SDP for it."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from thetabound.graphs.dense_relaxation import step_work
from thetabound.model.arrays import Ints

# An SDP at a node takes about this many steps.
SDP_STEPS = 150
# An SDP goes first where the search is estimated at this many times its cost.
# The second figure holds below an SDP that ended far from its goal, since the next will most likely fail too.
SEARCH_WORTH_AN_SDP = 5
SEARCH_WORTH_AN_UNLIKELY_SDP = 25
# An SDP is near its goal if its bound is within this share of it.
NEAR_SHARE = 0.04


class Subproblem(NamedTuple):
    """The cliques that are made of the `current_clique` and any of the `candidates`."""

    candidates: Ints
    current_clique: tuple[int, ...]
    # The weight of the current clique.
    weight: Fraction
    # A guess at the share of the whole tree's work that lies here, and at the work of a search here.
    share: float
    forecast: float
    # How many nodes the plain search gets before the compiled one is called.
    plain_nodes: int
    # What the nearest SDP above this node showed: whether it was near its goal, and whether its cuts paid.
    sdp_is_promising: bool = True
    cuts_pay: bool = True
    # A superset of the candidates, in the order by colour classes that suited the search above this node.
    class_order: Ints | None = None

    def local_class_order(self) -> Ints | None:
        """The candidates' places among themselves, in that order."""
        if self.class_order is None:
            return None
        return np.searchsorted(self.candidates, self.class_order[np.isin(self.class_order, self.candidates)])


def sdp_work(order: int) -> float:
    """In nominal seconds."""
    return SDP_STEPS * step_work(order)


def is_worth_an_sdp(subproblem: Subproblem, search_work: float) -> bool:
    times = SEARCH_WORTH_AN_SDP if subproblem.sdp_is_promising else SEARCH_WORTH_AN_UNLIKELY_SDP
    return search_work >= times * sdp_work(len(subproblem.candidates))
