"""The proof behind (79): if S ⪰ 0 and S + C ⪰ 0, then yᵀCy ≥ −yᵀSy ≥ −max s_ii on the unit ℓ1 ball."""

from fractions import Fraction

import numpy as np

from thetabound.checker.quadratic.reduction import Reduction
from thetabound.checker.rounding import float_down, gamma
from thetabound.checker.spectrum import norm_bound, proves_eigenvalue_bound
from thetabound.model.arrays import Floats


def scaled_block(reduction: Reduction) -> Floats:
    """radius²·C in the reduction's unit. It is the first block of (78), since c = 0."""
    half = len(reduction.matrix) // 2
    return reduction.matrix[:half, :half] / reduction.unit


def l1_bound(reduction: Reduction, convex: Floats) -> float | None:
    """The bound that S = `convex` gives, or None if it is not proven to be feasible."""
    total = convex + scaled_block(reduction)
    error = gamma(2) * norm_bound(np.abs(total))
    if not (proves_eigenvalue_bound(-convex, 0.0, 0.0) and proves_eigenvalue_bound(-total, error, 0.0)):
        return None
    loss = Fraction(convex.diagonal().max()) * Fraction(reduction.unit) + Fraction(reduction.error)
    return float_down(-min(loss, Fraction(1e308)))
