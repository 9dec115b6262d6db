"""θ, θ′ and θ⁺ as a semidefinite program."""

import numpy as np

from thetabound.model.arrays import Floats, Mask
from thetabound.model.cut import Cut
from thetabound.sdp.program import Program


def theta_program(
    compatible: Mask,
    sqrt_weights: Floats,
    nonnegative: bool,
    cuts: tuple[Cut, ...] = (),
    *,
    nonpositive: bool = False,
) -> Program:
    """max sᵀXs over X ⪰ 0 with trace 1, zero on incompatible pairs. `sqrt_weights` is s = √w.

    That is θ. `nonnegative` adds X ≥ 0, for θ′. `nonpositive` lets incompatible pairs be negative, for θ⁺.
    """
    free = compatible | np.eye(len(sqrt_weights), dtype=np.bool_)
    scale = np.maximum(sqrt_weights, 0.1 * sqrt_weights.max())
    return Program(
        np.outer(sqrt_weights, sqrt_weights), free, nonnegative, "trace", cuts, scale, nonpositive=nonpositive
    )
