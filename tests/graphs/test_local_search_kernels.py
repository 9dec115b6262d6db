"""Each kernel of the local search, against plain code and brute force."""

import networkx as nx
import numpy as np
import pytest

from thetabound.graphs.local_search.adjacency_lists import AdjacencyLists
from thetabound.graphs.local_search.annealing_kernel import Annealing
from thetabound.graphs.local_search.colouring_kernel import first_fit
from thetabound.graphs.local_search.crossover_kernel import cross_over
from thetabound.graphs.local_search.edge_weighting_kernel import EdgeWeighting
from thetabound.graphs.local_search.exhaustive import heaviest_clique
from thetabound.graphs.local_search.neighbourhood_kernel import NeighbourhoodSearch
from thetabound.graphs.local_search.peeling_kernel import (
    degeneracy_order,
    greedy_clique_cover,
    greedy_stable_set,
)
from thetabound.graphs.local_search.penalty_kernel import PenaltySearch
from thetabound.graphs.local_search.tabu_search import TabuSearch

# Around the ends of machine words and of vector blocks.
ORDERS = [2, 31, 32, 33, 63, 64, 65, 127, 128, 129]
METHODS = {
    "annealing": lambda lists, weights: Annealing(lists, weights, np.zeros(lists.order, bool), 1),
    "edge weighting": lambda lists, weights: EdgeWeighting(lists, weights, np.zeros(lists.order, bool), 1),
    "penalties": lambda lists, weights: PenaltySearch(lists, 1),
}


def lists_of(graph):
    return AdjacencyLists.from_edges(len(graph), np.array(graph.edges, dtype=int).reshape(-1, 2))


def random_weights(order, heaviest):
    return np.random.default_rng(order).integers(1, heaviest + 1, order)


def optimum(compatible, weights):
    return max(weights[clique].sum() for clique in nx.find_cliques(compatible))


def is_stable(graph, mask):
    return not any(mask[first] and mask[second] for first, second in graph.edges)


def random_stable_set(graph, seed):
    return np.isin(np.arange(len(graph)), nx.maximal_independent_set(graph, seed=seed))


@pytest.mark.parametrize("heaviest", [1, 200])
@pytest.mark.parametrize("order", ORDERS)
def test_each_search_agrees_with_plain_code_and_brute_force(order, heaviest):
    compatible = nx.gnp_random_graph(order, 0.3, seed=order)
    conflicts, weights = nx.complement(compatible), random_weights(order, heaviest)
    expected = optimum(compatible, weights)

    plain = TabuSearch(nx.to_numpy_array(compatible, dtype=bool), weights, 1)
    while not plain.resting and weights[plain.best].sum() < expected:
        plain.take_turn(1.0)
    assert weights[plain.best].sum() == expected

    lists = lists_of(compatible)
    neighbourhoods = NeighbourhoodSearch(lists, weights, degeneracy_order(lists), 1)
    neighbourhoods.advance(0.003)
    assert is_stable(conflicts, np.isin(np.arange(order), neighbourhoods.best()))
    assert weights[neighbourhoods.best()].sum() == expected

    for name, set_up in METHODS.items():
        if name == "penalties" and heaviest > 1:
            continue
        method, record = set_up(lists_of(conflicts), weights), 0
        for _ in range(500):
            method.advance(1e-3, record)
            assert is_stable(conflicts, method.solution()), name
            record = max(record, int(weights[method.solution()].sum()))
            if record >= expected:
                break
        assert record == expected, name


@pytest.mark.parametrize("name", METHODS)
def test_a_call_does_bounded_work_and_a_seed_fixes_it(name):
    graph = nx.gnp_random_graph(200, 0.1, seed=0)
    histories = []
    for _ in range(2):
        method = METHODS[name](lists_of(graph), np.ones(200, dtype=np.int64))
        # Enough calls for annealing to begin new cycles, and for edge weighting to start afresh.
        histories.append([(method.advance(1e-3, 50), method.solution().tolist()) for _ in range(99)])
    assert histories[0] == histories[1]
    assert all(0 < work < 1.2e-3 and is_stable(graph, solution) for work, solution in histories[0])


