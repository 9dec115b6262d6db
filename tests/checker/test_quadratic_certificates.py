import numpy as np
import pytest

from tests.forgery import forged, rejection, with_junk
from tests.truth import PENTAGON
from thetabound import qp, stqp, verify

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
        (HORN, "cop", "refined", "method"),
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


def test_junk_anywhere_is_a_rejection_and_never_an_error():
    for source, bounds in ((BALL, "nesterov_l1,dcd"), (SLICE, "cop_dual,refined")):
        result = qp(source, bounds=bounds)
        original = result.certificate.to_bytes().strip()
        assert not any(verify(source, junk).valid for junk in with_junk(result) if junk != original)
