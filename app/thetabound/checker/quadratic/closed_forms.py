"""The closed-form lower bounds of §2, rounded down, in O(n²) time and O(n) more memory."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from thetabound.checker.quadratic.reduction import Reduction
from thetabound.checker.rounding import float_down, gamma, sum_down

# Up to this order the rational arithmetic is quick, and gives the best double.
_EXACT_ORDER = 50


def min_entry(reduction: Reduction) -> float:
    return sum_down([reduction.least, -reduction.error])


def refined(reduction: Reduction) -> float:
    """ℓ⁰ + 1/Σ 1/(q_ii − ℓ⁰). Any number under every entry can stand for ℓ⁰, so only Q's error is lost."""
    least, diagonal = reduction.least, reduction.matrix.diagonal()
    nearest = float(diagonal.min()) - least
    if nearest == 0:
        return min_entry(reduction)
    if len(diagonal) <= _EXACT_ORDER:
        gain = 1 / sum((1 / (Fraction(entry) - Fraction(least)) for entry in diagonal.tolist()), Fraction())
    else:
        shares = float((nearest / (diagonal - least)).sum()) * (1 + gamma(len(diagonal) + 4))
        gain = Fraction(nearest) / Fraction(shares)
    return float_down(Fraction(least) + gain - Fraction(reduction.error))


def nesterov(reduction: Reduction) -> float:
    """(10), as the least q_ij − (d_i + d_j)/2 with d_i = max q_kk − q_ii."""
    matrix, diagonal = reduction.matrix, reduction.matrix.diagonal()
    top = float(diagonal.max())
    if len(matrix) <= _EXACT_ORDER:
        halves = np.array([(Fraction(top) - Fraction(entry)) / 2 for entry in diagonal.tolist()])
        entries = np.frompyfunc(Fraction, 1, 1)(matrix)
        return float_down((entries - halves - halves[:, None]).min() - 3 * Fraction(reduction.error))
    drops = np.nextafter((top - diagonal) * (0.5 + gamma(1)), np.inf)
    least = min(float((row - drops).min() - own) for row, own in zip(matrix, drops, strict=True))
    rounding = gamma(2) * (abs(reduction.least) + 2 * reduction.spread)
    return sum_down([least, -rounding, *[-reduction.error] * 3])


def crude(reduction: Reduction) -> float:
    """ℓ⁰ − n·(max Q − min Q): what holds for `dcd`, `nowak` and `nesterov_l1` before they start."""
    width = Fraction(reduction.spread) * Fraction(1 + gamma(1)) + Fraction(reduction.error)
    return float_down(Fraction(reduction.least) - len(reduction.matrix) * width)


def closed_form_for(name: str) -> Callable[[Reduction], float]:
    """The closed form that is the bound `name`, or else the best one that is known not to exceed it."""
    if name in ("dcd", "nowak", "nesterov_l1"):
        return crude
    # A concave function has its least entry on the diagonal, so Remark 4's bound is the least entry.
    return {"min_entry": min_entry, "concave": min_entry, "nesterov": nesterov}.get(name, refined)
