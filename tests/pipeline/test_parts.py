"""A graph that is solved part by part gets the answers of the graph as a whole."""

import math
import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from tests.runs import CountedRun, MemoryStore, solve_for_steps, solve_in
from tests.truth import assert_sound, assert_verifies, heaviest_clique, shuffled
from thetabound import clique, stable_set


def decomposable(seed):
    """Odd cycles and random graphs, in unions and joins, with twins and leaves. Also its weights."""
    random = np.random.default_rng(seed)

    def piece():
        if random.random() < 0.5:
            return nx.cycle_graph(int(random.choice([5, 7])))
        return nx.gnp_random_graph(int(random.integers(6, 11)), 0.4, int(random.integers(1000)))

    joined = nx.convert_node_labels_to_integers(nx.full_join(piece(), piece(), rename=("a", "b")))
    graph = nx.disjoint_union_all([joined, piece(), nx.cycle_graph(5)])
    for vertex in random.choice(len(graph), 3, replace=False).tolist():
        twin = len(graph)
        graph.add_node(twin)
        graph.add_edges_from([(twin, other) for other in graph[vertex]])
    graph.add_edge(len(graph), int(random.integers(len(graph))))
    values = [np.ones(len(graph)), random.integers(-1, 6, len(graph)), 1 + random.random(len(graph))][
        seed % 3
    ]
    return shuffled(graph, seed), dict(enumerate(values.tolist()))


def on_either_side(seed):
    """The solver, its input, the input on the clique side, and the weights."""
    graph, weights = decomposable(seed)
    complement = nx.complement(graph)
    return (stable_set, graph, complement, weights) if seed % 2 else (clique, complement, complement, weights)


@pytest.mark.parametrize("seed", range(12))
def test_reduced_and_unreduced_solves_agree(seed):
    solve, graph, compatible, weights = on_either_side(seed)
    reduced = solve(graph, weights=weights, bounds="theta,theta_prime,cved,branch", two_sided=True)
    # cved_cycle belongs to the unreduced graph, so asking for it keeps the graph whole.
    whole = solve(graph, weights=weights, bounds="theta,theta_prime,cved_cycle")
    assert_sound(reduced, graph, heaviest_clique(compatible, weights))
    assert reduced.optimal
    for name in ("theta", "theta_prime"):
        assert reduced.certificate.claims["bounds"][name].get("method") != "spectral"
        assert reduced.bounds[name].converged
        assert reduced.bounds[name].value == pytest.approx(whole.bounds[name].value, rel=3e-6)
        assert reduced.bounds[name].enclosure[0] == pytest.approx(whole.bounds[name].value, rel=3e-6)


@pytest.mark.parametrize("seed", range(12))
def test_the_matrix_is_a_feasible_point_in_the_users_vertices(seed):
    solve, graph, compatible, weights = on_either_side(seed)
    result = pickle.loads(pickle.dumps(solve(graph, weights=weights, bounds="theta_prime")))
    matrix, order = result.bounds["theta_prime"].matrix, list(graph)
    sqrt_weights = np.sqrt([max(weights[vertex], 0) for vertex in order])
    allowed = nx.to_numpy_array(compatible, order, dtype=bool) | np.eye(len(graph), dtype=bool)
    assert matrix.trace() == pytest.approx(1)
    assert np.abs(matrix[~allowed]).max() == 0
    assert min(matrix.min(), np.linalg.eigvalsh(matrix)[0]) > -1e-9
    assert sqrt_weights @ matrix @ sqrt_weights == pytest.approx(result.bounds["theta_prime"].value, rel=2e-6)


@pytest.mark.parametrize("steps", [0, 1, 2, 3, 5, 8, 13, 30, 70, 150])
def test_a_solve_by_parts_may_stop_anywhere(steps):
    graph, weights = decomposable(steps)
    result = solve_for_steps(graph, steps, "stable-set", weights=weights, bounds="theta,cved,branch")
    assert_sound(result, graph, heaviest_clique(nx.complement(graph), weights))


def test_each_part_goes_on_from_its_own_checkpoint():
    # The two parts have one order, so that nothing but their names keeps their checkpoints apart.
    graph = nx.disjoint_union(*(nx.gnp_random_graph(40, 0.5, seed) for seed in (1, 2)))
    store = MemoryStore()
    first = CountedRun(math.inf, store)
    whole = solve_in(first, graph, "stable-set", bounds="theta")
    second = CountedRun(math.inf, store)
    resumed = solve_in(second, graph, "stable-set", bounds="theta")
    assert second.asked < first.asked
    assert resumed.bounds["theta"].value == pytest.approx(whole.bounds["theta"].value, rel=2e-6)


def test_the_cycle_and_the_callers_cuts_belong_to_the_unreduced_graph():
    graph = nx.cycle_graph(5)
    graph.add_node(5)
    assert clique(graph, bounds="cved_cycle").bounds["cved_cycle"].value == pytest.approx(
        math.sqrt(5), rel=1e-5
    )
    with_cut = clique(graph, bounds="cved", cuts=[list(graph.edges)])
    assert with_cut.bounds["cved"].value == pytest.approx(2, rel=1e-5)


def test_many_copies_of_a_component_take_one_solve():
    graph = shuffled(nx.disjoint_union_all([nx.petersen_graph()] * 300 + [nx.cycle_graph(5)] * 400), 0)
    result = stable_set(graph, bounds="theta,branch")
    assert_sound(result, graph, 300 * 4 + 400 * 2)
    assert result.optimal
    assert result.bounds["theta"].value == pytest.approx(300 * 4 + 400 * math.sqrt(5), rel=1e-4)
    assert len(result.certificate.claims["bounds"]["theta"]["records"]) == 3


@pytest.mark.parametrize("offset", [-1, 0, 1, 2])
def test_a_target_is_decided_through_the_parts(offset):
    graph = nx.gnp_random_graph(70, 0.3, seed=1)
    graph.add_edges_from([(70, 71), (72, 73)])
    optimum = heaviest_clique(nx.complement(graph.subgraph(range(70)))) + 2
    result = stable_set(graph, target=int(optimum) + offset)
    assert_sound(result, graph, optimum)
    assert result.lower_bound >= optimum + offset if offset <= 0 else result.upper_bound < optimum + offset


def test_progress_is_about_the_whole_graph():
    graph = nx.disjoint_union_all([nx.gnp_random_graph(90, 0.3, seed) for seed in range(3)])
    reports = []
    result = stable_set(graph, on_progress=reports.append)
    assert_verifies(result, graph)
    assert len(reports) > 1
    assert all(report.lower_bound <= result.lower_bound <= report.upper_bound for report in reports)


def test_tiny_and_huge_weights_survive_the_reductions():
    graph = nx.path_graph(80)
    weights = {vertex: 1e-200 if vertex % 2 else 1e200 / (vertex + 3) for vertex in graph}
    result = stable_set(graph, weights=weights)
    assert_sound(result, graph, sum(Fraction(weights[vertex]) for vertex in range(0, 80, 2)))
    assert result.optimal
