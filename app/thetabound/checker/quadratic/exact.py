"""Sums of products of doubles, without rounding."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thetabound.model.arrays import Floats


def product(matrix: Floats, vector: Floats) -> list[Fraction]:
    """matrix · vector."""
    used = np.flatnonzero(vector)
    (left, left_unit), (right, right_unit) = _integers(matrix[:, used]), _integers(vector[used])
    return [total * left_unit * right_unit for total in (left @ right).tolist()]


def dot(first: Floats, second: Floats) -> Fraction:
    return product(first[None], second)[0]


def total(vector: Floats) -> Fraction:
    return dot(np.ones(len(vector)), vector)


def quadratic_form(matrix: Floats, vector: Floats) -> Fraction:
    """vectorᵀ · matrix · vector."""
    (entries, entry_unit), (sides, side_unit) = _integers(matrix), _integers(vector)
    return int(sides @ entries @ sides) * entry_unit * side_unit**2


def _integers(array: Floats) -> tuple[NDArray[Any], Fraction]:
    """Python integers, and the power of two that they are multiples of."""
    mantissas, exponents = np.frexp(array)
    least = int(exponents.min(initial=0))
    digits = np.ldexp(mantissas, 53).astype(np.int64).astype(object)
    return digits << (exponents - least).astype(object), Fraction(2) ** (least - 53)
