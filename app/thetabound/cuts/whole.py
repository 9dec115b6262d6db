"""The whole graph as one cut, where its cliques are small enough for the checker to enumerate."""

from collections.abc import Iterator

import numpy as np

from thetabound.checker.cuts import has_clique
from thetabound.cuts.fractional_point import Candidate, FractionalPoint

LARGEST_K = 5
ENUMERATION_STEPS = 200_000


def candidates(point: FractionalPoint, _: np.random.Generator) -> Iterator[Candidate]:
    for k in range(2, LARGEST_K + 1):
        found = has_clique(point.graph, k + 1, ENUMERATION_STEPS)
        if found is False:
            yield point.scaled_cut(np.arange(len(point.rows)), k)
        if not found:
            # Either the cut was made, or the enumeration ran out of steps and gave None.
            return
