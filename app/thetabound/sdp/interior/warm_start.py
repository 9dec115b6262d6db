"""Moves a nearly optimal point from the boundary of the cones onto the central path.

S and Z are nearly complementary, so both can be read from the eigenvalues v of S − ρZ. Each v is split
into s > 0 and z > 0 with s − ρz = v and sz = μ. That changes little where |v| is large, so the point stays
nearly feasible. The slacks are split in the same way.
"""

from dataclasses import replace

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.sdp.interior.lmi import Point

# The new point's gap is this share of the old one's proven gap, which overstates its distance to the optimum.
GAP_SHARE = 0.1
# The slack may vanish at an optimum. ρ takes each matrix to be at least this large.
LEAST_NORM = 1e-2


def centred(point: Point, gap: float) -> Point:
    mean_gap = GAP_SHARE * gap / len(point.matrix)
    norm, dual_norm = (max(float(np.linalg.norm(m)), LEAST_NORM) for m in (point.matrix, point.dual_matrix))
    ratio = norm / dual_norm

    def split(values: Floats) -> tuple[Floats, Floats]:
        larger = (np.abs(values) + np.sqrt(values**2 + 4 * ratio * mean_gap)) / 2
        primal = np.where(values > 0, larger, ratio * mean_gap / larger)
        return primal, mean_gap / primal

    values, vectors = np.linalg.eigh(point.matrix - ratio * point.dual_matrix)
    root, dual_root = (vectors * np.sqrt(part) for part in split(values))
    slacks, dual_slacks = split(point.slacks - ratio * point.dual_slacks)
    return replace(
        point,
        matrix=root @ root.T,
        slacks=slacks,
        dual_matrix=dual_root @ dual_root.T,
        dual_slacks=dual_slacks,
    )
