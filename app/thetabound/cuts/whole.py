"""The whole graph as one cut, where its cliques are small enough for the checker to enumerate."""

from collections.abc import Iterator

import numpy as np

from thetabound.checker.cuts import has_clique
from thetabound.cuts.view import View, Violation

LARGEST_K = 5
ENUMERATION_STEPS = 200_000


def search(view: View, _: np.random.Generator) -> Iterator[Violation]:
    for k in range(2, LARGEST_K + 1):
        found = has_clique(view.graph, k + 1, ENUMERATION_STEPS)
        if found is False:
            yield view.scaled_cut(np.arange(len(view.rows)), k)
        if not found:
            return
