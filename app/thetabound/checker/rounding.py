"""Outward rounding, for IEEE doubles in the default round-to-nearest mode."""

import math
from collections.abc import Iterable
from fractions import Fraction

UNIT_ROUNDOFF = 2.0**-53
# Far above the error that underflow can cause in any matrix that fits in memory.
UNDERFLOW_ALLOWANCE = 2.0**-900


def up(value: float) -> float:
    """An upper bound on the exact result of the one operation that gave `value`."""
    return math.nextafter(value, math.inf)


def down(value: float) -> float:
    return math.nextafter(value, -math.inf)


def gamma(operations: int) -> float:
    """Twice Higham's γ: it bounds the relative error of that many chained operations.

    The factor of two also covers the rounding in the few operations that compute an error bound from it.
    """
    return 2 * (operations + 1) * UNIT_ROUNDOFF


def sum_up(terms: Iterable[float]) -> float:
    """The least double that is at least the exact sum."""
    listed = list(terms)
    nearest = math.fsum(listed)
    return up(nearest) if math.fsum([*listed, -nearest]) > 0 else nearest


def sum_down(terms: Iterable[float]) -> float:
    return 0.0 - sum_up(-term for term in terms)


def float_up(exact: Fraction) -> float:
    """The least double that is at least `exact`."""
    nearest = float(exact)
    return up(nearest) if Fraction(nearest) < exact else nearest


def float_down(exact: Fraction) -> float:
    return 0.0 - float_up(-exact)
