"""The lower end of θ⁺, θ or θ′, which the option two_sided asks for."""

import numpy as np

from thetabound.bounding.certified import LowerEnd, Witness
from thetabound.checker.lower_end import make_lower_proof
from thetabound.model.arrays import Floats
from thetabound.model.graph_problem import GraphProblem


def lower_end_of_witness(witness: Witness) -> LowerEnd:
    """A clique is a feasible point of every relaxation."""
    return LowerEnd(witness.value, {"method": "witness"})


def lower_end_of_matrix(problem: GraphProblem, matrix: Floats, name: str) -> LowerEnd:
    """What a nearly feasible X of the relaxation `name` proves. X has a row for every vertex."""
    vertices = problem.positive_vertices
    on_positive = matrix[np.ix_(vertices, vertices)]
    return LowerEnd(
        *make_lower_proof(problem.compatible(vertices), problem.weights[vertices], on_positive, name)
    )