def test_a_huge_clique_is_grown_in_little_work():
    lists = AdjacencyLists.of_conflicts(np.zeros((1500, 1500), dtype=bool))
    search = NeighbourhoodSearch(lists, np.ones(1500, dtype=np.int64), np.arange(1500), 0)
    assert search.advance(1.0) < 0.05
    assert len(search.best()) == 1500
    assert search.is_optimal


@pytest.mark.parametrize("heaviest", [1, 200])
@pytest.mark.parametrize("order", ORDERS)
def test_crossover_takes_the_heavier_side_of_each_part(order, heaviest):
    graph, weights = nx.gnm_random_graph(order, order, seed=order), random_weights(order, heaviest)
    first, second = random_stable_set(graph, 1), random_stable_set(graph, 2)
    expected = first.copy()
    for part in map(list, nx.connected_components(graph.subgraph(np.flatnonzero(first ^ second).tolist()))):
        if weights[part] @ second[part] >= weights[part] @ first[part]:
            expected[part] = second[part]
    if weights @ expected > weights @ first:
        for vertex in graph:
            expected[vertex] = not expected[list(graph[vertex])].any()

    crossed = first.copy()
    gained, _ = cross_over(lists_of(graph), weights, crossed, second)
    assert crossed.tolist() == expected.tolist()
    assert is_stable(graph, crossed)
    assert weights @ first + gained == weights @ crossed >= weights @ second


@pytest.mark.parametrize("order", ORDERS)
def test_peeling_always_picks_a_vertex_of_least_degree(order):
    graph = nx.gnp_random_graph(order, 0.1, seed=order)
    lists = lists_of(graph)
    for picks, with_neighbours in [
        (degeneracy_order(lists), False),
        (greedy_stable_set(lists, np.ones(order)), True),
    ]:
        rest = graph.copy()
        for vertex in picks.tolist():
            assert rest.degree[vertex] == min(degree for _, degree in rest.degree)
            rest.remove_nodes_from([vertex, *(rest[vertex] if with_neighbours else [])])
        assert len(rest) == 0


@pytest.mark.parametrize("order", ORDERS)
def test_each_clique_of_the_cover_is_maximal_in_what_is_left(order):
    rest = nx.gnp_random_graph(order, 0.3, seed=order)
    cover = greedy_clique_cover(lists_of(rest), random_weights(order, 200).astype(float))
    for number in range(cover.max() + 1):
        clique = np.flatnonzero(cover == number).tolist()
        assert set.intersection(*({vertex, *rest[vertex]} for vertex in clique)) == set(clique)
        rest.remove_nodes_from(clique)
    assert len(rest) == 0


@pytest.mark.parametrize("order", ORDERS)
def test_first_fit_agrees_with_networkx(order):
    graph = nx.gnp_random_graph(order, 0.3, seed=order)
    sequence = np.random.default_rng(order).permutation(order)
    expected = nx.greedy_color(graph, lambda *_: sequence.tolist())
    assert dict(enumerate(first_fit(lists_of(graph), sequence).tolist())) == expected


@pytest.mark.parametrize("heaviest", [1, 200, 2**54])
@pytest.mark.parametrize("density", [0, 0.5, 0.9, 1])
@pytest.mark.parametrize("order", [1, 7, 24])
def test_the_recursion_for_tiny_graphs_is_exact(order, density, heaviest):
    graph, weights = nx.gnp_random_graph(order, density, seed=order), random_weights(order, heaviest)
    clique = heaviest_clique(nx.to_numpy_array(graph, dtype=bool), weights)
    assert is_stable(nx.complement(graph), np.isin(np.arange(order), clique))
    assert weights[clique].sum() == optimum(graph, weights)
