"""The sparse proof of an upper bound and the factor proof of a lower one, against fractions and forgeries."""

import math
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import thetabound
from tests.exact import fractions, is_semidefinite
from tests.forgery import assert_junk_proves_nothing_false, forged, rejection
from tests.low_rank import low_rank
from thetabound.certificate.reading import Rejected
from thetabound.checker.sparse_cholesky import LowerTriangle, eliminate
from thetabound.checker.sparse_lower_end import check_sparse_lower_end, factor_bound
from thetabound.checker.sparse_theta import check_sparse_proof, sparse_bound

PENTAGON = np.array([[0, 1], [0, 4], [1, 2], [2, 3], [3, 4]])
NO_EDGES = np.empty((0, 2), dtype=np.int64)
# The pairs of 6-bit words that differ in 1 to 3 places conflict: θ = 16/3, and θ′ = α = 4.
CODES = nx.empty_graph(64)
CODES.add_edges_from((u, v) for u, v in combinations(range(64), 2) if (u ^ v).bit_count() < 4)


def no_poll():
    pass


def random_definite(size, seed, density=0.35):
    """Sparse, nearly singular, and with rows of unlike sizes."""
    random = np.random.default_rng(seed)
    matrix = np.tril(random.normal(size=(size, size)) * (random.random((size, size)) < density), -1)
    matrix += matrix.T
    matrix += (10 ** random.uniform(-9, 0) - np.linalg.eigvalsh(matrix)[0]) * np.eye(size)
    scales = 2.0 ** random.integers(-8, 8, size)
    return matrix * np.outer(scales, scales)


def eliminated(matrix, block_ends):
    rows, columns = np.nonzero(np.tril(matrix))
    return eliminate(LowerTriangle(rows, columns, matrix[rows, columns]), np.array(block_ends), no_poll)


def keeps_its_promise(matrix, elimination):
    exact = fractions(matrix) + np.diag(fractions(elimination.errors))
    exact[-1, -1] -= Fraction(elimination.corner)
    return is_semidefinite(exact)


def random_block_ends(last, seed):
    return [*np.flatnonzero(np.random.default_rng(seed).random(last - 1) < 0.5) + 1, last]


def sparse_proof(order, entries, diagonal=1.0, pairs=(), on_pairs=()):
    return {
        "diagonal": diagonal,
        "Z": np.array(entries, dtype=float),
        "pairs": np.array(pairs, dtype=np.int64),
        "Z_pairs": np.array(on_pairs, dtype=float),
        "order": np.arange(order),
        "blocks": np.ones(order, dtype=np.int64),
    }


def test_the_error_bounds_of_a_factorisation_hold_in_fractions():
    for seed in range(60):
        size = 2 + seed % 6
        matrix = random_definite(size, seed)
        elimination = eliminated(matrix, random_block_ends(size - 1, seed))
        assert keeps_its_promise(matrix, elimination)
        assert (elimination.errors <= 1e-12 * np.abs(matrix).max() + 1e-200).all()


@pytest.mark.parametrize("routine", ["cholesky", "solve"])
def test_a_faulty_library_cannot_make_a_factorisation_claim_too_much(routine, monkeypatch):
    honest, random = getattr(np.linalg, routine), np.random.default_rng(0)

    def faulty(*arguments):
        answer = honest(*arguments)
        return answer * random.uniform(0.9, 1.1, answer.shape)

    monkeypatch.setattr(np.linalg, routine, faulty)
    finished = 0
    for seed in range(60):
        matrix = random_definite(2 + seed % 4, seed, density=0.7)
        if elimination := eliminated(matrix, random_block_ends(len(matrix) - 1, seed)):
            finished += 1
            assert keeps_its_promise(matrix, elimination)
    assert finished > 30


@pytest.mark.parametrize("block_ends", [[399], [150, 399], [3, 140, 141, 300, 399]])
def test_fronts_of_several_panels_give_the_schur_complement(block_ends):
    matrix = random_definite(400, seed=1, density=0.03)
    matrix += np.diag(matrix.diagonal())
    elimination = eliminated(matrix, block_ends)
    assert elimination.corner == pytest.approx(1 / np.linalg.inv(matrix)[-1, -1], rel=1e-9)
    assert elimination.errors.max() < 1e-10 * np.abs(matrix).max()


