"""A clique or stable set as the best bounds hold it."""

import numpy as np

from thetabound.bounding.certified import Witness
from thetabound.checker.graph_claims import witness_weight
from thetabound.model.arrays import Ints
from thetabound.model.graph_problem import GraphProblem


def as_witness(problem: GraphProblem, vertices: Ints) -> Witness:
    """`vertices` are positions in the graph. Those without a positive weight are left out."""
    chosen = np.sort(np.asarray(vertices, dtype=np.int64))
    chosen = chosen[problem.weights[chosen] > 0]
    labels = [problem.graph.labels[vertex] for vertex in chosen.tolist()]
    return Witness(witness_weight(problem, chosen), labels, chosen)
