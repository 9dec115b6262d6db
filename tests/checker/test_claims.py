"""The head of a hand-made certificate: its witness, its lower ends, and the problem that it names."""

import math

import networkx as nx
import numpy as np
import pytest

from tests.forgery import rejection
from tests.hand_made import TOTAL, certificate, colouring, conflicts, groups, ints, pentagon_proof
from thetabound import UnfinishedCheckError, verify
from thetabound.model.graph import Graph

PENTAGON = conflicts("01 12 23 34 04", 5)
# θ's optimal X for the stable sets of the 5-cycle.
OPTIMAL_X = np.eye(5) + (math.sqrt(5) - 1) / 2 * (~PENTAGON.adjacency() - np.eye(5))


def on_pentagon(bounds, witness=(0, 2)):
    return certificate("stable-set", PENTAGON, bounds, witness=witness)


def primal(value, matrix=OPTIMAL_X, shift=1e-12):
    return {"method": "primal", "value": value, "X": matrix[np.tri(5, dtype=bool)], "shift": shift}


def totalled(weights, value, witness=()):
    graph = conflicts("", weights)
    return graph, certificate("stable-set", graph, {"theta": TOTAL | {"value": value}}, witness=witness)


@pytest.mark.parametrize(
    ("weights", "witness", "value", "ends"),
    [
        ([1, 2], [1], 3.5, (2, 3)),
        ([1, 2.5], [1], 3.5, (2.5, 3.5)),
        ([1, 2**-60], [0, 1], 1.5, (1, 1.5)),
        ([2, -0.5], [0, 1], 2, (1, 2)),
        ([2**53, 3, -(2**-60)], [0, 1, 2], 2**54, (2**53 + 2, 2**54)),
        ([2**53, 1], [0, 1], 2**53 + 1, (2**53 + 1, 2**53 + 1)),
        ([0, -1], [], 0, (0, 0)),
    ],
)
def test_the_ends_are_rounded_outward(weights, witness, value, ends):
    verdict = verify(*totalled(weights, value, witness))
    assert (verdict.lower_bound, verdict.upper_bound) == ends


@pytest.mark.parametrize(
    ("weights", "value"),
    [([1, 2**-60], 1), ([2**53, 1], 2**53), ([2**53, 0.5], 2**53), ([2**60, 1], 2**60), ([2, -1], 1)],
)
def test_a_total_is_not_rounded_down(weights, value):
    assert "does not reach" in rejection(*totalled(weights, value))


@pytest.mark.parametrize("value", [True, "2", None, 2**1023, -(2**60)])
def test_a_value_must_be_a_number(value):
    assert "not a finite number" in rejection(*totalled([1], value))


@pytest.mark.parametrize("witness", [[0, 1], [0, 0], [0, 2, 4], [5], [-1]])
def test_a_false_witness_is_rejected(witness):
    assert "witness" in rejection(PENTAGON, on_pentagon({"theta": pentagon_proof()}, witness))


def test_the_least_bound_is_the_upper_end():
    bounds = {"theta": TOTAL | {"value": 5}, "cved": pentagon_proof(), "theta_prime": TOTAL | {"value": 7}}
    assert verify(PENTAGON, on_pentagon(bounds)).upper_bound == 2


@pytest.mark.parametrize(
    ("bounds", "reason"),
    [
        ({}, "no bound"),
        ({"omega": TOTAL | {"value": 5}}, "not a bound"),
        ({"theta": pentagon_proof(), "cved": {"same_as": "theta", "value": 1.9}}, "does not reach"),
        ({"theta": {"same_as": "cved", "value": 2}}, "names no bound"),
        ({"theta": pentagon_proof() | {"method": "trust"}}, "method"),
        ({"theta": colouring(0, 0, 1, 1, 1) | {"value": 2}}, "not proper"),
        ({"theta": colouring(0, 0, 1, 1) | {"value": 2}}, "shape"),
        ({"theta": colouring(0, 0, 1, 1, -1) | {"value": 2}}, "out of range"),
        ({"theta": {"method": "colouring", "colours": np.arange(5) / 5, "value": 1}}, "integers"),
        ({"theta": pentagon_proof() | {"value": -3}}, "does not reach"),
    ],
)
def test_a_false_claim_is_rejected(bounds, reason):
    assert reason in rejection(PENTAGON, on_pentagon(bounds))


