"""The cuts that a caller gives as triangle-free edge lists."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from thetabound.checker.cuts import has_clique
from thetabound.model.arrays import Floats, Ints
from thetabound.model.cut import Cut
from thetabound.model.errors import InputError
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.options import Options


def given_cuts(locate: Callable[[list[Any], str], Ints], options: Options) -> list[Cut]:
    """One cut for each edge list, on the vertices that it names, with U = I. `locate` finds them."""
    cuts = []
    for number, edges in enumerate(options.cuts or (), start=1):
        ends = locate([end for edge in edges for end in edge], f"cut {number}")
        support, local = np.unique(ends, return_inverse=True)
        pattern = np.zeros((len(support),) * 2, dtype=np.bool_)
        pattern[local[::2], local[1::2]] = pattern[local[1::2], local[::2]] = True
        if pattern.diagonal().any():
            raise InputError(f"cut {number} has a self-loop")
        if has_clique(pattern, 3):
            raise InputError(f"cut {number} has a triangle; a cut must be triangle-free")
        if len(support):
            cuts.append(Cut(2, pattern, support, np.ones(len(support))))
    return cuts


def weighted_cuts(problem: GraphProblem, cuts: list[Cut], sqrt_weights: Floats) -> tuple[Cut, ...]:
    """The same cuts on the vertices of positive weight, with U = Diag(√w)."""
    weighted = []
    for cut in cuts:
        kept = problem.weights[cut.support] > 0
        if kept.any():
            support = np.searchsorted(problem.positive_vertices, cut.support[kept])
            pattern = cut.pattern[np.ix_(kept, kept)]
            weighted.append(replace(cut, pattern=pattern, support=support, factor=sqrt_weights[support]))
    return tuple(weighted)
