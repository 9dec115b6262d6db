"""The checker's search alone, in any vertex order, against the format's words and a second solver."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from tests.reference_search import count_nodes
from thetabound.certificate.reading import Rejected
from thetabound.checker.search import check_search


def check(compatible, weights, value, nodes, order=None):
    record = {"value": value, "nodes": nodes, "order": np.arange(len(weights)) if order is None else order}
    check_search(compatible, np.array(weights, dtype=float), record, Fraction(value), lambda: None)


def conflict_sets(compatible):
    return [set(np.flatnonzero(~row).tolist()) - {vertex} for vertex, row in enumerate(compatible)]


@pytest.mark.parametrize("heaviest", [1, 9])
@pytest.mark.parametrize(
    ("size", "density"), [(14, 0.7), (22, 0.8), (28, 0.6), (30, 0.85), (72, 0.15), (90, 0.3)]
)
def test_the_optimum_takes_the_nodes_that_the_format_defines_and_less_is_refuted(size, density, heaviest):
    random = np.random.default_rng(size)
    graph = nx.gnp_random_graph(size, density, seed=size)
    weights = random.integers(1, heaviest + 1, size)
    nx.set_node_attributes(graph, dict(enumerate(weights.tolist())), "weight")
    optimum = nx.max_weight_clique(graph)[1]
    compatible, order = nx.to_numpy_array(graph) > 0, random.permutation(size)
    nodes = count_nodes(conflict_sets(compatible[np.ix_(order, order)]), weights[order].tolist(), optimum)
    check(compatible, weights, optimum, nodes, order)
    with pytest.raises(Rejected, match="heavier than its value"):
        check(compatible, weights, optimum - 1, 10**6, order)


@pytest.mark.parametrize("weights", [[1, 2**-70], [0.75, 1.5], [6, 6], [2**70, 3], [1] * 3 + [2**-59]])
def test_no_weight_is_lost_in_the_change_of_units(weights):
    complete = ~np.eye(len(weights), dtype=bool)
    exact = sum(map(Fraction, weights))
    under = float(exact) if float(exact) < exact else math.nextafter(exact, 0)
    check(complete, weights, 2 * float(exact), 1)
    with pytest.raises(Rejected, match="heavier than its value"):
        check(complete, weights, under, 10**6)


def test_an_order_cannot_leave_out_the_heavy_vertex():
    with pytest.raises(Rejected, match="repeats"):
        check(~np.eye(2, dtype=bool), [1, 9], 2, 1, np.array([0, 0]))


@pytest.mark.parametrize("nodes", [1, 2])
def test_a_search_that_is_cut_short_proves_nothing(nodes):
    with pytest.raises(Rejected, match="number of nodes"):
        check(~np.eye(3, dtype=bool), [1, 1, 1], 2, nodes)


def test_the_value_must_fit_the_budget():
    record = {"value": 1, "nodes": 1, "order": np.arange(1)}
    with pytest.raises(Rejected, match="over the claim"):
        check_search(np.zeros((1, 1), dtype=bool), np.ones(1), record, Fraction(1, 2), lambda: None)
