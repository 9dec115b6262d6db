"""Proofs of the lower end of θ⁺, θ and θ′, and what tells those three apart."""

import json
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from tests.exact import doubles_around, fractions, is_semidefinite, square_roots
from thetabound.certificate.reading import Rejected, packed, symmetric
from thetabound.certificate.writing import encode
from thetabound.checker.lower_end import check_lower_proof, make_lower_proof
from thetabound.checker.theta import check_proof, make_proof

NAMES = ("theta_plus", "theta", "theta_prime")
PENTAGON = nx.to_numpy_array(nx.cycle_graph(5)) > 0
NO_EDGES = np.zeros((2, 2), dtype=bool)
ONE_EDGE = ~np.eye(2, dtype=bool)


def primal(matrix, shift):
    return {"method": "primal", "X": packed(np.array(matrix, dtype=float)), "shift": shift}


def paley(order):
    """The Paley graph, with the optimal X and Y of its θ = √order."""
    squares = np.zeros(order, dtype=bool)
    squares[np.arange(1, order) ** 2 % order] = True
    compatible = squares[np.subtract.outer(np.arange(order), np.arange(order)) % order]
    incompatible = ~compatible & ~np.eye(order, dtype=bool)
    root = math.sqrt(order)
    return (
        compatible,
        (np.eye(order) + 2 / (1 + root) * compatible) / order,
        -2 * root / (1 + root) * incompatible,
    )


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("order", [5, 13, 293])
def test_both_ends_enclose_the_closed_form_tightly(order, name):
    compatible, matrix, entries = paley(order)
    weights = np.ones(order)
    low, lower_proof = make_lower_proof(compatible, weights, matrix, name)
    high, upper_proof = make_proof(weights, entries, [], [])
    assert check_lower_proof(compatible, weights, json.loads(encode(lower_proof)), low, name)
    assert check_proof(compatible, weights, upper_proof, high, name)
    assert Fraction(low) ** 2 <= order <= Fraction(high) ** 2
    assert high - low <= 5e-11 * low
    assert not check_lower_proof(compatible, weights, lower_proof, math.nextafter(low, math.inf), name)


def test_a_solvers_margin_is_taken_back():
    padded = paley(5)[1] + 1e-6 * np.eye(5)
    assert make_lower_proof(PENTAGON, np.ones(5), padded, "theta")[0] == pytest.approx(5**0.5, rel=1e-13)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("seed", range(25))
def test_any_matrix_gives_a_proof_that_holds_in_fractions(seed, name):
    random = np.random.default_rng(seed)
    order = int(random.integers(1, 8))
    compatible = nx.to_numpy_array(nx.gnp_random_graph(order, 0.6, seed)) > 0
    weights = 10 ** random.uniform(-3, 3, order)
    factor = random.normal(size=(order, 2)).astype(np.float32)
    value, proof = make_lower_proof(compatible, weights, factor @ factor.T, name)
    assert check_lower_proof(compatible, weights, proof, value, name)

    point = fractions(symmetric(proof, "X", order)) + fractions(proof["shift"] * np.eye(order))
    roots = square_roots(weights)
    assert is_semidefinite(point)
    assert value <= roots @ point @ roots / point.trace()


@pytest.mark.parametrize("entry", [0.0, math.nan, math.inf, -1.0, 1e308, 5e-324])
def test_a_useless_matrix_still_gives_a_true_bound(entry):
    value, proof = make_lower_proof(PENTAGON, np.ones(5), np.full((5, 5), entry), "theta")
    assert 0 <= value**2 <= 5
    assert check_lower_proof(PENTAGON, np.ones(5), proof, value, "theta")


@pytest.mark.parametrize("seed", range(40))
def test_rounding_in_the_objective_is_allowed_for(seed):
    # Without edges θ⁺ is the largest weight. Here the terms of sᵀXs cancel, which magnifies their rounding.
    random = np.random.default_rng(seed)
    weights = 1 + random.random() + np.array([0, 1e-7 * random.random()])
    matrix = np.array([[1.0, -1.0], [-1.0, 1.0]])
    shift = 2.0**-44
    roots = square_roots(weights)
    point = fractions(matrix + shift * np.eye(2))
    exact = roots @ point @ roots / point.trace()
    proof = primal(matrix, shift)
    assert check_lower_proof(NO_EDGES, weights, proof, float(exact) * 0.9, "theta_plus")
    assert not check_lower_proof(NO_EDGES, weights, proof, doubles_around(exact, [1])[0], "theta_plus")


