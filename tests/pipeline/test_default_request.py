"""What a request gets when it names no bounds."""

import math
import subprocess
import sys

import networkx as nx
import pytest

from tests.truth import assert_sound, assert_verifies, heaviest_clique
from thetabound import clique, clique_many, stable_set
from thetabound.model.errors import TooLargeError

# θ′ and cved leave this graph open, and a search closes it at once.
OPEN_AFTER_CVED = nx.gnp_random_graph(110, 0.5, seed=1)
# No search could close this one.
HOPELESS = nx.gnp_random_graph(320, 0.92, seed=1)


def test_branch_follows_where_a_gap_is_left():
    result = clique(OPEN_AFTER_CVED)
    assert list(result.bounds) == ["theta_prime", "cved", "branch"]
    assert math.floor(result.bounds["cved"].value) > result.upper_bound == result.lower_bound
    assert result.bounds["branch"].stop_reason == "witness"
    assert_sound(result, OPEN_AFTER_CVED, heaviest_clique(OPEN_AFTER_CVED))


def test_branch_stays_out_where_none_is_left_or_the_bounds_are_named():
    assert list(clique(nx.petersen_graph()).bounds) == ["theta_prime", "cved"]
    named = clique(OPEN_AFTER_CVED, bounds="theta_prime,cved")
    assert (list(named.bounds), named.optimal) == (["theta_prime", "cved"], False)


def test_one_seed_gives_one_result():
    first, second = (clique(OPEN_AFTER_CVED, seed=5) for _ in range(2))
    assert first.certificate.to_bytes() == second.certificate.to_bytes()


def test_a_hopeless_tree_is_given_up_with_advice():
    result = clique(HOPELESS)
    assert (result.optimal, result.bounds["branch"].stop_reason) == (False, "stalled")
    assert any("bounds=branch" in warning for warning in result.warnings)
    assert_verifies(result, HOPELESS)


def test_a_large_sparse_stable_set_gains_theta():
    graph = nx.disjoint_union(nx.cycle_graph(1001), nx.random_labeled_tree(2500, seed=1))
    in_tree = 2500 - len(nx.bipartite.maximum_matching(graph.subgraph(range(1001, 3501)))) // 2
    result = stable_set(graph)
    assert set(result.bounds) == {"theta", "branch"}
    assert_sound(result, graph, 500 + in_tree)
    assert result.optimal
    cosine = math.cos(math.pi / 1001)
    assert result.bounds["theta"].value == pytest.approx(1001 * cosine / (1 + cosine) + in_tree, rel=1e-4)


def test_a_large_clique_problem_gets_branch_alone():
    graph = nx.gnm_random_graph(3500, 20000, seed=1)
    result = clique(graph)
    assert (list(result.bounds), result.optimal) == (["branch"], True)
    assert_sound(result, graph, heaviest_clique(graph))


def test_memory_follows_the_method(monkeypatch):
    monkeypatch.setenv("THETABOUND_MAX_MEMORY", str(2**29))
    graph = nx.cycle_graph(5000)
    theta = stable_set(graph, bounds="theta").bounds["theta"]
    assert (theta.value, theta.matrix) == (2500, None)
    with pytest.raises(TooLargeError, match="5000 vertices"):
        clique(graph, bounds="theta")
    with pytest.raises(TooLargeError, match="5000 vertices"):
        stable_set(graph, bounds="theta_plus")


def test_a_batch_reads_all_its_graphs_before_a_long_search():
    long_search = nx.gnp_random_graph(230, 0.85, seed=1)
    graphs, taken = [long_search, *[nx.petersen_graph()] * 20], []

    def watched():
        for graph in graphs:
            taken.append(graph)
            yield graph

    results = clique_many(watched(), threads=1)
    first = next(results)
    assert len(taken) == len(graphs)
    assert (list(first.bounds), first.optimal, first.warnings) == (
        ["theta_prime", "cved", "branch"],
        True,
        [],
    )
    assert first.bounds["theta_prime"].converged
    assert_verifies(first, long_search)
    assert [result.upper_bound for result in results] == [2] * 20


def test_small_graphs_load_no_numba():
    script = """
import sys, networkx as nx, thetabound
graphs = [nx.gnp_random_graph(20, density, seed) for density in (0.2, 0.5, 0.8) for seed in range(5)]
for graph in [*graphs, nx.mycielski_graph(5), nx.random_labeled_tree(300, seed=1)]:
    for bounds in (None, "branch"):
        result = thetabound.stable_set(graph, bounds=bounds)
        assert result.optimal and thetabound.verify(graph, result.certificate.to_bytes())
print("numba" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
