"""Runs the bound branch to its end."""

import math

from thetabound.bounding.best_bounds import BestBounds
from thetabound.graphs.branch.clique_branching import CliqueBranching
from thetabound.model.graph_problem import GraphProblem


def solve_branch(problem: GraphProblem, best_bounds: BestBounds) -> None:
    branching = CliqueBranching(problem, best_bounds)
    try:
        branching.advance(math.inf)
    finally:
        branching.close()
