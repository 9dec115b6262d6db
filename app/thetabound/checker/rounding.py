"""Outward rounding, for IEEE doubles in the default round-to-nearest mode.

The model is the standard one (Higham, "Accuracy and Stability of Numerical Algorithms", chapters 2 and 3).
Each of +, −, ×, / and √ returns its exact result times 1 + δ, where |δ| is at most the unit roundoff u.
A product or a quotient that underflows may instead be off by up to 2⁻¹⁰⁷⁵.
"""

import math
from collections.abc import Iterable
from fractions import Fraction

UNIT_ROUNDOFF = 2.0**-53
# Covers every underflow in one check. Each is off by at most 2⁻¹⁰⁷⁵, and there are fewer than 2⁶⁴ of them.
# The checker limits its inputs so that later products magnify none by more than 2¹¹⁰.
UNDERFLOW_ALLOWANCE = 2.0**-900


def up(value: float) -> float:
    """An upper bound on the exact result of the one operation that gave `value`."""
    return math.nextafter(value, math.inf)


def down(value: float) -> float:
    """A lower bound on the exact result of the one operation that gave `value`."""
    return math.nextafter(value, -math.inf)


def gamma(operations: int) -> float:
    """A bound on the relative error of a number that has passed through this many roundings.

    For k roundings that error is at most Higham's γ_k = ku / (1 − ku). This returns 2(k + 1)u, about twice as
    much. The excess covers the rounding in the sums and products that turn it into an error bound.
    """
    return 2 * (operations + 1) * UNIT_ROUNDOFF


def sum_up(terms: Iterable[float]) -> float:
    """The least double that is at least the exact sum."""
    listed = list(terms)
    nearest = math.fsum(listed)
    # fsum rounds only once, so this has the sign of the exact sum less `nearest`.
    remainder = math.fsum([*listed, -nearest])
    return up(nearest) if remainder > 0 else nearest


def sum_down(terms: Iterable[float]) -> float:
    """The greatest double that is at most the exact sum."""
    # Subtracting from zero, unlike negating, never gives −0.0.
    return 0.0 - sum_up(-term for term in terms)


def float_up(exact: Fraction) -> float:
    """The least double that is at least `exact`."""
    nearest = float(exact)
    return up(nearest) if Fraction(nearest) < exact else nearest


def float_down(exact: Fraction) -> float:
    """The greatest double that is at most `exact`."""
    return 0.0 - float_up(-exact)
