"""The plan of a factorisation, against the fill that its order really gives."""

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csc_array, identity
from scipy.sparse.linalg import splu

from thetabound.graphs.sparse_proof.blocks import edges_within_blocks
from thetabound.graphs.sparse_proof.ordering import plan_factorisation

GRAPHS = {
    "grid": lambda: nx.convert_node_labels_to_integers(nx.grid_2d_graph(70, 70)),
    "random": lambda: nx.gnm_random_graph(2500, 6000, seed=0),
    "hubs": lambda: nx.disjoint_union(nx.wheel_graph(3000), nx.barabasi_albert_graph(1000, 3, seed=0)),
    "scraps": lambda: nx.gnm_random_graph(4000, 1500, seed=0),
}


def column_counts(graph, order, ordering="NATURAL"):
    """The entries in each column of SuperLU's factor."""
    matrix = csc_array(nx.laplacian_matrix(graph, order) + identity(len(graph)))
    factors = splu(matrix, ordering, diag_pivot_thresh=0, options={"SymmetricMode": True})
    return np.diff(factors.L.indptr)


@pytest.mark.parametrize("name", GRAPHS)
def test_the_plan_fills_in_little_and_knows_its_memory(name):
    graph = GRAPHS[name]()
    plan = plan_factorisation(len(graph), np.array(graph.edges), 2**30)
    assert sorted(plan.order) == list(range(len(graph)))
    assert plan.blocks.sum() == len(graph)
    assert len(plan.blocks) < len(graph) / 10

    counts = column_counts(graph, plan.order.tolist())
    assert counts.sum() < 2.5 * column_counts(graph, range(len(graph)), "MMD_AT_PLUS_A").sum()
    largest_front = 8 * counts.max() ** 2
    assert largest_front <= plan.memory < 6 * largest_front + 2**20


def test_blocks_are_cut_along_the_weak_edges():
    graph = nx.ring_of_cliques(12, 8)
    edges = np.array(graph.edges)
    is_inside = edges[:, 0] // 8 == edges[:, 1] // 8

    def fits(kept):
        return max(map(len, nx.connected_components(nx.Graph(kept.tolist()))), default=0) <= 10

    kept = edges_within_blocks(len(graph), edges, np.where(is_inside, 1.0, 1e-3), fits, lambda: None)
    assert kept.tolist() == np.flatnonzero(is_inside).tolist()
