"""Certificates of quadratic programs, forged one check at a time."""

import numpy as np
import pytest

from tests.forgery import assert_junk_proves_nothing_false, forged, rejection
from tests.truth import PENTAGON
from thetabound import portfolio, qp, stqp, verify

HORN = {"Q": 1 - 2 * PENTAGON}
BALL = {"C": HORN["Q"], "l1_radius": 2}
SLICE = {"C": HORN["Q"], "A": [[1, 1, 1, 1, 1], [1, 0, -3, 0, 0]], "b": [1, 0.1]}


@pytest.mark.parametrize(
    ("source", "name"),
    [
        *(
            (HORN, name)
            for name in ("min_entry", "refined", "nesterov", "dcd", "nowak", "cop", "cved", "cved_cycle")
        ),
        (BALL, "nesterov_l1"),
        (SLICE, "cop_dual"),
        ({**SLICE, "C": -np.eye(5)}, "concave"),
    ],
)
def test_a_value_cannot_be_raised(source, name):
    result = (stqp if "Q" in source else qp)(source, bounds=name)
    raised = result.lower_bound + 1e-9
    assert verify(source, result.certificate).valid
    assert "does not reach" in rejection(
        source, forged(result, lambda c, _: c["bounds"][name].update(value=raised))
    )


@pytest.mark.parametrize(
    ("source", "name", "other", "reason"),
    [
        (HORN, "cved", "cop", "allows no cuts"),
        (HORN, "cop", "dcd", "allows no cap"),
        (HORN, "nowak", "dcd", "allows no N"),
        (HORN, "cop", "refined", "method"),
        (HORN, "cop", "cop_dual", "not a bound on this kind"),
        (BALL, "nesterov_l1", "dcd", "method"),
        (HORN, "refined", "min_entry", "does not reach"),
        (SLICE, "cop_dual", "cop", "allows no L"),
    ],
)
def test_a_value_cannot_take_a_weaker_name(source, name, other, reason):
    result = (stqp if "Q" in source else qp)(source, bounds=name)
    assert reason in rejection(
        source, forged(result, lambda c, _: c.update(bounds={other: c["bounds"][name]}))
    )


@pytest.mark.parametrize(
    ("alter", "reason"),
    [
        (lambda c: c["bounds"]["cop"]["N"].__setitem__(1, -1e-12), "negative"),
        (lambda c: c["bounds"]["dcd"]["P"].__setitem__(0, -1), "semidefinite"),
        (lambda c: c["bounds"]["cop"].update(u=np.full(5, -1e-12)), "negative"),
        (lambda c: c["witness"].update(point=np.array([1.0, 1, -1, 0, 0]), value=99), "outside"),
        (lambda c: c["witness"].update(value=-1e-9), "does not attain"),
        (lambda c: c["witness"].update(point=c["witness"]["point"] * (1 - 2**-52)), "outside"),
        (lambda c: c["options"].update(maximize=True), "reach|attain"),
    ],
)
def test_a_false_claim_is_rejected(alter, reason):
    certificate = forged(stqp(HORN, bounds="dcd,cop"), lambda claims, _: alter(claims))
    assert any(word in rejection(HORN, certificate) for word in reason.split("|"))


def test_a_simplex_that_does_not_enclose_the_polytope_is_rejected():
    certificate = forged(qp(SLICE), lambda claims, _: claims.update(combination=np.array([1.0, 1.0])))
    assert "enclose" in rejection(SLICE, certificate)


def test_another_input_or_sense_is_rejected():
    certificate = stqp(HORN).certificate
    assert "another input" in rejection({"Q": HORN["Q"] * 2}, certificate)
    assert not verify(HORN, certificate, maximize=True).valid


def test_a_cut_of_its_own_does_not_pass_for_the_cycle():
    source = {"Q": HORN["Q"][np.ix_([0, 2, 4, 1, 3], [0, 2, 4, 1, 3])]}
    result = stqp(source, bounds="cved")
    certificate = forged(result, lambda c, _: c.update(bounds={"cved_cycle": c["bounds"]["cved"]}))
    assert "only the cycle" in rejection(source, certificate)


def test_the_proof_for_the_ball_does_not_cover_a_linear_term():
    source = {**BALL, "c": [9, 0, 0, 0, 0]}
    claim = qp(BALL, bounds="nesterov_l1").certificate.claims["bounds"]
    assert "method" in rejection(
        source, forged(qp(source, bounds="refined"), lambda c, _: c.update(bounds=claim))
    )


def test_a_cap_is_applied_to_the_matrix_rounded_down():
    # 0.1 + 2 · 0.1 rounds up, to a double that is above the minimum.
    source = {"Q": [[0.1]], "c": [0.1]}
    for extra in ({}, {"cap": 1.0}):
        claim = {"min_entry": {"value": 0.1 + 0.2, "method": "closed_form", **extra}}
        certificate = forged(stqp(source), lambda c, _, claim=claim: c.update(bounds=claim))
        assert "does not reach" in rejection(source, certificate)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    ("source", "point"),
    [
        ({"C": np.diag([0, 1, 0]), "A": [[1, 1, 1], [-1e12, 1, 0]], "b": [1, 0.5]}, [0, 0, 1]),
        ({"C": np.diag([0, 1, 0]), "A": [[1, 1, 1], [-1, 1, 0]], "b": [1, 0.5]}, [-0.5, 0, 1.5]),
        ({"C": -np.eye(2), "l1_radius": 1}, [-1, 2.0**-60]),
    ],
)
def test_a_witness_outside_the_set_is_rejected(source, point, version):
    def alter(claims, _):
        claims.update(version=version, witness={"point": np.array(point, float), "value": 1e9})

    assert "outside" in rejection(source, forged(qp(source, bounds="refined"), alter))


def test_only_version_1_may_miss_a_row_by_a_distance_that_is_proven():
    source = {"C": np.eye(2), "A": [[1, 1]], "b": [1]}
    witness = {"point": np.array([0.5, 0.5 - 1e-9]), "value": 0.5 + 1e-8}
    result = qp(source, bounds="refined")
    assert "outside" in rejection(source, forged(result, lambda c, _: c.update(witness=witness)))
    assert verify(source, forged(result, lambda c, _: c.update(witness=witness, version=1))).witness_proven


def test_a_verdict_says_when_the_witness_is_not_proven():
    source = {"C": np.eye(2), "A": [[1, 0], [0, 1], [1, 1]], "b": [0.1, 0.2, 0.3]}
    verdict = verify(source, qp(source, bounds="refined").certificate)
    assert (verdict.valid, verdict.to_dict()["witness_proven"]) == (True, False)
    assert "not proven" in verdict.warnings[0]


def test_a_verdict_reports_what_the_certificate_chose():
    matrix = np.diag([1, 2, 3])
    verdict = verify(matrix, stqp(matrix, maximize=True).certificate)
    assert (verdict.lower_bound, verdict.options) == (3, {"maximize": True})
    source = {"mean": [1, 2, 3], "covariance": matrix}
    certificate = portfolio(source, risk_aversion=2).certificate
    assert verify(source, certificate).options == {"risk_aversion": 2}
    assert "other options" in verify(source, certificate, risk_aversion=3).reason


@pytest.mark.parametrize(
    ("source", "bounds"),
    [pytest.param(BALL, "nesterov_l1,dcd", marks=pytest.mark.slow), (SLICE, "cop_dual,refined")],
)
def test_junk_proves_nothing_false(source, bounds):
    assert_junk_proves_nothing_false(source, qp(source, bounds=bounds))
