"""Linear algebra in fractions, as the truth against which the checker's floating point is tested."""

import math
from fractions import Fraction

import numpy as np


def fractions(array):
    return np.frompyfunc(Fraction, 1, 1)(np.asarray(array).astype(object))


def is_semidefinite(matrix):
    """Whether a symmetric matrix of fractions is positive semidefinite, by elimination."""
    rest = matrix
    while len(rest):
        pivot, row = rest[0, 0], rest[0, 1:]
        if pivot < 0 or (pivot == 0 and row.any()):
            return False
        rest = rest[1:, 1:] - (np.outer(row, row) / pivot if pivot else 0)
    return True


def bounds_eigenvalues(matrix, bound):
    """Whether λ_max(matrix) ≤ bound."""
    return is_semidefinite(np.diag([Fraction(bound)] * len(matrix)) - fractions(matrix))


def bounds_norm(matrix, bound):
    """Whether ‖matrix‖₂ ≤ bound, for a symmetric matrix."""
    return bounds_eigenvalues(matrix, bound) and bounds_eigenvalues(-matrix, bound)


def square_roots(values):
    """Fractions that are under the roots by less than 2⁻²⁰⁰, far closer than any double."""
    return np.array([Fraction(math.isqrt(int(Fraction(value) * 4**200)), 2**200) for value in values])


def doubles_around(value, steps):
    """The doubles that are these numbers of steps from `value`."""
    return [float(value) + step * math.ulp(float(value)) for step in steps]
