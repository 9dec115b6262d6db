"""Odd cycles of any length along strongly correlated pairs."""

from collections.abc import Iterator

import numpy as np

from thetabound.cuts.odd_walks import odd_cycles
from thetabound.cuts.view import View, Violation
from thetabound.model.cut import Cut

# A cycle's cut is violated only if its correlations average over one half.
STRONG_CORRELATION = 0.4


def search(view: View, random: np.random.Generator) -> Iterator[Violation]:
    strong = view.graph & (view.correlation > STRONG_CORRELATION)
    links = strong.astype(np.float32)
    in_no_triangle = strong & (links @ links == 0)
    for cycle in odd_cycles(in_no_triangle, 1.01 - view.correlation, np.inf, random):
        yield view.scaled_cut(cycle, 2, Cut.cycle(np.ones(len(cycle))).pattern)
