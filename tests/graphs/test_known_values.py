"""Closed forms, and the graphs on which other tools have gone wrong."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

from tests.truth import REMARK_3, REMARK_3_CUT, assert_sound
from thetabound import InputError, clique, stable_set

ALL = "theta,theta_prime,cved_cycle,cved,branch"
PENTAGON = nx.cycle_graph(5)
solvers = pytest.mark.parametrize("solver", ["native", "scs"])


def assert_just_above(bound, exact, digits=2e-6):
    assert exact <= bound.value <= exact * (1 + digits)
    assert bound.converged


@solvers
@pytest.mark.parametrize(
    ("solve", "graph", "theta"),
    [
        (clique, PENTAGON, math.sqrt(5)),
        (clique, nx.petersen_graph(), 2.5),
        (stable_set, nx.petersen_graph(), 4),
        (clique, nx.cycle_graph(7), 2.109916),
        (stable_set, nx.cycle_graph(7), 3.317667),
        (clique, nx.Graph(nx.paley_graph(13)), math.sqrt(13)),
    ],
)
def test_theta_of_symmetric_graphs(solve, graph, theta, solver):
    result = solve(graph, bounds="theta,theta_prime", solver=solver)
    for bound in result.bounds.values():
        assert_just_above(bound, theta)
        assert bound.matrix.sum() == pytest.approx(theta, rel=1e-5)


def test_theta_prime_is_below_theta_on_a_hamming_graph():
    graph = nx.Graph((u, v) for u in range(64) for v in range(u) if (u ^ v).bit_count() >= 4)
    bounds = clique(graph, bounds="theta,theta_prime").bounds
    assert_just_above(bounds["theta"], 16 / 3)
    assert_just_above(bounds["theta_prime"], 4)


@solvers
def test_remark_3(solver):
    bounds = clique(REMARK_3, cuts=[REMARK_3_CUT], solver=solver).bounds
    assert_just_above(bounds["theta_prime"], 5)
    assert_just_above(bounds["cved"], 2 * math.sqrt(5))
    assert bounds["cved"].cuts == 1


def test_the_papers_cycle_depends_on_the_numbering():
    pentagram = nx.empty_graph(5)
    pentagram.add_edges_from((v, (v + 2) % 5) for v in range(5))
    assert_just_above(clique(PENTAGON, bounds="cved_cycle").bounds["cved_cycle"], 2)
    assert_just_above(clique(pentagram, bounds="cved_cycle").bounds["cved_cycle"], math.sqrt(5))


def test_the_weighted_cycle_is_scaled_by_the_roots():
    result = clique(PENTAGON, weights=dict(enumerate([4, 4, 4, 4, 5])), bounds="cved_cycle")
    assert result.bounds["cved_cycle"].value == pytest.approx(9.1668, abs=1e-4)


@solvers
@pytest.mark.parametrize(
    ("graph", "weights", "optimum"),
    [
        (nx.complete_graph(7), None, 7),
        (nx.complete_multipartite_graph(3, 3, 3), None, 3),
        ([(0, 1)], {1: 1.000004}, 1 + Fraction(1.000004)),
        ({"edges": [[0, 1]], "vertices": [0, 1, 2]}, {0: 0.6, 1: 0.6, 2: 1.1}, 2 * Fraction(0.6)),
        (nx.complete_graph(3), dict.fromkeys(range(3), 7), 21),
        (nx.complete_graph(3), {0: 2, 1: 0, 2: -1}, 2),
        (nx.complete_graph(2), {0: -2, 1: 0}, 0),
        (PENTAGON, dict.fromkeys(range(5), 1e-300), 2 * Fraction(1e-300)),
        (PENTAGON, {0: 1e200, 1: 1e-200}, Fraction(1e200) + 1),
        (nx.empty_graph(0), None, 0),
        (nx.empty_graph(1), None, 1),
        (nx.empty_graph(400), None, 1),
        (nx.cycle_graph(314), None, 2),
    ],
)
def test_graphs_that_trip_other_tools(graph, weights, optimum, solver):
    result = clique(graph, weights=weights, bounds=ALL, solver=solver)
    assert_sound(result, graph, optimum)
    assert result.optimal
    assert result.upper_bound == pytest.approx(float(optimum), rel=2e-6, abs=0)


def test_the_witness_is_in_the_callers_labels():
    labels = [1, (0, 1), "a"]
    assert set(clique(nx.complete_graph(labels)).witness) == set(labels)


def test_a_vertex_with_no_edge_counts(tmp_path):
    (path := tmp_path / "graph").write_text("p edge 3 1\ne 2 3\n")
    result = stable_set(path)
    assert (result.upper_bound, min(result.witness)) == (2, 1)


def test_a_self_loop_is_dropped_with_a_warning():
    result = clique([*nx.complete_graph(4).edges, (0, 0)])
    assert result.upper_bound == 4
    assert "loop" in result.warnings[0]


@pytest.mark.parametrize(
    "form", [nx.to_numpy_array, nx.to_scipy_sparse_array, lambda graph: list(graph.edges)]
)
def test_every_form_of_a_graph_gives_one_result(form):
    graph = nx.petersen_graph()
    assert clique(form(graph)).certificate.to_bytes() == clique(graph).certificate.to_bytes()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weights": {0: math.nan}}, "finite"),
        ({"weights": {9: 1}}, "not a vertex"),
        ({"bounds": "thetaprime"}, "did you mean theta_prime"),
        ({"tolerence": 1e-3}, "did you mean tolerance"),
        ({"cuts": [[(0, 1), (1, 2), (0, 2)]]}, "triangle"),
        ({"initial_witness": [0, 2]}, "not a clique"),
        ({"weight_attribute": "mass"}, "mass"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        clique(PENTAGON, **options)


def test_an_sdp_that_cannot_fit_is_refused_with_advice():
    with pytest.raises(InputError, match=r"GiB.*branch"):
        clique(scipy.sparse.coo_array((10**6, 10**6), dtype=np.int8), bounds="theta_prime")


def test_a_target_ends_the_solve_on_either_side():
    graph = nx.gnp_random_graph(80, 0.5, seed=1)
    above, below = clique(graph, target=13), clique(graph, target=5)
    assert above.upper_bound < 13
    assert below.lower_bound >= 5
    assert {bound.stop_reason for result in (above, below) for bound in result.bounds.values()} == {"target"}
