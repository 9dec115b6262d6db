"""A convex function lies over its tangent, and at the minimum that is a proof with no SDP."""

from thetabound.model.arrays import Floats


def tangent(matrix: Floats, point: Floats) -> tuple[float, Floats]:
    """The λ and u ≥ 0 for which Q − λE − ueᵀ − euᵀ is semidefinite, if Q is convex on the simplex."""
    slopes = matrix @ point
    least = float(slopes.min())
    return 2 * least - float(point @ slopes), slopes - least
