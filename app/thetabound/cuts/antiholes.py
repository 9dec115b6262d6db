"""Odd antiholes: a clique takes at most k of 2k + 1 vertices that conflict in a cycle."""

from collections.abc import Iterator

import numpy as np

from thetabound.cuts.odd_walks import odd_cycles
from thetabound.cuts.view import View, Violation

# The checker enumerates an antihole's cliques, whose number grows by 1.6 with each vertex.
LONGEST = 17
# The shares exceed k when the cycle's slack is under 1. A little more can still hide a violated cut.
SLACK_LIMIT = 1.15
LARGEST_EDGE_SLACK = 0.5
EDGE_TOLL = 2e-3


def search(view: View, random: np.random.Generator) -> Iterator[Violation]:
    slack = 1 - view.shares - view.shares[:, None]
    edges = view.conflicts & (slack < LARGEST_EDGE_SLACK)
    lengths = np.maximum(slack, 0) + EDGE_TOLL * (1 + random.random(slack.shape))
    for cycle in odd_cycles(edges, lengths, SLACK_LIMIT, random):
        if 5 <= len(cycle) <= LONGEST:
            yield view.scaled_cut(np.sort(cycle), len(cycle) // 2)
