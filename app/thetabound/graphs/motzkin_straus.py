"""A clique problem as a standard quadratic program (§1.5 and §9)."""

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.model.graph_problem import GraphProblem


def apex(problem: GraphProblem) -> Floats:
    """The least matrix of the class (6): 0 on compatible pairs, and (1/w_i + 1/w_j)/2 elsewhere.

    Its bounds cop and cved_cycle are the inverses of θ′ and, without weights, of the graph's cved_cycle.
    The graph bounds solve the same programs in the variable X_ij ∝ Y_ij/√(w_i w_j), which has more zeros.
    """
    halves = 0.5 / problem.weights[problem.positive_vertices]
    return np.where(problem.compatible(problem.positive_vertices), 0.0, halves + halves[:, None])
