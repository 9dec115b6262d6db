"""The spectral proof of an upper bound on θ⁺, θ, θ′ or cved, on the clique side.

Let s = √w. Each of these relaxations is the maximum of sᵀXs over some matrices X ⪰ 0 of trace 1. The proof is

    M = ssᵀ + K + Y,

where K is a nonnegative sum of cuts and Y is symmetric. The bound's name limits K and the signs of Y, so that
K • X ≥ 0 and Y • X ≥ 0 for every feasible X. Then sᵀXs ≤ M • X ≤ λ_max(M).

A clique of weight W gives the feasible point X = xxᵀ / W, where x is s on the clique and zero elsewhere.
There sᵀXs = W. So each of these proofs also shows that no clique weighs more than λ_max(M).
"""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np

from thetabound.certificate.reading import listed, packed, require, symmetric
from thetabound.checker.cuts import checked_cuts, cut_sum, require_only_cycle, written_cuts
from thetabound.checker.rounding import float_down, float_up, gamma
from thetabound.checker.spectrum import (
    LARGEST_ENTRY,
    find_eigenvalue_bound,
    norm_bound,
    proves_eigenvalue_bound,
)
from thetabound.model.arrays import Floats, Mask
from thetabound.model.cut import Cut

# Scaled weights under this are replaced, to keep their products clear of underflow.
LEAST_SCALED_WEIGHT = 2.0**-200


class _Allowed(NamedTuple):
    """What a proof may use. The diagonal counts among the compatible pairs."""

    # Y may be positive on compatible pairs only if the relaxation has X ≥ 0 there. It is never negative.
    positive_on_compatible: bool
    # Y may be positive on incompatible pairs only if the relaxation has X = 0 there, and not just X ≤ 0.
    positive_on_incompatible: bool
    cuts: Literal["none", "cycle", "any"]


_ALLOWED = {
    "theta_plus": _Allowed(positive_on_compatible=False, positive_on_incompatible=False, cuts="none"),
    "theta": _Allowed(positive_on_compatible=False, positive_on_incompatible=True, cuts="none"),
    "theta_prime": _Allowed(positive_on_compatible=True, positive_on_incompatible=True, cuts="none"),
    "cved_cycle": _Allowed(positive_on_compatible=True, positive_on_incompatible=True, cuts="cycle"),
    "cved": _Allowed(positive_on_compatible=True, positive_on_incompatible=True, cuts="any"),
    "branch": _Allowed(positive_on_compatible=True, positive_on_incompatible=True, cuts="any"),
}


def check_proof(
    compatible: Mask,
    weights: Floats,
    proof: Any,
    value: float,
    name: str = "cved",
    poll: Callable[[], None] = lambda: None,
) -> bool:
    """Whether `proof` shows that the bound `name` is at most `value`. Weights must be positive.

    Raises Rejected if the proof is malformed, or uses more than that bound allows. `poll` is called before
    each cut, and may abandon the check by raising an exception.
    """
    require(name in _ALLOWED, f"{name} cannot have a spectral proof")
    require(len(weights) > 0, "a spectral proof needs a vertex of positive weight")
    sqrt_weights, scale = scaled_sqrt_weights(weights)
    entries = symmetric(proof, "Y", len(weights))
    _require_allowed_entries(name, entries, compatible)
    matrix, error = spectral_matrix(sqrt_weights, entries, _allowed_cuts(name, proof, sqrt_weights, poll))
    if value <= 0:
        return False
    # Lowering the bound, to fit a double and the factorisation's range, only makes it harder to prove.
    scaled_value = min(Fraction(value) / scale, Fraction(LARGEST_ENTRY / 2))
    return proves_eigenvalue_bound(matrix, error, float_down(scaled_value))


def scaled_weights(weights: Floats) -> tuple[Floats, Fraction]:
    """w / scale, and the scale: the power of two that brings the largest weight into [1, 2).

    The division is exact unless it underflows, which leaves a weight far under LEAST_SCALED_WEIGHT.
    """
    exponent = math.frexp(float(weights.max()))[1] - 1
    with np.errstate(under="ignore"):
        return np.ldexp(weights, -exponent), Fraction(2) ** exponent


def scaled_sqrt_weights(weights: Floats) -> tuple[Floats, Fraction]:
    """s = √(w / scale) for an upper bound, and the scale.

    Tiny weights are raised. That is safe for an upper bound only: raising a weight never lowers an optimum.
    """
    scaled, scale = scaled_weights(weights)
    return np.sqrt(np.maximum(scaled, LEAST_SCALED_WEIGHT)), scale


def _require_allowed_entries(name: str, entries: Floats, compatible: Mask) -> None:
    require(np.abs(entries).max() < LARGEST_ENTRY, "Y is too large")
    together = compatible | np.eye(len(entries), dtype=np.bool_)
    require((entries[together] >= 0).all(), "Y is negative on the diagonal or on a compatible pair")
    if not _ALLOWED[name].positive_on_compatible:
        require((entries[together] <= 0).all(), f"for {name}, Y must be zero on every compatible pair")
    if not _ALLOWED[name].positive_on_incompatible:
        require((entries[~together] <= 0).all(), f"for {name}, Y must be at most zero on incompatible pairs")


def _allowed_cuts(
    name: str, proof: Any, sqrt_weights: Floats, poll: Callable[[], None]
) -> Iterator[tuple[Cut, float]]:
    """The proof's cuts with their multipliers. They come one at a time, since each may take much memory."""
    if _ALLOWED[name].cuts == "none":
        require(not listed(proof, "cuts"), f"{name} allows no cuts")
    for cut, multiplier in checked_cuts(proof, len(sqrt_weights), poll):
        if _ALLOWED[name].cuts == "cycle":
            require_only_cycle([(cut, multiplier)], sqrt_weights)
        yield cut, multiplier


def spectral_matrix(
    sqrt_weights: Floats, entries: Floats, cuts: Iterable[tuple[Cut, float]]
) -> tuple[Floats, float]:
    """M = ssᵀ + K + Y as computed, and a bound on its distance from the exact M in the 2-norm."""
    matrix, cut_error = cut_sum(cuts, len(sqrt_weights))
    matrix += np.outer(sqrt_weights, sqrt_weights)
    matrix += entries

    # s_i s_j passes through 5 roundings: two square roots, their product, and the two additions above.
    # The 2-norm of ssᵀ is sᵀs.
    weight_error = gamma(5) * float(sqrt_weights @ sqrt_weights)
    # Y_ij passes through 1: the last addition. K's share of both additions is counted by `cut_sum`.
    entry_error = gamma(1) * norm_bound(np.abs(entries, dtype=np.float64))
    return matrix, weight_error + entry_error + cut_error


# Making proofs. No check calls what follows, so it need not be trusted.


def make_proof(
    weights: Floats,
    entries: Floats,
    cuts: Iterable[Cut],
    multipliers: Iterable[float],
    estimate: float | None = None,
) -> tuple[float, dict[str, Any]]:
    """The bound that Y = `entries` and these cuts give, and its proof. `estimate` is λ_max(M), scaled."""
    sqrt_weights, scale = scaled_sqrt_weights(weights)
    pairs = zip(cuts, multipliers, strict=True)
    used = [(cut, float(multiplier)) for cut, multiplier in pairs if multiplier > 0]
    matrix, error = spectral_matrix(sqrt_weights, entries, used)
    value = float_up(Fraction(find_eigenvalue_bound(matrix, error, estimate)) * scale)
    written = written_cuts([cut for cut, _ in used], [multiplier for _, multiplier in used])
    return value, {"method": "spectral", "Y": packed(entries), "cuts": written}
