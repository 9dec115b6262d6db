"""The local search, against exact answers."""

import subprocess
import sys
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import thetabound
from tests.runs import CountedRun
from thetabound.checker.colouring import colouring_bound
from thetabound.graphs.greedy_colouring import first_colouring
from thetabound.graphs.local_search.adjacency_lists import SMALL_ORDER
from thetabound.graphs.local_search.witness_search import LocalSearch, round_from_matrix
from thetabound.model.graph import Graph
from thetabound.model.graph_problem import GraphProblem
from thetabound.runtime.run import Run

KINDS = ["clique", "stable-set"]
WEIGHTS = {
    "none": lambda random, order: None,
    "integers": lambda random, order: random.integers(-2, 50, order).astype(float),
    "reals": lambda random, order: random.random(order),
    "wide": lambda random, order: 10 ** random.uniform(-6, 6, order),
    "past 2^53": lambda random, order: 2.0**52 + random.integers(0, 9, order),
}


def problem_of(kind, graph, weights=None):
    return GraphProblem(kind, Graph.from_pairs(range(len(graph)), np.array(graph.edges), weights))


def random_problem(kind, order, density, weights, seed=0):
    """The problem, and the graph of its compatible pairs, which has this density."""
    compatible = nx.fast_gnp_random_graph(order, density, seed)
    graph = compatible if kind == "clique" else nx.complement(compatible)
    return problem_of(kind, graph, WEIGHTS[weights](np.random.default_rng(seed), order)), compatible


def weight_of(problem, vertices):
    return sum(Fraction(max(problem.weights[vertex], 0)) for vertex in vertices)


def optimum_of(problem, compatible):
    return max(weight_of(problem, clique) for clique in nx.find_cliques(compatible))


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("order", "density"), [(1, 0), (9, 0.5), (64, 0.4), (SMALL_ORDER + 28, 0.25)])
def test_it_finds_the_optimum(kind, order, density, weights):
    problem, compatible = random_problem(kind, order, density, weights)
    search = LocalSearch(problem, seed=1)
    search.use_kernels()
    assert problem.is_solution(search.best)
    search.advance(0.03, Run())
    assert problem.is_solution(search.best)
    assert (problem.weights[search.best] > 0).all()
    assert weight_of(problem, search.best) == optimum_of(problem, compatible)


@pytest.mark.parametrize("weights", WEIGHTS)
def test_it_finds_the_optimum_of_a_large_sparse_clique_problem(weights):
    problem, compatible = random_problem("clique", 900, 0.015, weights)
    search = LocalSearch(problem, seed=1)
    search.advance(0.03, Run())
    assert problem.is_solution(search.best)
    assert weight_of(problem, search.best) == optimum_of(problem, compatible)


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("order", "density"), [(1, 0), (30, 0.5), (150, 0.5), (600, 0.02)])
def test_the_first_colouring_is_proper(kind, order, density, weights):
    graph = nx.fast_gnp_random_graph(order, density, 3)
    problem = problem_of(kind, graph, WEIGHTS[weights](np.random.default_rng(3), order))
    colours = first_colouring(problem)
    assert colours.shape == problem.positive_vertices.shape
    assert ((colours >= 0) & (colours < len(colours))).all()
    assert not (problem.compatible(problem.positive_vertices) & (colours[:, None] == colours)).any()


@pytest.mark.parametrize("order", [40, 300, 3000])
def test_the_first_colouring_is_optimal_on_a_tree(order):
    tree = nx.random_labeled_tree(order, seed=order)
    assert first_colouring(problem_of("clique", tree)).max() == 1
    if order > 1000:
        stable_set_number = order - len(nx.bipartite.maximum_matching(tree)) // 2
        colours = first_colouring(problem_of("stable-set", tree))
        assert colouring_bound(np.ones(order), colours) == stable_set_number


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("order", [5, SMALL_ORDER + 1, 700])
def test_graphs_without_edges_or_positive_weights(kind, order):
    search = LocalSearch(problem_of(kind, nx.empty_graph(order)), seed=0)
    search.advance(0.01, Run())
    assert len(search.best) == (1 if kind == "clique" else order)
    search = LocalSearch(problem_of(kind, nx.path_graph(order), np.zeros(order)), seed=0)
    search.offer(np.array([0]))
    search.advance(0.01, Run())
    assert len(search.best) == 0


def test_a_seed_fixes_the_result():
    problem, _ = random_problem("clique", 400, 0.9, "none")
    outcomes = []
    for seed in (5, 5, 6):
        search = LocalSearch(problem, seed)
        search.advance(0.02, Run())
        outcomes.append((search.best.tolist(), search.work_done, search.work_at_best))
    assert outcomes[0] == outcomes[1] != outcomes[2]


def test_it_stops_for_the_work_the_goal_and_the_run():
    problem, _ = random_problem("clique", 400, 0.9, "none")
    search = LocalSearch(problem, seed=0)
    search.advance(1e9, Run(), goal=len(search.best) + 1)
    assert 0 < search.work_at_best == search.work_done
    before = search.work_done
    search.advance(0.05, Run())
    assert search.work_done - before == pytest.approx(0.05, rel=0.1)
    before = search.work_done
    search.advance(1e9, CountedRun(3))
    assert 0 < search.work_done - before < 0.05


