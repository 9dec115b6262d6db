"""Proofs of λ_max(M) ≤ t, by a Cholesky factorisation with an a-priori bound on its error.

If the floating-point factorisation of a symmetric matrix B of order n runs to its end, then

    λ_min(B) ≥ −γ_{n+1} / (1 − γ_{n+1}) · tr B,

whatever the order of its sums (Rump, "Verification of positive definiteness", BIT 46, 2006).
"""

import math

import numpy as np

from thetabound.checker.rounding import UNDERFLOW_ALLOWANCE, down, gamma, up
from thetabound.model.arrays import Floats

# The underflow allowance holds only while entries stay below this.
LARGEST_ENTRY = 2.0**60


def proves_eigenvalue_bound(matrix: Floats, error: float, bound: float) -> bool:
    """Whether it is proven that λ_max(M) ≤ `bound` for every symmetric M with ‖M − `matrix`‖₂ ≤ `error`.

    Only the lower triangle is factorised. Scale the problem so that its entries are near 1.

    With f the error of the factorisation, take t ≤ bound − error − f and B ⪯ tI − matrix. If B can be
    factorised, then λ_min(B) ≥ −f. So λ_max(matrix) ≤ t + f, and λ_max(M) ≤ t + f + error ≤ bound.
    """
    if len(matrix) == 0:
        return True
    # Each of these comparisons is false for NaN.
    in_range = np.abs(matrix).max() < LARGEST_ENTRY and abs(bound) < LARGEST_ENTRY and 0 <= error < math.inf
    if not in_range:
        return False

    allowance = up(error + _factorisation_error(matrix, bound))
    shift = down(bound - allowance)
    # Negating is exact. Only the diagonal is rounded, and that downward, so B ⪯ tI − matrix.
    shifted = np.negative(matrix, dtype=np.float64)
    np.fill_diagonal(shifted, np.nextafter(shift + shifted.diagonal(), -np.inf))
    try:
        factor = np.linalg.cholesky(shifted)
    except np.linalg.LinAlgError:
        return False
    # Some libraries carry on after an overflow. It then reaches the diagonal of its row.
    return bool(np.isfinite(factor.diagonal()).all())


def norm_bound(magnitudes: Floats) -> float:
    """An upper bound on ‖M‖₂ for every symmetric M with |M| ≤ `magnitudes`, entry by entry.

    For a symmetric matrix, ‖M‖₂ ≤ max_i Σ_j |M_ij|.
    """
    largest_row_sum = float(magnitudes.sum(axis=1).max(initial=0.0))
    # n roundings: the n − 1 additions of a row, and the product here.
    return largest_row_sum * (1 + gamma(len(magnitudes)))


def _factorisation_error(matrix: Floats, bound: float) -> float:
    """An f such that λ_min(B) ≥ −f for every B ⪯ bound · I − matrix that can be factorised."""
    # tr B ≤ Σ |bound − matrix_ii|.
    trace = float(np.abs(bound - matrix.diagonal().astype(np.float64)).sum())
    # n + 2 roundings: Rump's n + 1, and one for a library that divides by multiplying with a reciprocal.
    return gamma(len(matrix) + 2) * trace + UNDERFLOW_ALLOWANCE


# Making proofs. No check calls what follows, so it need not be trusted.


def find_eigenvalue_bound(matrix: Floats, error: float = 0.0, estimate: float | None = None) -> float:
    """A number just above λ_max that `proves_eigenvalue_bound` accepts, on other machines too.

    An `estimate` of λ_max saves computing one.
    """
    largest = float(np.linalg.eigvalsh(matrix)[-1]) if estimate is None else estimate
    factorisation_error = _factorisation_error(matrix, largest)
    # The check takes both allowances off the bound, so nothing below this can pass.
    least = largest + error + factorisation_error
    # The margin is for the errors that really occur, which are far smaller than their allowances.
    size = abs(largest) + float(np.abs(matrix).max())
    margin = error / 2 + factorisation_error / 16 + gamma(8) * size
    while margin < LARGEST_ENTRY:
        if proves_eigenvalue_bound(matrix, error, least + margin):
            # A second margin, since another machine rounds differently.
            return least + 2 * margin
        margin *= 4
    raise ArithmeticError("the matrix is too badly scaled for a proof")
