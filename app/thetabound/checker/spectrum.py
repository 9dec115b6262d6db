"""Proofs about extreme eigenvalues, by Cholesky factorisation with an a-priori error bound.

If the floating-point factorisation of a symmetric B of order n runs to its end, then
λ_min(B) ≥ −γ_{n+1}/(1 − γ_{n+1}) · tr B, whatever the order of the sums
(Rump, "Verification of positive definiteness", BIT 46, 2006).
"""

import math

import numpy as np

from thetabound.checker.rounding import UNDERFLOW_ALLOWANCE, down, gamma, up
from thetabound.model.arrays import Floats

# The underflow allowance holds only while entries stay below this.
_LARGEST_ENTRY = 2.0**60


def proves_eigenvalue_bound(matrix: Floats, error: float, ceiling: float) -> bool:
    """Whether it is proven that λ_max(M) ≤ `ceiling` for every symmetric M with ‖M − `matrix`‖₂ ≤ `error`.

    Only the lower triangle is read. Scale the problem so that its entries are near 1.
    """
    order = len(matrix)
    if order == 0:
        return True
    if not (
        np.abs(matrix).max() < _LARGEST_ENTRY and abs(ceiling) < _LARGEST_ENTRY and 0 <= error < math.inf
    ):
        return False
    shift = down(ceiling - up(error + _factorisation_error(matrix, ceiling)))
    shifted = np.negative(matrix, dtype=np.float64)
    np.fill_diagonal(shifted, np.nextafter(shift + shifted.diagonal(), -np.inf))
    try:
        return bool(np.isfinite(np.linalg.cholesky(shifted).diagonal()).all())
    except np.linalg.LinAlgError:
        return False


def find_eigenvalue_bound(matrix: Floats, error: float = 0.0, estimate: float | None = None) -> float:
    """A number just above λ_max that can be proven, with room for another machine's rounding.

    An `estimate` of λ_max saves computing one.
    """
    top = float(np.linalg.eigvalsh(matrix)[-1]) if estimate is None else estimate
    size = abs(top) + float(np.abs(matrix).max())
    margin = 2 * (error + _factorisation_error(matrix, top) + gamma(len(matrix) + 8) * size)
    while math.isfinite(margin) and margin < _LARGEST_ENTRY:
        if proves_eigenvalue_bound(matrix, error, top + margin):
            return top + 2 * margin
        margin *= 4
    raise ArithmeticError("the matrix is too badly scaled for a proof")


def norm_bound(magnitudes: Floats) -> float:
    """An upper bound on ‖M‖₂ for every symmetric M with |M| ≤ `magnitudes`, entry by entry."""
    return float(magnitudes.sum(axis=1).max(initial=0.0)) * (1 + gamma(len(magnitudes)))


def _factorisation_error(matrix: Floats, ceiling: float) -> float:
    trace = float(np.abs(ceiling - matrix.diagonal().astype(np.float64)).sum())
    return gamma(len(matrix) + 2) * trace + UNDERFLOW_ALLOWANCE
