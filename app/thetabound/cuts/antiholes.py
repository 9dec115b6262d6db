"""Odd antiholes: a clique takes at most k of 2k + 1 vertices whose non-edges form a cycle."""

from collections.abc import Iterator

import numpy as np

from thetabound.cuts.fractional_point import Candidate, FractionalPoint
from thetabound.cuts.odd_walks import odd_cycles

# The checker enumerates an antihole's cliques, whose number grows by 1.6 with each vertex.
LONGEST = 17
# A non-edge has the slack 1 − x_i − x_j, which sums to 2k + 1 − 2Σx round the cycle.
# So the memberships exceed k if that sum is under 1. A little more can still hide a violated cut.
SLACK_LIMIT = 1.15
LARGEST_EDGE_SLACK = 0.5
# Each edge gets a little length, at random, which favours short cycles and varies them.
LEAST_LENGTH = 2e-3


def candidates(point: FractionalPoint, random: np.random.Generator) -> Iterator[Candidate]:
    slack = 1 - point.memberships - point.memberships[:, None]
    edges = point.complement & (slack < LARGEST_EDGE_SLACK)
    lengths = np.maximum(slack, 0) + LEAST_LENGTH * (1 + random.random(slack.shape))
    for cycle in odd_cycles(edges, lengths, SLACK_LIMIT, random):
        if 5 <= len(cycle) <= LONGEST:
            yield point.scaled_cut(np.sort(cycle), len(cycle) // 2)
