"""Writes the low-rank solver's points as proofs, with the values that the checker will accept."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from thetabound.bounding.certified import CertifiedBound, LowerEnd
from thetabound.checker.rounding import float_down, float_up
from thetabound.checker.sparse_lower_end import factor_bound
from thetabound.checker.sparse_theta import sparse_bound
from thetabound.checker.theta import scaled_sqrt_weights
from thetabound.graphs.sparse_proof.ordering import Factorisation
from thetabound.model.arrays import Floats, Ints
from thetabound.sdp.low_rank.dual import DualPoint
from thetabound.sdp.low_rank.primal import PrimalPoint

# Another machine rounds differently. A value leaves this many of the checker's own allowances for that.
SPARE_ALLOWANCES = 2
# Lanczos can miss the least eigenvalue. The shift then grows by this factor until the factorisation succeeds.
SHIFT_GROWTH = 3
# From this tolerance up, a lower end's vectors are written in single precision.
SINGLE_PRECISION_TOLERANCE = 1e-4


def upper_proof(
    edges: Ints,
    weights: Floats,
    kept_edges: Ints,
    dual: DualPoint,
    solver_weights: Floats,
    factorisation: Factorisation,
    poll: Callable[[], None],
) -> CertifiedBound:
    """The solver's edges are those of `edges` with the indices `kept_edges`. Z is zero on the others."""
    # The solver's weights may be higher. With D = √(w / its w) ≤ 1, DZD proves as much for the true ones.
    ratios = np.minimum(scaled_sqrt_weights(weights)[0] / np.sqrt(solver_weights), 1)
    entries = dual.entries * ratios[dual.constraints.first] * ratios[dual.constraints.second]
    edge_count = dual.constraints.edge_count
    on_edges = np.zeros(len(edges))
    on_edges[kept_edges] = entries[:edge_count]
    used = edge_count + np.flatnonzero(entries[edge_count:])
    proof: dict[str, Any] = {
        "method": "sparse",
        "diagonal": dual.diagonal,
        "Z": on_edges,
        "pairs": dual.constraints.pairs[used].ravel(),
        "Z_pairs": entries[used],
        "order": factorisation.order,
        "blocks": factorisation.blocks,
    }
    extra_shift = dual.shift / 2
    while (bound := sparse_bound(edges, weights, proof, "theta_prime", poll)) is None:
        proof["diagonal"] = dual.diagonal + extra_shift
        extra_shift *= SHIFT_GROWTH
    return CertifiedBound(float_up(bound.value * (1 + SPARE_ALLOWANCES * Fraction(bound.allowance))), proof)


def lower_proof(
    edges: Ints, weights: Floats, point: PrimalPoint, name: str, tolerance: float, poll: Callable[[], None]
) -> LowerEnd:
    precision = np.float32 if tolerance >= SINGLE_PRECISION_TOLERANCE else np.float64
    proof = {"method": "factor", "vectors": point.vectors.astype(precision), "shares": point.shares}
    value = factor_bound(edges, weights, proof, name, poll)
    # A product that rounds differently changes the value by about the rank times the degree, in roundoffs.
    degree = len(weights) if name == "theta_prime" else int(np.bincount(edges.ravel(), minlength=1).max())
    spare = Fraction(4 * point.vectors.shape[1] * (degree + 1) + 2 * len(weights), 2**53)
    return LowerEnd(float_down(value * (1 - spare)), proof)
