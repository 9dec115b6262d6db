"""The compiled search and its checker, against the format's own words and against a second solver."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from tests.reference_search import count_nodes
from tests.runs import CountedRun
from thetabound.certificate.reading import Rejected
from thetabound.checker.search import check_search
from thetabound.graphs.branch.bitset_search import BitsetSearch
from thetabound.graphs.branch.compiled_search import CompiledSearch
from thetabound.graphs.branch.plain_search import search_plainly
from thetabound.graphs.branch.search_orders import by_colour_classes, by_degeneracy
from thetabound.runtime.run import Run

WORD_BOUNDARIES = [
    (1, 0.5),
    (2, 0.5),
    (30, 0.9),
    (63, 0.7),
    (64, 0.8),
    (65, 0.7),
    (127, 0.3),
    (128, 0.4),
    (129, 0.3),
]


def random_matrix(order, density, seed=0):
    upper = np.triu(np.random.default_rng(seed).random((order, order)) < density, 1)
    return upper | upper.T


def conflicts_of(compatible):
    return ~compatible & ~np.eye(len(compatible), dtype=bool)


def optimum(compatible, weights):
    graph = nx.from_numpy_array(compatible)
    nx.set_node_attributes(graph, dict(enumerate(map(int, weights))), "weight")
    return nx.max_weight_clique(graph)[1]


def searched(compatible, weights, budget):
    search = CompiledSearch(compatible, weights, Run())
    search.start(Fraction(budget))
    return search.finish(10.0)


def assert_follows_the_format(compatible, weights, attempt):
    (record,) = attempt.records
    order = record["order"].astype(int)
    conflicts = [set(np.flatnonzero(row).tolist()) for row in conflicts_of(compatible)[order][:, order]]
    unit = int(np.gcd.reduce(weights.astype(int)))
    units = (weights[order].astype(int) // unit).tolist()
    assert record["nodes"] == count_nodes(conflicts, units, int(record["value"]) // unit)
    check_search(compatible, weights, record, Fraction(attempt.bound), lambda: None)


@pytest.mark.parametrize("heaviest", [1, 3, 200])
@pytest.mark.parametrize(("order", "density"), WORD_BOUNDARIES)
def test_the_kernels_find_the_optimum_by_the_nodes_that_the_format_defines(order, density, heaviest):
    compatible = random_matrix(order, density)
    weights = np.random.default_rng(order).integers(1, heaviest + 1, order).astype(float)
    attempt = searched(compatible, weights, 0)
    clique = attempt.clique
    assert attempt.bound == weights[clique].sum() == optimum(compatible, weights)
    assert compatible[np.ix_(clique, clique)].sum() == len(clique) * (len(clique) - 1)
    assert_follows_the_format(compatible, weights, attempt)
    if order <= 65:
        assert search_plainly(compatible, weights, Fraction(0), 10**6, Run()).bound == attempt.bound

    too_low = {**attempt.records[0], "value": attempt.bound - 1, "nodes": 10**6}
    with pytest.raises(Rejected, match="heavier than its value"):
        check_search(compatible, weights, too_low, Fraction(attempt.bound), lambda: None)


@pytest.mark.parametrize("order", [127, 129, 131, 133, 521])
@pytest.mark.parametrize("heaviest", [1, 2])
def test_long_propagations_and_many_classes_follow_the_format_too(order, heaviest):
    # In an odd cycle of conflicts, one conflict takes in every class.
    compatible = ~nx.to_numpy_array(nx.cycle_graph(order), dtype=bool) & ~np.eye(order, dtype=bool)
    weights = np.full(order, float(heaviest))
    weights[0] = 1
    best = heaviest * (order // 2)
    attempt = searched(compatible, weights, best)
    assert (attempt.bound, attempt.clique) == (best, None)
    assert_follows_the_format(compatible, weights, attempt)


@pytest.mark.parametrize("seed", range(40))
def test_no_order_makes_the_checker_accept_too_low_a_value(seed):
    random = np.random.default_rng(seed)
    compatible = random_matrix(36, random.uniform(0.6, 0.95), seed)
    weights = random.integers(1, random.choice([2, 4, 50]), 36).astype(float)
    value = optimum(compatible, weights) - 1
    for _ in range(20):
        record = {"value": value, "order": random.permutation(36), "nodes": 10**7}
        with pytest.raises(Rejected, match="heavier than its value"):
            check_search(compatible, weights, record, Fraction(value), lambda: None)


@pytest.mark.parametrize("spread", [1, 8, 300])
def test_real_weights_are_rounded_to_the_safe_side(spread):
    compatible = random_matrix(40, 0.6)
    weights = 10 ** np.random.default_rng(spread).uniform(-spread, spread, 40)
    cliques = nx.find_cliques(nx.from_numpy_array(compatible))
    exact = max(sum(map(Fraction, weights[clique].tolist())) for clique in cliques)
    attempt = searched(compatible, weights, 0)
    assert exact <= attempt.bound <= float(exact) * (1 + 1e-14)
    check_search(compatible, weights, attempt.records[0], Fraction(attempt.bound), lambda: None)

    just_under = np.nextafter(float(exact), 0) if float(exact) >= exact else float(exact)
    forged = {**attempt.records[0], "value": float(just_under), "nodes": 10**6}
    with pytest.raises(Rejected, match="heavier than its value"):
        check_search(compatible, weights, forged, exact, lambda: None)


def test_the_degeneracy_order_ends_with_the_vertex_whose_conflicts_weigh_most():
    conflicts, weights = conflicts_of(random_matrix(70, 0.5)), np.random.default_rng(0).integers(1, 9, 70)
    order, _ = by_degeneracy(conflicts, weights)
    assert sorted(order) == list(range(70))
    for size in range(1, 71):
        loads = conflicts[np.ix_(order[:size], order[:size])] @ weights[order[:size]]
        assert loads[-1] == loads.max()


def test_the_second_order_finds_planted_colour_classes():
    classes = np.random.default_rng(0).permutation(130) % 13
    conflicts = conflicts_of(random_matrix(130, 0.9) & (classes[:, None] != classes))
    order, _ = by_colour_classes(conflicts, np.arange(130), 1.0)
    assert sorted(order) == list(range(130))
    assert (np.ptp(classes[order].reshape(13, 10), axis=1) == 0).all()


def test_an_estimate_is_near_the_work_that_the_search_then_counts():
    conflicts, weights = conflicts_of(random_matrix(170, 0.7)), np.ones(170, dtype=np.int64)
    search = BitsetSearch(conflicts, weights, by_degeneracy(conflicts, weights)[0])
    estimate = search.estimate(18, Run())
    work_before = search.work
    search.start(18)
    assert search.advance(10.0, Run())
    assert work_before < estimate / 3
    assert 1 / 3 < estimate / (search.work - work_before) < 3


def test_a_search_that_would_take_years_stops_when_the_run_must():
    conflicts, weights = conflicts_of(random_matrix(600, 0.9)), np.ones(600, dtype=np.int64)
    search = BitsetSearch(conflicts, weights, np.arange(600))
    search.start(0)
    assert not search.advance(1e9, CountedRun(3))
    assert search.work < 0.1
