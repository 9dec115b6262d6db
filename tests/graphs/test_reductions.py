"""Reductions keep the optimum, lift solutions back, and are replayed by the checker to the same graph."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from tests.truth import heaviest_clique
from thetabound.checker.reduction_steps import replay
from thetabound.graphs.reductions.conflicts import conflict_edges
from thetabound.graphs.reductions.partition import partition
from thetabound.graphs.reductions.reduction import reduce
from thetabound.model.graph import Graph
from thetabound.model.graph_problem import GraphProblem


def as_problem(graph, weights=None, kind="stable-set"):
    graph = nx.convert_node_labels_to_integers(graph)
    weights = None if weights is None else np.asarray(weights, dtype=float)
    return GraphProblem(kind, Graph.from_pairs(range(len(graph)), np.array(graph.edges, dtype=int), weights))


def best_solution(problem):
    graph = nx.from_numpy_array(problem.compatible(np.arange(problem.order)))
    cliques = ([v for v in clique if problem.weights[v] > 0] for clique in nx.find_cliques(graph))
    return np.array(max(cliques, key=lambda clique: weight(problem, clique), default=[]), dtype=int)


def weight(problem, vertices):
    return sum(map(Fraction, problem.weights[vertices].tolist()))


def random_problem(seed):
    random = np.random.default_rng(seed)
    order = int(random.integers(2, 19))
    graph = nx.gnp_random_graph(order, random.choice([1.5, 2.5, 3.5, 5, 0.7 * order]) / order, seed)
    for vertex in random.choice(order, random.integers(3)).tolist():
        graph.add_edges_from([(len(graph), other) for other in graph[vertex]])
    choices = [
        None,
        random.integers(0, 4, len(graph)),
        random.integers(5, 9, len(graph)),
        random.random(len(graph)),
    ]
    kind = ["stable-set", "clique"][seed % 2]
    return as_problem(
        graph if kind == "stable-set" else nx.complement(graph), choices[random.integers(4)], kind
    )


def assert_replays(reduction, keep_theta):
    problem = reduction.problem
    weights = problem.weights[problem.positive_vertices]
    kernel, offset = replay(conflict_edges(problem), weights, reduction.record(), keep_theta, lambda: None)
    assert offset == reduction.offset
    assert np.array_equal(kernel.edges, reduction.kernel.graph.edges)
    assert np.array_equal(kernel.weights, reduction.kernel.weights)


@pytest.mark.parametrize("keep_theta", [True, False])
def test_the_optimum_is_kept_and_lifted(keep_theta):
    reduced = 0
    for seed in range(400):
        problem = random_problem(seed)
        if reduction := reduce(problem, keep_theta=keep_theta):
            reduced += 1
            solution, optimum = best_solution(reduction.kernel), weight(problem, best_solution(problem))
            bound = Fraction(reduction.offset) + weight(reduction.kernel, solution)
            assert optimum <= bound <= optimum + (0 if problem.integral else 1e-12)
            lifted = reduction.lift([solution])
            assert problem.is_solution(lifted)
            assert weight(problem, lifted) >= optimum - Fraction(1e-12)
            assert reduction.kernel.is_solution(reduction.project(best_solution(problem))[0])
            assert_replays(reduction, keep_theta)
    assert reduced > 300


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("keep_theta", [True, False])
def test_the_compiled_rules_keep_the_optimum_of_a_large_union(keep_theta, weighted):
    pieces = [nx.gnm_random_graph(14, 14 + seed % 35, seed) for seed in range(150)]
    weights = np.random.default_rng(0).integers(1, 6 if weighted else 2, (len(pieces), 14))
    optimum = sum(
        heaviest_clique(nx.complement(piece), dict(enumerate(row.tolist())))
        for piece, row in zip(pieces, weights, strict=True)
    )
    problem = as_problem(nx.disjoint_union_all(pieces), weights.ravel())
    reduction = reduce(problem, keep_theta=keep_theta)
    assert_replays(reduction, keep_theta)
    groups = partition(reduction.kernel)
    lifted = reduction.lift([groups.lift([best_solution(part) for part in groups.parts])])
    assert problem.is_solution(lifted)
    assert weight(problem, lifted) == optimum


@pytest.mark.parametrize("seed", range(3))
def test_where_most_pairs_conflict_twins_and_dominated_vertices_go(seed):
    graph = nx.gnm_random_graph(90, 170, seed)
    graph.add_edges_from([(90, 0), *((90, other) for other in graph[0])])
    problem = as_problem(graph, np.random.default_rng(seed).integers(1, 4, 91), "clique")
    reduction = reduce(problem, keep_theta=True)
    assert reduction.kernel.order < 85
    assert_replays(reduction, keep_theta=True)
    lifted = reduction.lift([best_solution(reduction.kernel)])
    assert problem.is_solution(lifted)
    assert weight(problem, lifted) == weight(problem, best_solution(problem))


@pytest.mark.parametrize(
    "graph",
    [
        nx.random_labeled_tree(300, seed=1),
        nx.grid_2d_graph(40, 40, periodic=True),
        nx.bipartite.random_graph(150, 150, 0.1, seed=1),
        nx.hypercube_graph(6),
        nx.bipartite.random_graph(40, 40, 0.4, seed=2),
    ],
)
def test_nothing_is_left_of_a_bipartite_graph(graph):
    unweighted = reduce(as_problem(graph), keep_theta=True)
    sides = nx.bipartite.color(graph)
    matching = nx.bipartite.maximum_matching(graph, [vertex for vertex in graph if sides[vertex]])
    assert (unweighted.kernel.order, unweighted.offset) == (0, len(graph) - len(matching) // 2)
    weighted = reduce(as_problem(graph, np.random.default_rng(0).random(len(graph))), keep_theta=True)
    assert weighted.kernel.order == 0
    assert_replays(weighted, keep_theta=True)


def test_a_pentagon_is_folded_only_where_theta_need_not_be_kept():
    assert reduce(as_problem(nx.cycle_graph(5)), keep_theta=True) is None
    assert reduce(as_problem(nx.cycle_graph(5)), keep_theta=False).offset == 2


@pytest.mark.parametrize(("kind", "rule"), [("stable-set", "sum"), ("clique", "max")])
def test_isomorphic_components_share_a_part(kind, rule):
    first, other = nx.gnm_random_graph(12, 30, seed=1), nx.gnm_random_graph(12, 30, seed=2)
    union = nx.disjoint_union_all([first, other, first, nx.petersen_graph(), nx.petersen_graph()])
    shuffled = nx.relabel_nodes(union, dict(enumerate(np.random.default_rng(0).permutation(56).tolist())))
    problem = GraphProblem(kind, Graph.from_pairs(range(56), np.array(shuffled.edges)))
    groups = partition(problem)
    assert (groups.rule, len(groups.members), len(groups.parts)) == (rule, 5, 3)
    solutions = [best_solution(part) for part in groups.parts]
    assert problem.is_solution(groups.lift(solutions))
    assert len(groups.lift(solutions)) == groups.combine([len(solution) for solution in solutions])


@pytest.mark.parametrize("seed", range(4))
def test_a_crown_is_found_in_a_graph_that_no_local_rule_reduces(seed):
    graph = nx.gnp_random_graph(60, 0.4, seed=seed)
    crown = nx.bipartite.random_graph(15, 15, 0.5, seed=seed)
    graph.add_edges_from((head, 45 + jewel) for head, jewel in map(sorted, crown.edges))
    reduction = reduce(as_problem(graph), keep_theta=True)
    assert (reduction.kernel.order, reduction.offset) == (45, 15)