@pytest.mark.parametrize("matrix", [[[1, 2, 1], [2, 1, 1], [1, 1, 0]], [[1e-300, 1e300], [1e300, 0]]])
def test_a_negative_pivot_or_an_overflow_ends_a_factorisation(matrix):
    assert eliminated(np.array(matrix, dtype=float), [len(matrix) - 1]) is None


def test_an_order_that_fills_in_too_much_is_refused_before_the_memory_is_taken():
    leaves = 40_000
    star = np.column_stack([np.zeros(leaves, dtype=np.int64), np.arange(1, leaves + 1)])
    with pytest.raises(Rejected, match="fills in too much"):
        check_sparse_proof(star, np.ones(leaves + 1), sparse_proof(leaves + 1, [1e-3] * leaves), 1e9, "theta")


def test_a_bound_is_above_the_exact_value_and_within_rounding_of_it():
    random = np.random.default_rng(0)
    for _ in range(100):
        weights = random.random(random.integers(1, 6)) * 10.0 ** random.integers(-200, 200)
        proof = sparse_proof(len(weights), [], diagonal=random.uniform(0.1, 9))
        bound = sparse_bound(NO_EDGES, weights, proof, "theta", no_poll).value
        assert 1 <= bound / sum(fractions(weights)) < 1 + 1e-12


def test_the_pentagon_is_proven_just_above_root_five_and_never_below():
    # With this Z, the least eigenvalue of I + Z is 0.
    entries = [2 / (1 + math.sqrt(5))] * 5
    proven = []
    for steps in range(-40, 40):
        proof = sparse_proof(5, entries, diagonal=1 + steps * 2.0**-52)
        assert not check_sparse_proof(PENTAGON, np.ones(5), proof, math.nextafter(math.sqrt(5), 0), "theta")
        proven.append(check_sparse_proof(PENTAGON, np.ones(5), proof, math.sqrt(5) + 1e-12, "theta"))
    assert proven[-1]
    assert not proven[0]


@pytest.mark.parametrize(
    ("name", "changes", "reason"),
    [
        ("nesterov", {}, "cannot have a sparse proof"),
        ("theta_plus", {"Z": np.array([0.5, 0.5, 0.5, 0.5, -0.1])}, "must not be negative"),
        ("theta_plus", {"pairs": np.array([0, 2]), "Z_pairs": np.array([-0.1])}, "must be zero"),
        ("theta", {"pairs": np.array([0, 2]), "Z_pairs": np.array([-0.1])}, "must be zero"),
        ("theta_prime", {"pairs": np.array([0, 2]), "Z_pairs": np.array([0.1])}, "positive on a compatible"),
        ("theta_prime", {"pairs": np.array([2, 0]), "Z_pairs": np.array([-0.1])}, "smaller vertex first"),
        ("theta_prime", {"pairs": np.array([2, 2]), "Z_pairs": np.array([-0.1])}, "smaller vertex first"),
        ("theta_prime", {"pairs": np.array([0, 1]), "Z_pairs": np.array([-0.1])}, "is an edge"),
        ("theta_prime", {"pairs": np.array([0, 2, 0, 2]), "Z_pairs": np.array([-0.1, 0])}, "listed twice"),
        ("theta_prime", {"pairs": np.array([0, 5]), "Z_pairs": np.array([-0.1])}, "out of range"),
        ("theta", {"Z": np.zeros(6)}, "wrong shape"),
        ("theta", {"order": np.array([0, 1, 2, 3, 3])}, "repeats a vertex"),
        ("theta", {"blocks": np.array([2, 2])}, "do not divide"),
        ("theta", {"blocks": np.array([3, 3])}, "do not divide"),
        ("theta", {"blocks": np.array([0, 5])}, "do not divide"),
    ],
)
def test_a_sparse_proof_may_use_only_what_its_bound_allows(name, changes, reason):
    honest = sparse_proof(5, [0.5] * 5)
    assert check_sparse_proof(PENTAGON, np.ones(5), honest, 2.6, "theta_plus")
    with pytest.raises(Rejected, match=reason):
        check_sparse_proof(PENTAGON, np.ones(5), honest | changes, 100, name)


def exact_factor_bound(edges, weights, vectors, shares, name):
    vectors, shares = fractions(vectors), fractions(shares)
    products = vectors @ vectors.T
    repaired = (products < 0) & (name == "theta_prime")
    repaired[edges[:, 0], edges[:, 1]] = repaired[edges[:, 1], edges[:, 0]] = True
    squares = products.diagonal() + shares * ((abs(products) * repaired) @ (1 / shares))
    return sum(fractions(weights) * vectors[:, 0] ** 2 / squares)


