"""Sums of products of doubles, without rounding.

Every double is an integer times a power of two, so the work is done in Python's unbounded integers.
"""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thetabound.model.arrays import Floats

_MANTISSA_BITS = 53


def product(matrix: Floats, vector: Floats) -> list[Fraction]:
    """matrix · vector."""
    used = np.flatnonzero(vector)
    left, left_unit = _as_integers(matrix[:, used])
    right, right_unit = _as_integers(vector[used])
    return [entry * left_unit * right_unit for entry in (left @ right).tolist()]


def dot(first: Floats, second: Floats) -> Fraction:
    return product(first[None], second)[0]


def total(vector: Floats) -> Fraction:
    return dot(np.ones(len(vector)), vector)


def quadratic_form(matrix: Floats, vector: Floats) -> Fraction:
    """vectorᵀ · matrix · vector."""
    entries, entry_unit = _as_integers(matrix)
    coordinates, coordinate_unit = _as_integers(vector)
    return int(coordinates @ entries @ coordinates) * entry_unit * coordinate_unit**2


def _as_integers(array: Floats) -> tuple[NDArray[Any], Fraction]:
    """Python integers, and the power of two by which they must be multiplied to give `array`."""
    mantissas, exponents = np.frexp(array)
    digits = np.ldexp(mantissas, _MANTISSA_BITS).astype(np.int64).astype(object)
    least = int(exponents.min(initial=0))
    return digits << (exponents - least).astype(object), Fraction(2) ** (least - _MANTISSA_BITS)
