import json
import math
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from tests.forgery import assert_junk_proves_nothing_false, forged, rejection
from tests.truth import shuffled
from thetabound import clique, stable_set, verify
from thetabound.certificate.reading import indices

GRAPH = shuffled(nx.petersen_graph(), 0)
VERSION_1 = Path(__file__).with_name("version-1")


@pytest.fixture(scope="module")
def result():
    return clique(GRAPH, bounds="cved")


def cut(claims):
    return claims["bounds"]["cved"]["cuts"][0]


def test_a_saved_certificate_verifies_even_when_reindented(result, tmp_path):
    result.certificate.save(path := tmp_path / "proof")
    assert verify(GRAPH, path).upper_bound == 2
    assert verify(GRAPH, json.dumps(json.loads(path.read_text()), indent=2)).valid
    assert verify(GRAPH, forged(result, lambda *_: None)).valid


def test_another_graph_is_rejected(result):
    assert "another graph" in rejection(shuffled(GRAPH, 1), result.certificate)


def test_a_proof_does_not_carry_over_with_a_stolen_fingerprint(result):
    other = nx.Graph(GRAPH)
    other.add_edge(*GRAPH[0].keys() - {min(GRAPH[0])})
    stolen = clique(other).certificate.claims["input"]
    assert rejection(other, forged(result, lambda claims, _: claims.update(input=stolen)))


@pytest.mark.parametrize(
    ("alter", "reason"),
    [
        (lambda c: c["bounds"]["cved"].update(value=1.9999999), "does not reach"),
        (lambda c: c.update(problem="stable-set"), "not a stable set"),
        (lambda c: c.update(witness=np.arange(3)), "not a clique"),
        (lambda c: c.update(witness=np.array([0, 0])), "not a clique"),
        (lambda c: c.update(bounds={"theta_prime": c["bounds"]["cved"]}), "allows no cuts"),
        (lambda c: c["bounds"].update(theta_prime={"value": 2.1, "same_as": "cved"}), "allows no cuts"),
        (lambda c: c.update(bounds={"cved_cycle": c["bounds"]["cved"]}), "only the cycle"),
        (lambda c: c["bounds"]["cved"]["Y"].__setitem__(0, -1), "negative"),
        (lambda c: c["bounds"]["cved"]["Y"].__setitem__(1, math.nan), "NaN"),
        (lambda c: c["bounds"]["cved"].update(Y=np.zeros(7)), "shape"),
        (lambda c: cut(c).update(edges=np.array([[0, 1], [1, 2], [0, 2]])), "clique of size 3"),
        (lambda c: cut(c).update(k=1), "clique of size 2"),
        (lambda c: cut(c)["factor"].__setitem__(0, -1e-9), "negative entry"),
        (lambda c: cut(c).update(multiplier=-1.0), "negative"),
        (lambda c: c.update(version=3), "version"),
        (
            lambda c: c.update(
                bounds={"cved": {"method": "colouring", "value": 1, "colours": np.zeros(10, int)}}
            ),
            "colour",
        ),
        (lambda c: c.update(bounds={"cved": {"method": "total", "value": 9}}), "does not reach"),
    ],
)
def test_a_false_claim_is_rejected(result, alter, reason):
    assert reason in rejection(GRAPH, forged(result, lambda claims, _: alter(claims)))


def test_theta_prime_cannot_pass_for_theta():
    hamming = nx.Graph((u, v) for u in range(64) for v in range(u) if (u ^ v).bit_count() >= 4)
    honest = clique(hamming, bounds="theta_prime")
    renamed = forged(honest, lambda c, _: c.update(bounds={"theta": c["bounds"]["theta_prime"]}))
    assert "for theta" in rejection(hamming, renamed)


def test_a_harmless_change_is_still_noticed(result):
    assert "altered" in rejection(GRAPH, result.certificate.to_bytes().replace(b'"value":2.', b'"value":3.'))


def test_weights_in_a_certificate_cannot_override_the_callers():
    light = clique(GRAPH, weights=dict.fromkeys(GRAPH, 0.5)).certificate
    assert "weights" in verify(GRAPH, light).warnings[0]
    assert not verify(GRAPH, light, weights=dict.fromkeys(GRAPH, 1)).valid


@pytest.mark.parametrize("options", [{"weights": {0: 1.1}}, {"bounds": "branch"}])
def test_junk_anywhere_proves_nothing_false(options):
    pentagon = nx.cycle_graph(5)
    assert_junk_proves_nothing_false(pentagon, stable_set(pentagon, **options))


def drop_a_listed_branch(_, records):
    records[0]["listed"] = indices(records[0], "listed", 2)[1:]
    del records[1]


@pytest.mark.parametrize(
    ("stored", "alter", "reason"),
    [
        ("spectral-tree", lambda _, records: records.pop(), "missing"),
        ("spectral-tree", lambda _, records: records.clear(), "missing"),
        ("spectral-tree", drop_a_listed_branch, "missing"),
        ("spectral-tree", lambda _, records: records.append({"method": "total"}), "more branches"),
        ("spectral-tree", lambda _, records: records[0].update(pivots=np.array([1, 1])), "repeats"),
        ("spectral-tree", lambda _, records: records[-1].update(method="total"), "over the claim"),
        ("spectral-tree", lambda _, records: records[1].update(value=2.3), "does not hold"),
        ("spectral-tree", lambda claims, _: claims["bounds"]["branch"].update(value=2.0), "leaf"),
        ("tree", lambda _, records: records[0].update(splits=np.array([0])), "too heavy"),
        ("tree", lambda claims, _: claims.update(bounds={"cved": claims["bounds"]["branch"]}), "method"),
    ],
)
def test_a_faulty_tree_is_rejected(stored, alter, reason):
    graph, certificate = VERSION_1 / f"{stored}.json", VERSION_1 / f"{stored}.cert"
    assert verify(graph, forged(certificate, lambda *_: None)).valid
    assert reason in rejection(graph, forged(certificate, alter))


def test_the_parts_of_a_sum_must_fit_its_budget():
    def as_sum(values):
        records = [
            {"method": "sum", "groups": np.arange(10) % 2, "values": np.array(values)},
            *[{"method": "total"}] * 2,
        ]
        bounds = {"branch": {"method": "tree", "value": 10 - (values[0] == 5.5)}}
        return forged(
            clique(GRAPH, bounds="theta"),
            lambda claims, old: (claims.update(bounds=bounds), old.extend(records)),
        )

    assert verify(GRAPH, as_sum([5.0, 5.0])).valid
    assert "together" in rejection(GRAPH, as_sum([5.5, 5.0]))
    assert "over the claim" in rejection(GRAPH, as_sum([4.0, 5.0]))


@pytest.mark.parametrize("path", sorted(VERSION_1.glob("*.cert")), ids=lambda path: path.stem)
def test_certificates_of_format_version_1_still_verify(path):
    verdict = verify(path.with_suffix(".json"), path)
    assert verdict.valid, verdict.reason
