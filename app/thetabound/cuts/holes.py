"""Odd cycles of any length along strongly correlated pairs."""

from collections.abc import Iterator

import numpy as np

from thetabound.cuts.fractional_point import Candidate, FractionalPoint
from thetabound.cuts.odd_walks import odd_cycles
from thetabound.model.cut import Cut

# A cycle's cut is violated only if its correlations average over one half.
STRONG_CORRELATION = 0.4


def candidates(point: FractionalPoint, random: np.random.Generator) -> Iterator[Candidate]:
    strong = point.graph & (point.correlation > STRONG_CORRELATION)
    links = strong.astype(np.float32)
    in_no_triangle = strong & (links @ links == 0)
    # Strong pairs are short. The extra 0.01 keeps every length positive.
    for cycle in odd_cycles(in_no_triangle, 1.01 - point.correlation, np.inf, random):
        yield point.scaled_cut(cycle, 2, Cut.cycle(np.ones(len(cycle))).pattern)
