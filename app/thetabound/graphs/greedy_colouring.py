"""A quick colouring. It is every bound's first value, and often meets the witness with no SDP."""

import numpy as np

from thetabound.graphs.local_search.adjacency_lists import is_large_and_sparse, positive_subgraph
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.model.graph_problem import GraphProblem


def first_colouring(problem: GraphProblem) -> Ints:
    """A colour for each of `problem.positive_vertices`, below their count. No compatible two are alike."""
    vertices = problem.positive_vertices
    weights = problem.weights[vertices]
    if len(vertices) == 0:
        return np.empty(0, dtype=np.int64)
    if is_large_and_sparse(problem):
        return _colour_sparse_graph(problem, weights)
    return greedy_colours(problem.compatible(vertices), weights)


def greedy_colours(compatible: Mask, weights: Floats) -> Ints:
    """DSATUR: colour next the vertex with the most colours around it, and of those the one of most degree.

    Where weights differ, the heaviest vertex comes first, so that light ones join colours already paid for.
    """
    order = len(weights)
    by_weight = np.unique(weights, return_inverse=True)[1]
    by_degree = np.argsort(np.argsort(np.count_nonzero(compatible, axis=1), kind="stable"))
    # A priority has three digits in base `order`: weight, colours around, and degree.
    priorities = by_weight.astype(np.int64) * order * order + by_degree
    # blocked[c, v] says that v is compatible with a vertex of colour c.
    blocked = np.zeros((order, order), dtype=np.bool_)
    colours = np.zeros(order, dtype=np.int64)
    used = 0
    for _ in range(order):
        vertex = int(priorities.argmax())
        colours[vertex] = colour = int(blocked[: used + 1, vertex].argmin())
        used = max(used, colour + 1)
        priorities[compatible[vertex] > blocked[colour]] += order
        blocked[colour] |= compatible[vertex]
        priorities[vertex] = -(1 << 62)
    return colours


def _colour_sparse_graph(problem: GraphProblem, weights: Floats) -> Ints:
    from thetabound.graphs.local_search.colouring_kernel import first_fit
    from thetabound.graphs.local_search.peeling_kernel import degeneracy_order, greedy_clique_cover

    graph = positive_subgraph(problem)
    if problem.kind != "clique":
        return greedy_clique_cover(graph, weights)
    # Heaviest first, and among equal weights from the innermost core outwards.
    sequence = degeneracy_order(graph)[::-1]
    return first_fit(graph, sequence[np.argsort(-weights[sequence], kind="stable")])
