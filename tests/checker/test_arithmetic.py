"""The checker's floating point against exact fractions. Each allowance has a test that fails without it."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.exact import bounds_eigenvalues, bounds_norm, fractions, square_roots
from tests.truth import heaviest_clique
from thetabound.certificate.reading import packed
from thetabound.checker.colouring import colouring_bound
from thetabound.checker.cuts import cut_sum, has_clique
from thetabound.checker.rounding import down, float_down, float_up, gamma, sum_down, sum_up, up
from thetabound.checker.spectrum import find_eigenvalue_bound, norm_bound, proves_eigenvalue_bound
from thetabound.checker.theta import check_proof, scaled_sqrt_weights, spectral_matrix
from thetabound.model.cut import Cut

PENTAGON = nx.to_numpy_array(nx.cycle_graph(5)) > 0


def least_accepted(accepts, low, high):
    """The best that a forger could claim, by bisection."""
    assert accepts(high)
    assert not accepts(low)
    for _ in range(64):
        middle = (low + high) / 2
        low, high = (low, middle) if accepts(middle) else (middle, high)
    return high


def random_cuts(random, count, *, diagonal):
    shape = (5,) if diagonal else (5, 5)
    return [
        (Cut(2, PENTAGON, random.permutation(6)[:5], random.random(shape)), 10 ** random.uniform(-1, 3))
        for _ in range(count)
    ]


def exact_cut_sum(cuts, order):
    total = fractions(np.zeros((order, order)))
    for cut, multiplier in cuts:
        factor = fractions(np.diag(cut.factor) if cut.factor.ndim == 1 else cut.factor)
        core = fractions(cut.k - 1 - cut.k * cut.pattern)
        total[np.ix_(cut.support, cut.support)] += Fraction(multiplier) * (factor @ core @ factor.T)
    return total


@given(st.floats(-1e100, 1e100), st.floats(-1e100, 1e100))
def test_one_step_covers_one_operation(first, second):
    assert down(first * second) < Fraction(first) * Fraction(second) < up(first * second)


@pytest.mark.parametrize("operations", [0, 1, 2, 7, 1000, 10**9])
def test_gamma_is_over_highams(operations):
    roundoff = operations * Fraction(1, 2**53)
    assert gamma(operations) > Fraction(19, 10) * roundoff / (1 - roundoff)


@given(st.lists(st.floats(-1e200, 1e200), max_size=8))
def test_sums_are_rounded_outward_by_one_step_at_most(terms):
    assert sum_down(terms) <= sum(map(Fraction, terms)) <= sum_up(terms)
    assert sum_up(terms) <= math.nextafter(sum_down(terms), math.inf)


@given(st.fractions(-(10**30), 10**30), st.sampled_from([1, Fraction(1, 2**1100)]))
def test_fractions_are_rounded_outward_by_one_step_at_most(exact, scale):
    assert float_down(exact * scale) <= exact * scale <= float_up(exact * scale)
    assert float_up(exact * scale) <= math.nextafter(float_down(exact * scale), math.inf)


def test_a_colourings_weight_is_rounded_up():
    assert colouring_bound(np.array([1.0, 2.0**-60, 0.5]), np.array([0, 1, 0])) == up(1.0)


@pytest.mark.parametrize("seed", range(30))
def test_no_bound_under_the_largest_eigenvalue_is_accepted(seed):
    random = np.random.default_rng(seed)
    order = int(random.integers(1, 9))
    factor = random.normal(size=(order, max(1, order - seed % 4))) * 10.0 ** random.integers(
        -3, 3, (order, 1)
    )
    matrix = seed % 2 * random.normal() * np.eye(order) - factor @ factor.T
    largest, size = np.linalg.eigvalsh(matrix)[-1], np.abs(matrix).max()
    least = least_accepted(
        lambda bound: proves_eigenvalue_bound(matrix, 0.0, bound), largest - size, largest + 1e-12 * size
    )
    assert bounds_eigenvalues(matrix, least)
    assert proves_eigenvalue_bound(matrix, 0.0, find_eigenvalue_bound(matrix))


@pytest.mark.parametrize("order", [40, 90, 200])
def test_the_factorisations_own_rounding_is_allowed_for(order):
    # These are singular, and their sums round the same way again and again. Many can be factorised even
    # with a diagonal that is some steps too small.
    for entry in np.random.default_rng(order).uniform(0.5, 1, 25):
        arrow = np.eye(order)
        arrow[-1, :] = arrow[:, -1] = np.append(entry, np.full(order - 1, 2.0**-28))
        arrow[-1, -1] = float_down(sum(fractions(arrow[-1, :-1]) ** 2))
        assert not proves_eigenvalue_bound(-arrow, 0.0, 0.0)


@pytest.mark.parametrize("error", [1e-300, 1e-9, 0.5])
def test_the_error_of_the_matrix_is_allowed_for(error):
    # The matrix plus error · I is within that error, and has the eigenvalue `error`.
    matrix = np.diag([0.0, -1e-290])
    assert not proves_eigenvalue_bound(matrix, error, down(error))
    assert proves_eigenvalue_bound(matrix, error, find_eigenvalue_bound(matrix, error))


@pytest.mark.parametrize("order", [2, 10])
def test_the_allowance_is_at_least_rumps(order):
    # The trace of bound · I − matrix is just over order − 1.
    rumps = (order + 1) * 2.0**-53 * (order - 1)
    for bound in (0.0, 0.5):
        matrix = np.diag([*[bound - 1] * (order - 1), bound - rumps])
        assert not proves_eigenvalue_bound(matrix, 0.0, bound)


def test_an_error_under_the_bounds_last_digit_is_allowed_for():
    step = math.ulp(1.0)
    assert not proves_eigenvalue_bound(np.array([[1, 0.9 * step], [0.9 * step, 1]]), 0.3 * step, 1 + step)


def test_underflow_is_allowed_for():
    # In units of the least double, every product in the last row's sum is under 1/2, and so is lost.
    arrow = 2.0**-1040 * np.eye(40)
    arrow[-1, :] = arrow[:, -1] = 2.0**-1058
    arrow[-1, -1] = 5 * 5e-324
    assert not bounds_eigenvalues(-arrow, 0)
    assert not proves_eigenvalue_bound(-arrow, 0.0, 0.0)


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf, -(2.0**61)])
def test_numbers_out_of_range_prove_nothing(bad):
    assert not proves_eigenvalue_bound(np.diag([bad, 0.0]), 0.0, 2.0**59)
    assert not proves_eigenvalue_bound(np.zeros((1, 1)), bad, 1.0)
    assert not proves_eigenvalue_bound(np.zeros((1, 1)), 0.0, -bad)


@pytest.mark.parametrize("seed", range(10))
def test_the_norm_is_rounded_up(seed):
    # Every row has the same sum, which is then the norm.
    row = np.random.default_rng(seed).random(12)
    magnitudes = row[np.add.outer(np.arange(12), np.arange(12)) % 12]
    assert norm_bound(magnitudes) >= sum(fractions(row))
    assert norm_bound(np.array([[1, 2.0**-60], [2.0**-60, 1]])) > 1


@pytest.mark.parametrize("diagonal", [False, True])
@pytest.mark.parametrize("count", [1, 2, 30])
def test_a_sum_of_cuts_is_within_its_error(count, diagonal):
    cuts = random_cuts(np.random.default_rng(count), count, diagonal=diagonal)
    total, error = cut_sum(cuts, 6)
    assert bounds_norm(fractions(total) - exact_cut_sum(cuts, 6), error)
    assert error < 1e-12 * np.abs(total).max()


def test_the_error_of_a_sum_grows_with_the_number_of_cuts():
    # After the first cut, each is too small to change the total.
    cut = Cut(2, np.zeros((1, 1), dtype=bool), np.array([0]), np.ones(1))
    total, error = cut_sum([(cut, 1.0), *[(cut, 2.0**-53)] * 1000], 1)
    assert total[0, 0] == 1
    assert error >= 1000 * 2.0**-53


def test_the_error_of_a_sum_grows_with_the_order_of_h():
    # Each of the two products has sums of 200 terms.
    cut = Cut(2, np.zeros((200, 200), dtype=bool), np.array([0]), np.ones((1, 200)))
    total, error = cut_sum([(cut, 1.0)], 1)
    assert error >= 400 * 2.0**-53 * total[0, 0]


@pytest.mark.parametrize(("entry_size", "count"), [(0, 0), (1e6, 0), (-1e6, 0), (0, 3)])
@pytest.mark.parametrize("seed", range(3))
def test_the_spectral_matrix_is_within_its_error(seed, entry_size, count):
    random = np.random.default_rng(seed)
    weights = random.uniform(1, 2, 6)
    entries = entry_size * random.random((6, 6))
    entries += entries.T
    cuts = [(cut, 1e4 * multiplier) for cut, multiplier in random_cuts(random, count, diagonal=False)]
    matrix, error = spectral_matrix(scaled_sqrt_weights(weights)[0], entries, cuts)
    roots = square_roots(weights)
    exact = np.outer(roots, roots) + fractions(entries) + exact_cut_sum(cuts, 6)
    assert bounds_norm(fractions(matrix) - exact, error)


@pytest.mark.parametrize("scale", [1e-320, 1e-200, 1, 1e200])
@pytest.mark.parametrize("order", [1, 2, 5])
def test_no_value_under_the_weight_of_a_clique_is_accepted(order, scale):
    weights = scale * np.random.default_rng(order).uniform(1, 2, order)
    proof = {"Y": packed(np.zeros((order, order))), "cuts": []}
    complete = ~np.eye(order, dtype=bool)
    least = least_accepted(lambda value: check_proof(complete, weights, proof, value), 0.0, 2 * weights.sum())
    assert least >= sum(fractions(weights))


def test_tiny_weights_are_raised_for_an_upper_bound():
    weights = np.array([1e300, 1e-300, 3.0])
    sqrt_weights, scale = scaled_sqrt_weights(weights)
    assert (fractions(sqrt_weights[1:]) ** 2 * scale >= fractions(weights[1:])).all()


@given(st.integers(1, 14), st.integers(0, 1000))
def test_the_enumeration_of_cliques(order, seed):
    graph = nx.gnp_random_graph(order, 0.6, seed)
    size = int(heaviest_clique(graph))
    adjacency = nx.to_numpy_array(graph) > 0
    assert (has_clique(adjacency, size), has_clique(adjacency, size + 1)) == (True, False)


def test_an_enumeration_that_runs_out_of_steps_has_no_answer():
    assert has_clique(~np.eye(8, dtype=bool), 8, steps=5) is None
