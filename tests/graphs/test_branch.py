import json
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.runs import CountedRun, MemoryStore, solve_for_steps, solve_in
from tests.truth import assert_sound, assert_verifies, heaviest_clique, table_rows, weighted_graphs
from thetabound import clique, stable_set
from thetabound.graphs.branch import leaf, search


def methods(result):
    return {json.loads(record)["method"] for record in result.certificate.records}


@pytest.fixture(scope="class")
def tiny_trees():
    """Makes small graphs take the path of hard ones: splits and SDPs."""
    with pytest.MonkeyPatch.context() as patch:
        for name, value in [("FIRST_TRY", 1), ("LARGEST_TREE", 2), ("SPLIT_BEFORE_SDP", 0)]:
            patch.setattr(leaf, name, value)
        yield


@settings(max_examples=60)
@given(weighted_graphs(50))
def test_branch_finds_the_optimum(case):
    graph, weights = case
    result = clique(graph, weights=weights, bounds="branch")
    assert_sound(result, graph, heaviest_clique(graph, weights))
    assert result.optimal
    assert result.bounds["branch"].converged


@pytest.mark.usefixtures("tiny_trees")
class TestDeepTrees:
    GRAPH = nx.gnp_random_graph(80, 0.7, seed=0)

    @settings(max_examples=50)
    @given(weighted_graphs(40), st.integers(0, 600), st.sampled_from(["clique", "stable-set"]))
    def test_a_tree_is_valid_wherever_it_is_cut_off(self, case, steps, kind):
        graph, weights = case
        result = solve_for_steps(graph, steps, kind, weights=weights, bounds="branch")
        side = graph if kind == "clique" else nx.complement(graph)
        assert_sound(result, graph, heaviest_clique(side, weights))

    @pytest.mark.parametrize("weights", [None, {v: 1 + math.sin(v) / 9 for v in range(80)}])
    def test_the_bound_falls_as_the_tree_grows(self, weights):
        results = [
            solve_for_steps(self.GRAPH, n, weights=weights, bounds="branch") for n in (9, 300, 900, 10**9)
        ]
        for result in results:
            assert_sound(result, self.GRAPH, heaviest_clique(self.GRAPH, weights))
        values = [result.upper_bound for result in results]
        assert values == sorted(values, reverse=True)
        assert results[-1].optimal
        assert {"split", "spectral"} <= methods(results[-1])

    def test_a_restart_goes_on_from_the_tree(self):
        checkpoints = MemoryStore()
        solve_in(whole := CountedRun(10**9, MemoryStore()), self.GRAPH, bounds="branch")
        solve_in(CountedRun(whole.asked * 3 // 4, checkpoints), self.GRAPH, bounds="branch")
        result = solve_in(rest := CountedRun(10**9, checkpoints), self.GRAPH, bounds="branch")
        assert_sound(result, self.GRAPH, heaviest_clique(self.GRAPH))
        assert result.optimal
        assert rest.asked < whole.asked / 2


def test_other_processes_give_the_same_answer(monkeypatch):
    monkeypatch.setattr(search, "SECONDS_ALONE", 0)
    graph = nx.gnp_random_graph(130, 0.85, seed=1)
    together, alone = clique(graph, bounds="branch", threads=2), clique(graph, bounds="branch", threads=1)
    assert_verifies(together, graph)
    assert together.lower_bound == together.upper_bound == alone.upper_bound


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


def test_large_stable_sets_go_by_components():
    graph = nx.disjoint_union_all([nx.petersen_graph()] * 40 + [nx.path_graph(4001)])
    result = stable_set(graph)
    assert_sound(result, graph, 40 * 4 + 2001)
    assert result.optimal
    assert {"sum", "colouring"} <= methods(result)


def test_a_large_stable_set_that_stays_open_gets_an_honest_interval():
    graph = nx.cycle_graph(5001)
    result = stable_set(graph)
    assert_sound(result, graph, 2500)
    assert (result.upper_bound, result.bounds["branch"].stop_reason) == (2501, "stalled")


@pytest.mark.slow
def test_public_graphs_are_closed(data):
    wanted = ("large/", *(f"dimacs/{name}" for name in ("brock200", "p_hat300-1", "keller4", "C125.9")))
    rows = [row for row in table_rows("reference.tsv") if row["file"].startswith(wanted)]
    assert len(rows) == 9
    for row in rows:
        result = clique(data / row["file"], bounds="branch")
        assert_sound(result, data / row["file"], int(row["optimum"]))
        assert result.optimal