def test_tiny_weights_are_not_raised():
    weights, proof = np.array([1.0, 2.0**-600]), primal([[1, 0.99], [0.99, 1]], 0.0)
    assert check_lower_proof(ONE_EDGE, weights, proof, 0.49, "theta")
    assert not check_lower_proof(ONE_EDGE, weights, proof, 0.51, "theta")


def test_a_tiny_matrix_gains_nothing_from_the_allowance_for_underflow():
    proof = primal(2.0**-890 * np.eye(2), 0.0)
    assert check_lower_proof(NO_EDGES, np.ones(2), proof, 0.99, "theta")
    assert not check_lower_proof(NO_EDGES, np.ones(2), proof, 1 + 1e-9, "theta")


@pytest.mark.parametrize("scale", [5e-324, 1e-300, 3.0, 1e300])
def test_weights_of_any_size(scale):
    value, proof = make_lower_proof(PENTAGON, np.full(5, scale), paley(5)[1], "theta")
    assert 4 <= (Fraction(value) / Fraction(scale)) ** 2 <= 5
    assert check_lower_proof(PENTAGON, np.full(5, scale), proof, value, "theta")


@pytest.mark.parametrize("shift", [0.0, 0.5, 1.0, -3.0, 1e300])
def test_a_matrix_that_is_not_definite_proves_nothing(shift):
    assert not check_lower_proof(ONE_EDGE, np.ones(2), primal([[1, 2], [2, 1]], shift), 2.0, "theta")


@pytest.mark.parametrize(
    ("compatible", "entry", "allowed"),
    [
        (NO_EDGES, 5e-324, ()),
        (NO_EDGES, -5e-324, ("theta_plus",)),
        (NO_EDGES, 0.0, NAMES),
        (ONE_EDGE, -5e-324, ("theta_plus", "theta")),
        (ONE_EDGE, 0.5, NAMES),
    ],
)
@pytest.mark.parametrize("name", NAMES)
def test_each_name_allows_only_its_own_signs_in_x(compatible, entry, allowed, name):
    proof = primal([[1, entry], [entry, 1]], 0.0)
    if name in allowed:
        assert check_lower_proof(compatible, np.ones(2), proof, 0.9, name)
    else:
        with pytest.raises(Rejected, match="compatible pair"):
            check_lower_proof(compatible, np.ones(2), proof, 0.9, name)


@pytest.mark.parametrize(
    ("compatible", "entries", "allowed"),
    [
        (NO_EDGES, [0, -1, 0], NAMES),
        (NO_EDGES, [0, 0, 0], NAMES),
        (NO_EDGES, [0, 5e-324, 0], ("theta", "theta_prime")),
        (np.zeros((3, 3), dtype=bool), [0, -1, 0, -1, 5e-324, 0], ("theta", "theta_prime")),
        (NO_EDGES, [0, 0, 5e-324], ("theta_prime",)),
        (NO_EDGES, [0, 0, -5e-324], ()),
        (ONE_EDGE, [0, 5e-324, 0], ("theta_prime",)),
        (ONE_EDGE, [0, -5e-324, 0], ()),
    ],
)
@pytest.mark.parametrize("name", [*NAMES, "nesterov"])
def test_each_name_allows_only_its_own_signs_in_y(compatible, entries, allowed, name):
    proof = {"Y": np.array(entries, dtype=float), "cuts": []}
    if name in allowed:
        assert check_proof(compatible, np.ones(len(compatible)), proof, 3.0, name)
    else:
        with pytest.raises(Rejected):
            check_proof(compatible, np.ones(len(compatible)), proof, 3.0, name)


@pytest.mark.parametrize(
    ("name", "method"), [("cved", "primal"), ("branch", "primal"), ("theta", "spectral")]
)
def test_other_bounds_and_methods_have_no_lower_end(name, method):
    with pytest.raises(Rejected, match="lower end"):
        check_lower_proof(ONE_EDGE, np.ones(2), primal(np.eye(2), 0.0) | {"method": method}, 0.5, name)
