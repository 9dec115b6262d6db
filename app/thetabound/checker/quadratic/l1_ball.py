"""The proof behind Nesterov's bound (79) on the ℓ1 ball, for c = 0.

If S + C ⪰ 0, then yᵀCy ≥ −yᵀSy. If S ⪰ 0, then yᵀSy is convex, and so is greatest at a vertex of the unit
ball, where it is some s_ii. So yᵀCy ≥ −max s_ii.
"""

from fractions import Fraction

import numpy as np

from thetabound.checker.quadratic.reduction import Reduction
from thetabound.checker.rounding import float_down, gamma
from thetabound.checker.spectrum import norm_bound, proves_eigenvalue_bound
from thetabound.model.arrays import Floats

_LARGEST_LOSS = Fraction(1e308)


def scaled_block(reduction: Reduction) -> Floats:
    """radius²·C in the reduction's unit. Since c = 0, Q is exactly [[B, −B], [−B, B]] for this block B."""
    half = len(reduction.matrix) // 2
    return reduction.matrix[:half, :half] / reduction.unit


def l1_bound(reduction: Reduction, convex: Floats) -> float | None:
    """The bound that S = `convex` gives, or None if it is not proven to be feasible."""
    with np.errstate(all="ignore"):  # What overflows is not finite, and so proves nothing.
        total = convex + scaled_block(reduction)
        # One rounding in the sum, and one to spare.
        error = gamma(2) * norm_bound(np.abs(total))
    if not proves_eigenvalue_bound(-convex, 0.0, 0.0):
        return None
    if not proves_eigenvalue_bound(-total, error, 0.0):
        return None
    loss = Fraction(convex.diagonal().max()) * Fraction(reduction.unit) + Fraction(reduction.error)
    # No entry of Q is as low as −10³⁰⁸, so that is a bound too.
    return float_down(-min(loss, _LARGEST_LOSS))
