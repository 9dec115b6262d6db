"""Orthonormal representations meet their definition, and attain the value of the matrix behind them."""

import networkx as nx
import numpy as np
import pytest

import thetabound
from thetabound.graphs.vectors import orthonormal_representation
from thetabound.model.graph import Graph
from thetabound.model.graph_problem import GraphProblem


def as_problem(kind, graph, weights):
    return GraphProblem(
        kind, Graph.from_pairs(list(graph), list(graph.edges)), np.array(weights, dtype=float)
    )


def attained(problem, representation):
    """Σ w_i ⟨c, u_i⟩², once the vectors are seen to be an orthonormal representation."""
    vectors, handle = representation
    incompatible = ~problem.compatible(np.arange(problem.order)) & ~np.eye(problem.order, dtype=bool)
    assert np.linalg.norm(handle) == pytest.approx(1, abs=1e-13)
    assert np.linalg.norm(vectors, axis=1) == pytest.approx(np.ones(problem.order), abs=1e-13)
    assert np.abs((vectors @ vectors.T)[incompatible]).max(initial=0) < 1e-12
    return problem.weights @ (vectors @ handle) ** 2


@pytest.mark.parametrize("name", ["theta", "theta_prime"])
@pytest.mark.parametrize("kind", ["clique", "stable-set"])
@pytest.mark.parametrize("seed", range(4))
def test_the_vectors_attain_the_bound(seed, kind, name):
    graph = nx.gnp_random_graph(18, 0.5, seed)
    weights = np.random.default_rng(seed).integers(-2, 9, 18).tolist() if seed else [1] * 18
    solve = thetabound.clique if kind == "clique" else thetabound.stable_set
    bound = solve(graph, weights=dict(enumerate(weights)), bounds=name, tolerance=1e-8, threads=1).bounds[
        name
    ]
    problem = as_problem(kind, graph, weights)
    value = attained(problem, orthonormal_representation(problem, bound.matrix, name))
    assert bound.value * (1 - 1e-7) <= value <= bound.value


def test_the_pentagon_gives_the_umbrella_in_three_dimensions():
    pentagon = nx.cycle_graph(5)
    problem = as_problem("clique", pentagon, [1] * 5)
    matrix = np.eye(5) + 2 / (1 + 5**0.5) * nx.to_numpy_array(pentagon)
    representation = orthonormal_representation(problem, matrix / 5)
    assert attained(problem, representation) == pytest.approx(5**0.5, rel=1e-13)
    assert np.abs(representation.vertices[:, 3:]).max() < 1e-6


@pytest.mark.parametrize("noise", [0, 1e-17])
def test_rows_of_zeros_get_unit_vectors_too(noise):
    problem = as_problem("clique", nx.path_graph(5), [2, 2, 1, 1, 1])
    matrix = noise * np.random.default_rng(0).normal(size=(5, 5))
    matrix[:2, :2] = 0.5
    assert attained(problem, orthonormal_representation(problem, matrix)) == pytest.approx(4, rel=1e-12)


@pytest.mark.parametrize("weights", [[], [0], [-1, 0, -5]])
def test_without_a_positive_weight_the_sum_is_zero(weights):
    problem = as_problem("stable-set", nx.path_graph(len(weights)), weights)
    assert attained(problem, orthonormal_representation(problem, np.zeros((len(weights),) * 2))) == 0
