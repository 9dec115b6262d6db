"""Forged records of a search, resealed so that only the mathematics can reject them."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import thetabound
from tests.forgery import assert_junk_proves_nothing_false, forged, rejection
from thetabound.certificate.reading import Rejected
from thetabound.checker.search import check_search

GRAPH = nx.gnp_random_graph(110, 0.6, seed=0)


@pytest.fixture(scope="module")
def honest():
    result = thetabound.clique(GRAPH, bounds="branch")
    assert [b'"search"' in record for record in result.certificate.records] == [True]
    return result


def changed(**changes):
    def alter(claims, records):
        records[0].update({name: change(records[0][name]) for name, change in changes.items()})

    return alter


def claim_one_less(claims, records):
    claims["bounds"]["branch"]["value"] -= 1


def claim_and_state_one_less(claims, records):
    claim_one_less(claims, records)
    changed(value=lambda value: value - 1, nodes=lambda _: 10**6)(claims, records)


def call_it_theta(claims, records):
    claims["bounds"] = {"theta": {**claims["bounds"]["branch"], "records": [records.pop()]}}


@pytest.mark.parametrize(
    ("alter", "reason"),
    [
        (claim_one_less, "over the claim"),
        (claim_and_state_one_less, "heavier than its value"),
        (call_it_theta, "cannot be proven by a search"),
        (changed(nodes=lambda nodes: nodes - 1), "number of nodes"),
        (changed(nodes=lambda nodes: nodes + 1), "number of nodes"),
        (changed(nodes=float), "number of nodes"),
        (changed(nodes=lambda _: 10**12), "more nodes than one record may have"),
        (changed(value=lambda _: -1), "over the claim"),
        (changed(order=lambda _: np.arange(110)), "number of nodes"),
        (changed(order=lambda _: np.arange(1, 111)), "out of range"),
        (changed(order=lambda _: np.arange(-1, 109)), "out of range"),
        (changed(order=lambda _: np.arange(109)), "wrong shape"),
        (changed(order=lambda _: np.arange(110) // 2), "repeats a vertex"),
        (lambda claims, records: records.clear(), "branch is missing"),
        (lambda claims, records: records.append(records[0]), "more branches"),
    ],
)
def test_a_forged_search_is_rejected(honest, alter, reason):
    assert reason in rejection(GRAPH, forged(honest, alter))


def test_junk_in_a_search_proves_nothing_false(honest):
    assert_junk_proves_nothing_false(GRAPH, honest)


def hard_graph(order):
    upper = np.triu(np.random.default_rng(0).random((order, order)) < 0.9, 1)
    return upper | upper.T


def test_a_search_that_would_take_years_is_cut_off_at_its_stated_nodes():
    record = {"value": 70, "order": np.arange(500), "nodes": 1000}
    with pytest.raises(Rejected, match="number of nodes"):
        check_search(hard_graph(500), np.ones(500), record, Fraction(70), lambda: None)


@pytest.mark.parametrize("weights", [np.ones(500), 1 + np.arange(500) / 1e6])
def test_a_long_check_can_be_abandoned(weights):
    patience = iter(range(3))
    record = {"value": 70, "order": np.arange(500), "nodes": 4_000_000}
    with pytest.raises(StopIteration):
        check_search(hard_graph(500), weights, record, Fraction(70), lambda: next(patience))
