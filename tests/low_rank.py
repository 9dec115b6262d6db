"""Runs the low-rank solver on a whole graph, with no reductions and whatever its size."""

import networkx as nx
import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound
from thetabound.checker.graph_claims import statement
from thetabound.checker.leaves import total_weight
from thetabound.graphs.sparse_relaxation import SparseRelaxation
from thetabound.graphs.witness import as_witness
from thetabound.model.graph import Graph
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.options import Options
from thetabound.runtime.run import Run


def weighted(graph, weights):
    """The graph on 0 to n − 1, with these weights unless they are None."""
    graph = nx.convert_node_labels_to_integers(graph)
    if weights is not None:
        nx.set_node_attributes(graph, dict(enumerate(map(float, weights))), "weight")
    return graph


def relaxation_of(graph, names=("theta",), run=None, witness=(0,), on_guide=None, **given):
    """`graph` is a Graph, or a networkx graph on 0 to n − 1."""
    if not isinstance(graph, Graph):
        weights = nx.get_node_attributes(graph, "weight")
        weights = np.array([weights[vertex] for vertex in range(len(graph))]) if weights else None
        graph = Graph.from_pairs(range(len(graph)), np.array(graph.edges), weights)
    problem = GraphProblem("stable-set", graph)
    options = Options.parse("stable-set", {"threads": 1, "tolerance": 1e-4, **given})
    best_bounds = BestBounds(
        statement(problem, options),
        options,
        run or Run(),
        maximize=True,
        tolerance=options.tolerance,
        witness=as_witness(problem, np.array(witness)),
        bounds=dict.fromkeys(names, CertifiedBound(total_weight(problem.weights), {"method": "total"})),
        integral=problem.integral,
    )
    return SparseRelaxation(problem, best_bounds, on_guide)


def low_rank(graph, name="theta", *, until_rounded=False, most_work=np.inf, **given):
    relaxation = relaxation_of(graph, (name,), **given)
    reason = relaxation.solve(name, until_rounded, most_work)
    relaxation.best_bounds.amend(name, stop_reason=reason)
    return relaxation.best_bounds.result()
