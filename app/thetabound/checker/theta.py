"""The spectral proof behind θ, θ′ and cved, on the clique side.

With s = √w, let M = ssᵀ + K + Y, where K is a nonnegative sum of cuts and Y ≥ 0 on the diagonal and on every
edge. For x = s on a clique of weight W and zero elsewhere, xᵀMx ≥ W² and xᵀx = W. So W ≤ λ_max(M).
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from thetabound.certificate.reading import packed, require, symmetric
from thetabound.checker.cuts import checked_cuts, cut_sum, require_only_cycle, written_cuts
from thetabound.checker.rounding import float_down, float_up, gamma
from thetabound.checker.spectrum import find_eigenvalue_bound, norm_bound, proves_eigenvalue_bound
from thetabound.model.arrays import Floats, Mask
from thetabound.model.cut import Cut

# Raising a weight only raises a bound. This floor keeps the scaled weights clear of underflow.
_LEAST_SCALED_WEIGHT = 2.0**-200


def scaled_sqrt_weights(weights: Floats) -> tuple[Floats, Fraction]:
    """√(w / unit) and the unit: the power of two that brings the largest weight into [1, 2)."""
    exponent = math.frexp(float(weights.max()))[1] - 1
    with np.errstate(under="ignore"):
        scaled = np.maximum(np.ldexp(weights, -exponent), _LEAST_SCALED_WEIGHT)
    return np.sqrt(scaled), Fraction(2) ** exponent


def make_proof(
    weights: Floats,
    entries: Floats,
    cuts: Iterable[Cut],
    multipliers: Iterable[float],
    estimate: float | None = None,
) -> tuple[float, dict[str, Any]]:
    """The bound that Y = `entries` and these cuts give, and its proof. `estimate` is λ_max(M), scaled."""
    sqrt_weights, unit = scaled_sqrt_weights(weights)
    used = [(cut, float(weight)) for cut, weight in zip(cuts, multipliers, strict=True) if weight > 0]
    ceiling = find_eigenvalue_bound(*_matrix(sqrt_weights, entries, used), estimate)
    written = written_cuts([cut for cut, _ in used], [weight for _, weight in used])
    return float_up(Fraction(ceiling) * unit), {"method": "spectral", "Y": packed(entries), "cuts": written}


def check_proof(compatible: Mask, weights: Floats, proof: Any, value: float, name: str = "cved") -> bool:
    """Whether `proof` shows that the bound `name` is at most `value`. Weights must be positive.

    Raises Rejected if the proof is malformed, or uses more than that bound allows.
    """
    order = len(weights)
    require(order > 0, "a spectral proof needs a vertex of positive weight")
    sqrt_weights, unit = scaled_sqrt_weights(weights)
    entries = symmetric(proof, "Y", order)
    require(np.abs(entries).max() < 2.0**60, "Y is too large")
    constrained = entries[compatible | np.eye(order, dtype=np.bool_)]
    require((constrained >= 0).all(), "Y is negative on the diagonal or on a compatible pair")
    require(name != "theta" or not constrained.any(), "for theta, Y must be zero on every compatible pair")
    cuts = list(checked_cuts(proof, order))
    require(name not in ("theta", "theta_prime") or not cuts, f"{name} allows no cuts")
    if name == "cved_cycle":
        require_only_cycle(cuts, sqrt_weights)
    ceiling = float_down(max(min(Fraction(value) / unit, Fraction(2**59)), Fraction(0)))
    return proves_eigenvalue_bound(*_matrix(sqrt_weights, entries, cuts), ceiling)


def _matrix(sqrt_weights: Floats, entries: Floats, cuts: list[tuple[Cut, float]]) -> tuple[Floats, float]:
    """M as computed, and a bound on its distance from the exact M in the 2-norm."""
    matrix = np.outer(sqrt_weights, sqrt_weights)
    error = gamma(6) * (float(sqrt_weights @ sqrt_weights) + norm_bound(np.abs(entries, dtype=np.float64)))
    if cuts:
        total, cut_error = cut_sum(cuts, len(sqrt_weights))
        matrix += total
        error += 2 * cut_error  # Twice, to cover its share of the rounding in the two sums here.
    matrix += entries
    return matrix, error