@pytest.mark.parametrize("name", ["theta_plus", "theta", "theta_prime"])
@pytest.mark.parametrize("lower_end", [primal(2.236067977), {"method": "witness", "value": 2}])
def test_both_ends_are_reported(name, lower_end):
    verdict = verify(PENTAGON, on_pentagon({name: pentagon_proof() | {"lower_end": lower_end}}))
    assert verdict.bounds[name].enclosure == [lower_end["value"], pentagon_proof()["value"]]


@pytest.mark.parametrize(
    ("name", "lower_end", "reason"),
    [
        ("theta", primal(2.2360679775), "does not reach"),
        ("theta", primal(2.3, 2 * OPTIMAL_X - np.eye(5)), "does not reach"),
        ("theta", primal(2.3, shift=-0.1), "does not reach"),
        ("theta", primal(4.9, np.ones((5, 5))), "incompatible pair"),
        ("theta", primal(2.0) | {"method": "trust"}, "method"),
        ("theta", {"method": "witness", "value": math.nextafter(2, 3)}, "does not reach"),
        # With its cut, cved is 2.
        ("cved", primal(2.2), "cannot have a lower end"),
        ("cved", {"method": "witness", "value": 2}, "cannot have a lower end"),
    ],
)
def test_a_false_lower_end_is_rejected(name, lower_end, reason):
    assert reason in rejection(PENTAGON, on_pentagon({name: pentagon_proof() | {"lower_end": lower_end}}))


def test_a_lower_end_is_not_borrowed_with_a_proof():
    theta = pentagon_proof() | {"lower_end": primal(2.2)}
    verdict = verify(PENTAGON, on_pentagon({"theta": theta, "cved": {"same_as": "theta", "value": 2.3}}))
    assert verdict.bounds["cved"].enclosure is None


def with_cut(**changes):
    """cved of the 5-cycle is 2: with Horn's cut, and Y = −2 on the conflicts, M is 2I."""
    cut = {"k": 2, "support": ints(range(5)), "factor": np.ones(5), "multiplier": 1.0}
    cut["edges"] = ints([[0, 2], [2, 4], [4, 1], [1, 3], [3, 0]])
    entries = -2.0 * PENTAGON.adjacency()[np.tri(5, dtype=bool)]
    return {"method": "spectral", "value": 2 + 1e-12, "Y": entries, "cuts": [cut | changes]}


@pytest.mark.parametrize("factor", [np.ones(5), np.eye(5)])
def test_the_cut_of_the_manual_closes_the_pentagon(factor):
    assert verify(PENTAGON, on_pentagon({"cved": with_cut(factor=factor)})).valid


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"k": 0}, "integer from 1"),
        ({"k": 2.5}, "integer from 1"),
        ({"k": 17}, "integer from 1"),
        ({"k": 1}, "clique of size 2"),
        ({"edges": ints([[0, 1], [1, 2], [2, 0]])}, "clique of size 3"),
        ({"k": 3, "edges": np.argwhere(np.tri(4, k=-1))}, "clique of size 4"),
        ({"edges": ints([[0, 1], [2, 2]]), "k": 3}, "loop"),
        ({"support": ints([0, 1, 2, 3, 3])}, "repeats"),
        ({"factor": np.array([1, 1, 1, 1, -5e-324])}, "negative entry"),
        ({"factor": np.array([1, 1, 1, 1, 2.0**31])}, "too large"),
        ({"factor": np.ones((5, 257))}, "too many"),
        ({"multiplier": -5e-324}, "negative"),
        ({"multiplier": 2.0**61}, "too large"),
    ],
)
def test_a_cut_that_may_not_be_copositive_is_rejected(changes, reason):
    assert reason in rejection(PENTAGON, on_pentagon({"cved": with_cut(**changes)}))


