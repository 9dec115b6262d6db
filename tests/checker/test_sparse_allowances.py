"""The sparse proofs allow for at least the errors that their derivations count."""

from fractions import Fraction

import numpy as np
import pytest

from tests.checker.test_sparse_proofs import NO_EDGES, eliminated, keeps_its_promise, no_poll, sparse_proof
from thetabound.certificate.reading import Rejected
from thetabound.checker.sparse_lower_end import factor_bound
from thetabound.checker.sparse_theta import sparse_bound

UNIT_ROUNDOFF = 2.0**-53


@pytest.fixture
def useless_factor(monkeypatch):
    """The library gives zeros under the diagonal, so all that is off it stays in the residual."""
    monkeypatch.setattr(np.linalg, "solve", lambda _, right_sides: np.zeros_like(right_sides))


def bordered(size):
    """A definite matrix with a last row whose corner is zero, as in a proof."""
    rows = np.random.default_rng(size).normal(size=(size, size))
    matrix = rows @ rows.T
    matrix[-1, -1] = 0
    return matrix


@pytest.mark.parametrize("block", [1, 13])
def test_each_row_allows_for_the_rounding_of_its_sums(block):
    matrix = bordered(40)
    top = np.linalg.cholesky(matrix[:-1, :-1])
    sizes = np.abs(np.vstack([top, np.linalg.solve(top, matrix[-1, :-1])]))
    magnitudes = (np.abs(matrix) + sizes @ sizes.T).sum(axis=1)
    roundings = np.count_nonzero(sizes, axis=1) + 1
    errors = eliminated(matrix, range(block, 40, block)).errors
    assert (errors >= 2 * roundings * UNIT_ROUNDOFF * magnitudes).all()


def test_each_row_allows_for_its_whole_residual(useless_factor):
    matrix = bordered(12)
    off_diagonal = np.abs(matrix - np.diag(matrix.diagonal()))
    assert (eliminated(matrix, range(1, 12)).errors >= off_diagonal.sum(axis=1)).all()


def test_underflow_is_allowed_for():
    matrix = 2.0**-1060 * bordered(5)
    assert keeps_its_promise(matrix, eliminated(matrix, [4]))


@pytest.mark.parametrize("heavy", range(3))
def test_the_worst_row_sets_the_allowance(heavy, useless_factor):
    weights = np.where(np.arange(3) == heavy, 1, 1e-20)
    assert sparse_bound(NO_EDGES, weights, sparse_proof(3, [], diagonal=1e-9), "theta", no_poll).value >= 1


def lower_end(vectors, shares, name):
    proof = {"vectors": np.array(vectors, dtype=float), "shares": np.array(shares, dtype=float)}
    return factor_bound(NO_EDGES, np.ones(len(shares)), proof, name, no_poll)


def test_a_lower_end_allows_for_the_rounding_of_its_sums():
    assert lower_end(np.ones((50, 1)), np.ones(50), "theta") <= 50 * (1 - Fraction(100 * UNIT_ROUNDOFF))


def test_a_product_that_seems_to_be_zero_may_be_obtuse():
    # The product has 64 terms, and the first vector's share magnifies its rounding by 2⁴⁰.
    bound = lower_end([[2, 2] * 32, [2, -2] * 32], [2.0**40, 1], "theta_prime")
    assert bound <= 1 / 64 / (1 + 2.0**40 * 64 * UNIT_ROUNDOFF) + 1 / 64


@pytest.mark.parametrize(("entry", "reason"), [(-1e-9, "negative number"), (-1e200, "too long")])
def test_one_bad_vector_among_good_ones_is_rejected(entry, reason):
    with pytest.raises(Rejected, match=reason):
        lower_end([[1], [entry]], [1, 1], "theta_prime")
