"""The weights that a graph's tree works towards."""

import math
from fractions import Fraction
from typing import NamedTuple

from thetabound.bounding.best_bounds import BestBounds
from thetabound.checker.rounding import float_up
from thetabound.graphs.branch.search_attempt import stated
from thetabound.model.graph_problem import GraphProblem

# A bound that is this share under a target excludes it.
TARGET_MARGIN = 1e-12


class Level(NamedTuple):
    """A search looks for cliques over `budget`. A node is pruned once its bound is at most `prune_at`.

    They are equal for whole weights. Otherwise `prune_at` is higher, and so leaves room for rounding.
    """

    budget: Fraction
    prune_at: float


def final_level(problem: GraphProblem, best_bounds: BestBounds) -> Level:
    """The level at which the request is answered: the witness is optimal, or the target is excluded."""
    witness, target = best_bounds.witness, best_bounds.options.target
    if problem.integral:
        weight = Fraction(witness.value)
        prune_at = witness.value
    else:
        weight = sum(map(Fraction, problem.weights[witness.proof].tolist()), Fraction(0))
        prune_at = max(witness.value * (1 + best_bounds.tolerance / 2), float_up(weight))
    level = Level(weight, prune_at)
    if target is None:
        return level
    under_target = math.ceil(target) - 1 if problem.integral else target * (1 - TARGET_MARGIN)
    return higher(level, level_at(under_target, problem, best_bounds))


def level_at(bound: float, problem: GraphProblem, best_bounds: BestBounds) -> Level:
    """The level at which the tree proves this bound."""
    if problem.integral:
        whole = Fraction(math.floor(bound))
        return Level(whole, stated(whole))
    return Level(Fraction(bound / (1 + best_bounds.tolerance / 2)), bound)


def higher(first: Level, second: Level) -> Level:
    return Level(max(first.budget, second.budget), max(first.prune_at, second.prune_at))