def test_a_clique_cannot_hide_behind_a_long_enumeration():
    hiding = nx.disjoint_union(nx.complete_graph(17), nx.turan_graph(64, 16))
    claim = with_cut(k=16, edges=ints(hiding.edges), factor=np.zeros((5, len(hiding))))
    assert "a cut's H has" in rejection(PENTAGON, on_pentagon({"cved": claim}))


@pytest.mark.parametrize(
    "changes", [{"k": 3}, {"support": ints([0, 2, 4, 1, 3])}, {"factor": np.full(5, 0.5)}]
)
def test_cved_cycle_allows_no_variant_of_its_cut(changes):
    claim = with_cut(edges=PENTAGON.edges, **changes)
    assert "only the cycle's" in rejection(PENTAGON, on_pentagon({"cved_cycle": claim}))


@pytest.mark.parametrize("name", ["theta_plus", "theta", "theta_prime", "cved_cycle"])
@pytest.mark.parametrize("in_a_tree", [False, True])
def test_only_cved_may_use_any_cut(name, in_a_tree):
    claim = with_cut()
    if in_a_tree:
        claim = {"method": "tree", "value": claim["value"], "records": [groups([0] * 5), claim]}
    assert "cut" in rejection(PENTAGON, on_pentagon({name: claim}))


def test_the_cycle_of_a_part_is_not_the_cycle_of_the_graph():
    cycle = with_cut(edges=PENTAGON.edges) | {"Y": -2.0 * ~np.eye(5, dtype=bool)[np.tri(5, dtype=bool)]}
    cycle["Y"][PENTAGON.adjacency()[np.tri(5, dtype=bool)]] = 0
    assert verify(PENTAGON, certificate("clique", PENTAGON, {"cved_cycle": cycle})).valid
    tree = {"method": "tree", "value": cycle["value"], "records": [groups([0] * 5), cycle]}
    assert "no cuts" in rejection(PENTAGON, certificate("clique", PENTAGON, {"cved_cycle": tree}))


def test_weights_in_the_certificate_are_reported_and_yield_to_the_callers():
    graph = Graph.from_pairs(range(2), [])
    light = certificate(
        "stable-set", graph, {"theta": TOTAL | {"value": 1.5}}, options={"weights": np.array([1, 0.5])}
    )
    verdict = verify(graph, light)
    assert (verdict.upper_bound, verdict.options) == (1.5, {"weights": [1, 0.5]})
    assert "weights named in the certificate" in verdict.warnings[0]
    assert verify(graph, light, weights={1: 0.5}).warnings == []
    assert not verify(graph, light, weights={1: 0.25}).valid
    assert not verify(conflicts("01", 2), light).valid


def test_the_inputs_own_weights_are_replaced_only_with_a_warning():
    graph = conflicts("", [1, 9])
    light = certificate("stable-set", graph, {"theta": TOTAL | {"value": 2}}, options={"weights": np.ones(2)})
    assert "weights named in the certificate" in verify(graph, light).warnings[0]


def test_weights_whose_sum_could_overflow_are_rejected():
    graph, weights = conflicts("", 3), np.array([1e308, -1e308, 0])
    huge = certificate("stable-set", graph, {"theta": TOTAL | {"value": 1}}, options={"weights": weights})
    assert "too large" in rejection(graph, huge)


def test_the_reading_that_the_certificate_names_is_used_and_reported():
    graph = nx.empty_graph(2)
    nx.set_node_attributes(graph, 0.25, "cost")
    claim = {"theta": TOTAL | {"value": 0.5}}
    cheap = certificate("stable-set", conflicts("", [0.25] * 2), claim, options={"weight_attribute": "cost"})
    assert verify(graph, cheap).options == {"weight_attribute": "cost"}
    assert not verify(graph, cheap, weights={0: 1, 1: 1}).valid


def test_a_check_that_is_stopped_has_no_verdict():
    with pytest.raises(UnfinishedCheckError):
        verify(PENTAGON, on_pentagon({"theta": pentagon_proof()}), time_limit=1e-9)
