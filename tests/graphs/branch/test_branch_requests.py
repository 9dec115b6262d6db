import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

from tests.truth import assert_sound, assert_verifies, heaviest_clique, table_rows, weighted_graphs
from thetabound import clique


def methods(result):
    return {json.loads(record)["method"] for record in result.certificate.records}


@settings(max_examples=60)
@given(weighted_graphs(50))
def test_branch_finds_the_optimum(case):
    graph, weights = case
    result = clique(graph, weights=weights, bounds="branch")
    assert_sound(result, graph, heaviest_clique(graph, weights))
    assert result.optimal
    assert result.bounds["branch"].converged


def test_a_target_is_decided_without_the_optimum():
    graph = nx.gnp_random_graph(200, 0.9, seed=1)
    none, found = clique(graph, bounds="branch", target=52), clique(graph, bounds="branch", target=35)
    assert none.upper_bound < 52
    assert found.lower_bound >= 35
    assert none.bounds["branch"].stop_reason == found.bounds["branch"].stop_reason == "target"
    assert_verifies(none, graph)


@pytest.mark.parametrize("weighted", [False, True])
def test_a_large_sparse_graph_is_closed_by_default(weighted):
    graph = nx.powerlaw_cluster_graph(6000, 4, 0.5, seed=1)
    weights = dict(enumerate(np.random.default_rng(0).random(6000).tolist())) if weighted else None
    result = clique(graph, weights=weights)
    assert_sound(result, graph, heaviest_clique(graph, weights))
    assert (list(result.bounds), result.optimal) == (["branch"], True)
    assert "branch" in result.warnings[0]


@pytest.mark.slow
def test_public_graphs_are_closed(data):
    wanted = ("large/", *(f"dimacs/{name}" for name in ("brock200", "p_hat300-1", "keller4", "C125.9")))
    rows = [row for row in table_rows("reference.tsv") if row["file"].startswith(wanted)]
    assert len(rows) == 9
    for row in rows:
        result = clique(data / row["file"], bounds="branch")
        assert_sound(result, data / row["file"], int(row["optimum"]))
        assert result.optimal
