"""The checker's floating point against exact rational arithmetic."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.truth import heaviest_clique
from thetabound.checker.cuts import has_clique
from thetabound.checker.rounding import sum_down, sum_up
from thetabound.checker.spectrum import find_eigenvalue_bound, proves_eigenvalue_bound


def is_exactly_ceiling(matrix, ceiling):
    """Whether ceiling·I − matrix is semidefinite, by elimination in fractions."""
    rest = np.diag([Fraction(ceiling)] * len(matrix)) - np.frompyfunc(Fraction, 1, 1)(matrix)
    while len(rest):
        pivot, row = rest[0, 0], rest[0, 1:]
        if pivot < 0 or (pivot == 0 and row.any()):
            return False
        rest = rest[1:, 1:] - (np.outer(row, row) / pivot if pivot else 0)
    return True


@pytest.mark.parametrize("seed", range(60))
def test_no_ceiling_within_ulps_of_singular_is_wrongly_accepted(seed):
    random = np.random.default_rng(seed)
    order = int(random.integers(1, 9))
    factor = random.normal(size=(order, max(1, order - seed % 4))) * 10.0 ** random.integers(
        -3, 3, (order, 1)
    )
    matrix = random.normal() * np.eye(order) - factor @ factor.T
    top, ulp = np.linalg.eigvalsh(matrix)[-1], math.ulp(np.abs(matrix).max())
    ceilings = [top + steps * ulp for steps in (*range(-6, 7), 20, 60, 200, 5000)]
    accepted = [ceiling for ceiling in ceilings if proves_eigenvalue_bound(matrix, 0.0, ceiling)]
    assert ceilings[-1] in accepted
    assert not is_exactly_ceiling(matrix, ceilings[0] - 20 * ulp)
    assert all(is_exactly_ceiling(matrix, ceiling) for ceiling in [*accepted, find_eigenvalue_bound(matrix)])


@pytest.mark.parametrize("entry", [math.nan, math.inf, -math.inf])
def test_a_matrix_that_is_not_finite_has_no_ceiling(entry):
    assert not proves_eigenvalue_bound(np.array([[entry]]), 0.0, 1.0)


@given(st.lists(st.floats(-1e200, 1e200), max_size=8))
def test_sums_are_rounded_outward_by_one_step_at_most(terms):
    assert sum_down(terms) <= sum(map(Fraction, terms)) <= sum_up(terms)
    assert sum_up(terms) <= math.nextafter(sum_down(terms), math.inf)


@given(st.integers(1, 14), st.integers(0, 1000))
def test_the_enumeration_of_cliques(order, seed):
    graph = nx.gnp_random_graph(order, 0.6, seed)
    size = int(heaviest_clique(graph))
    adjacency = nx.to_numpy_array(graph) > 0
    assert (has_clique(adjacency, size), has_clique(adjacency, size + 1)) == (True, False)