@pytest.mark.parametrize("name", ["theta", "theta_prime"])
def test_a_factor_bound_is_under_its_value_in_fractions(name):
    random = np.random.default_rng(0)
    for trial in range(60):
        vectors = random.uniform(-0.6, 0.6, (5, 3))
        vectors[:, 0] = np.abs(vectors[:, 0])
        shares = 2 ** random.uniform(-3, 3, 5)
        edges = PENTAGON
        if trial % 2:
            # A product that is lost in rounding, and a share that magnifies it.
            vectors = np.array([vectors[0], np.cross(vectors[0], vectors[1])])
            vectors[1] *= np.sign(vectors[1, 0])
            shares, edges = np.array([2.0**30, 2.0**-10]), PENTAGON[: trial % 4 // 2]
        weights = random.uniform(1, 1000, len(vectors))
        bound = factor_bound(edges, weights, {"vectors": vectors, "shares": shares}, name, no_poll)
        exact = exact_factor_bound(edges, weights, vectors, shares, name)
        assert exact * (1 - Fraction(1, 50 if trial % 2 else 10**12)) < bound <= exact


@pytest.mark.parametrize(
    ("name", "changes", "reason"),
    [
        ("cved", {}, "cannot have a lower end"),
        ("theta", {"shares": np.array([1, 1, 1, 1, -1.0])}, "share is out of range"),
        ("theta", {"shares": np.array([1, 1, 1, 1, 1e300])}, "share is out of range"),
        ("theta", {"vectors": np.full((5, 2), 1e200)}, "too long"),
        ("theta", {"vectors": np.empty((5, 0))}, "empty"),
        ("theta_prime", {"vectors": -np.ones((5, 1))}, "negative number"),
    ],
)
def test_a_malformed_factor_is_rejected(name, changes, reason):
    honest = {"vectors": np.ones((5, 1)), "shares": np.ones(5)}
    assert check_sparse_lower_end(PENTAGON, np.ones(5), honest, 1.66, "theta_prime")
    with pytest.raises(Rejected, match=reason):
        check_sparse_lower_end(PENTAGON, np.ones(5), honest | changes, 0, name)


def test_vectors_so_short_that_their_products_underflow_prove_nothing():
    proof = {"vectors": np.full((5, 1), 1e-161), "shares": np.ones(5)}
    assert not check_sparse_lower_end(PENTAGON, np.ones(5), proof, 1e-9, "theta")


def renamed(old, new):
    return lambda claims, _: claims["bounds"].update({new: claims["bounds"].pop(old)})


def test_a_proof_of_theta_prime_does_not_pass_for_theta():
    result = low_rank(CODES, "theta_prime")
    assert result.bounds["theta_prime"].value == pytest.approx(4, rel=1e-4)
    assert thetabound.verify(CODES, result.certificate.to_bytes()).valid
    assert "must be zero" in rejection(CODES, forged(result, renamed("theta_prime", "theta")))


def test_a_lower_end_of_theta_does_not_pass_for_theta_prime():
    result = low_rank(CODES, "theta", two_sided=True)
    assert result.bounds["theta"].enclosure == pytest.approx([16 / 3, 16 / 3], rel=1e-4)
    assert "lower end" in rejection(CODES, forged(result, renamed("theta", "theta_prime")))


@pytest.mark.parametrize(
    "alter",
    [
        lambda claim: claim.update(value=math.nextafter(4, 0)),
        lambda claim: claim.update(value=3.9, Z=1.1 * claim["Z"]),
        lambda claim: claim.update(value=3.9, diagonal=0.9),
        lambda claim: claim.update(value=3.9, diagonal=-1.0),
        lambda claim: claim["lower_end"].update(value=math.nextafter(4, 5)),
        lambda claim: claim["lower_end"].update(value=4.001, vectors=np.ones((10, 1))),
    ],
)
def test_resealed_forgeries_are_rejected(alter):
    graph = nx.petersen_graph()
    result = low_rank(graph, two_sided=True)
    reason = rejection(graph, forged(result, lambda claims, _: alter(claims["bounds"]["theta"])))
    assert "does not reach its value" in reason


def test_junk_in_a_sparse_certificate_proves_nothing_false():
    graph = nx.cycle_graph(5)
    assert_junk_proves_nothing_false(graph, low_rank(graph, "theta_prime", two_sided=True, witness=(0, 2)))
