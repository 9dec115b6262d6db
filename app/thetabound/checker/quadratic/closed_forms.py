"""The closed-form lower bounds of §2, rounded down, in O(n²) time and O(n) more memory.

Below, ℓ⁰ is the least entry of Q, and x is on the simplex.
"""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from thetabound.checker.quadratic.reduction import Reduction
from thetabound.checker.rounding import float_down, gamma, sum_down

# Up to this order the rational arithmetic is quick, and gives the best double.
_LARGEST_EXACT_ORDER = 50


def min_entry(reduction: Reduction) -> float:
    """xᵀQx ≥ ℓ⁰, since it is a mean of the entries with the weights x_i·x_j."""
    return sum_down([reduction.least, -reduction.error])


def refined(reduction: Reduction) -> float:
    """xᵀQx ≥ ℓ⁰ + Σ (q_ii − ℓ⁰)·x_i² ≥ ℓ⁰ + 1 / Σ 1/(q_ii − ℓ⁰), by the Cauchy–Schwarz inequality."""
    least = reduction.least
    diagonal = reduction.matrix.diagonal()
    nearest = float(diagonal.min()) - least
    if nearest == 0:
        return min_entry(reduction)
    if len(diagonal) <= _LARGEST_EXACT_ORDER:
        gain = 1 / sum((1 / (Fraction(entry) - Fraction(least)) for entry in diagonal.tolist()), Fraction())
    else:
        # The factor `nearest` keeps each term at most 1 and their sum at least 1, so underflow is harmless.
        shares = float((nearest / (diagonal - least)).sum())
        # n + 4 roundings: a difference, a quotient, n − 1 additions, two in this line, and one to spare.
        shares *= 1 + gamma(len(diagonal) + 4)
        gain = Fraction(nearest) / Fraction(shares)
    return float_down(Fraction(least) + gain - Fraction(reduction.error))


def nesterov(reduction: Reduction) -> float:
    """(10): the least q_ij − h_i − h_j, with h_i = (max q_kk − q_ii) / 2. As h ≥ 0, it is at most ℓ⁰."""
    matrix = reduction.matrix
    diagonal = matrix.diagonal()
    top = float(diagonal.max())
    # An error in Q enters three times: through q_ij, through max q_kk, and through (q_ii + q_jj) / 2.
    errors = [-reduction.error] * 3
    if len(matrix) <= _LARGEST_EXACT_ORDER:
        halves = np.array([(Fraction(top) - Fraction(entry)) / 2 for entry in diagonal.tolist()])
        entries = np.frompyfunc(Fraction, 1, 1)(matrix)
        return float_down((entries - halves - halves[:, None]).min() + sum(map(Fraction, errors)))
    # Rounded up: the factor covers the difference, and the step up covers the product.
    halves = np.nextafter((top - diagonal) * (0.5 + gamma(1)), np.inf)
    least = min(float((row - halves).min() - own) for row, own in zip(matrix, halves, strict=True))
    # Two subtractions, whose results are no larger than |ℓ⁰| + 2·spread.
    rounding = gamma(2) * (abs(reduction.least) + 2 * reduction.spread)
    return sum_down([least, -rounding, *errors])


def crude(reduction: Reduction) -> float:
    """ℓ⁰ − n·(max Q − min Q): what holds for `dcd`, `nowak` and `nesterov_l1` before they start."""
    # One rounding, in the spread.
    width = Fraction(reduction.spread) * Fraction(1 + gamma(1)) + Fraction(reduction.error)
    return float_down(Fraction(reduction.least) - len(reduction.matrix) * width)


def closed_form_for(name: str) -> Callable[[Reduction], float]:
    """The closed form that is the bound `name`, or else the best one that is known not to exceed it."""
    if name in ("dcd", "nowak", "nesterov_l1"):
        return crude
    if name == "nesterov":
        return nesterov
    # A concave function has its least entry on the diagonal, so Remark 4's bound is the least entry.
    if name in ("min_entry", "concave"):
        return min_entry
    return refined