def test_numba_loads_only_for_a_graph_and_a_search_that_are_worth_it():
    program = f"""
import math, sys, numpy as np
from thetabound.graphs.greedy_colouring import first_colouring
from thetabound.graphs.local_search.witness_search import LocalSearch
from thetabound.model.graph import Graph
from thetabound.model.graph_problem import GraphProblem
from thetabound.runtime.run import Run
for order, work, goal in [({SMALL_ORDER}, 1e9, math.inf), (250, 0.01, 99), (250, 9, 1), (250, 0.06, 99)]:
    pairs = np.random.default_rng(0).integers(order, size=(9 * order, 2))
    problem = GraphProblem("stable-set", Graph.from_pairs(range(order), pairs))
    first_colouring(problem)
    search = LocalSearch(problem, 0)
    search.advance(work, Run(), goal)
    print("numba" in sys.modules)
"""
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert loaded == ["False", "False", "False", "True"]


@pytest.mark.parametrize("weighted", [False, True])
def test_it_solves_many_small_parts_at_once(weighted):
    """Every part must be at its optimum together, which no one walk through the whole graph would reach."""
    parts = [nx.gnp_random_graph(14, 0.3, seed) for seed in range(400)]
    weights = np.random.default_rng(0).integers(1, 200 if weighted else 2, (400, 14))
    optimum = sum(
        max(row[stable].sum() for stable in nx.find_cliques(nx.complement(part)))
        for part, row in zip(parts, weights, strict=True)
    )
    problem = problem_of("stable-set", nx.disjoint_union_all(parts), weights.ravel().astype(float))
    search = LocalSearch(problem, seed=0)
    search.advance(1.0, Run(), goal=optimum)
    assert problem.is_solution(search.best)
    assert weight_of(problem, search.best) == optimum


def planted(order, density, size):
    """A graph with a clique on vertices whose degrees are lowered, so that greedy methods miss it."""
    random = np.random.default_rng(order)
    hidden = np.sort(random.choice(order, size, replace=False))
    chance = np.full((order, order), density)
    chance[hidden] = chance[:, hidden] = density * 0.6
    chance[np.ix_(hidden, hidden)] = 1
    return nx.from_numpy_array(np.triu(random.random((order, order)) < chance, 1)), hidden


@pytest.mark.parametrize("with_matrix", [False, True])
@pytest.mark.parametrize(("order", "density", "size"), [(90, 0.7, 18), (400, 0.6, 20), (800, 0.08, 7)])
def test_guidance_leads_to_a_hidden_clique_at_once(order, density, size, with_matrix):
    graph, hidden = planted(order, density, size)
    point = np.isin(np.arange(order), hidden) + 0.1 * np.random.default_rng(0).random(order)
    search = LocalSearch(problem_of("clique", graph), seed=0)
    search.guide(point**2, np.outer(point, point) if with_matrix else None)
    search.advance(1e-6, Run())
    assert search.best.tolist() == hidden.tolist()


def test_rounding_follows_one_of_the_optima_that_a_matrix_mixes():
    graph, hidden = planted(150, 0.7, 24)
    compatible = nx.to_numpy_array(graph, dtype=bool)
    point = np.isin(np.arange(150), hidden).astype(float)
    matrix = 0.02 * np.outer(point, point) + np.diag(0.02 * (1 - point))
    assert round_from_matrix(compatible, np.ones(150), matrix, seed=0).tolist() == hidden.tolist()


@pytest.mark.parametrize(("order", "density", "size"), [(90, 0.7, 18), (400, 0.6, 20), (800, 0.08, 7)])
def test_an_offer_is_kept_only_if_it_is_heavier(order, density, size):
    graph, hidden = planted(order, density, size)
    search = LocalSearch(problem_of("clique", graph), seed=0)
    search.offer(hidden[::-1])
    search.offer(hidden[:2])
    search.guide(np.full(order, np.nan))
    search.advance(0.005, Run())
    search.guide(np.zeros(order, dtype=np.float32))
    search.advance(0.005, Run())
    assert search.best.tolist() == hidden.tolist()


@pytest.mark.parametrize(
    ("name", "best_known"),
    [
        ("dimacs/brock200_4.clq", 17),
        ("dimacs/san400_0.7_3.clq", 22),
        ("dimacs/keller5.clq", 27),
        ("dimacs/C500.9.clq", 57),
        pytest.param("dimacs/brock400_1.clq", 27, marks=pytest.mark.slow),
        pytest.param("dimacs/MANN_a45.clq", 345, marks=pytest.mark.slow),
        pytest.param("sparse/1dc.1024.dimacs", 94, marks=pytest.mark.slow),
        ("sparse/vc-exact_033.dimacs", 1685),
        ("sparse/vc-exact_111.dimacs", 30),
    ],
)
def test_it_reaches_published_values(data, name, best_known):
    kind = "stable-set" if name.startswith("sparse") else "clique"
    problem = GraphProblem(kind, thetabound.read_graph(data / name))
    search = LocalSearch(problem, seed=0)
    search.advance(15, Run(), goal=best_known)
    assert problem.is_solution(search.best)
    assert len(search.best) == best_known
