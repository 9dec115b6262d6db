"""The primal proof of a lower bound on θ⁺, θ or θ′, on the clique side.

Let s = √w. Each of the three is the maximum of sᵀPs / tr P over the nonzero P ⪰ 0 with these entries:

    θ⁺   P_ij ≤ 0 on incompatible pairs;
    θ    P_ij = 0 on incompatible pairs;
    θ′   P_ij = 0 on incompatible pairs, and P_ij ≥ 0 on the others.

So any such P proves a lower bound. The proof holds a matrix `X` and a number `shift`, and P = X + shift · I.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from thetabound.certificate.reading import field, number, packed_sparsely, require, symmetric
from thetabound.checker.rounding import UNDERFLOW_ALLOWANCE, float_down, gamma, sum_up
from thetabound.checker.spectrum import find_eigenvalue_bound, proves_eigenvalue_bound
from thetabound.checker.theta import LEAST_SCALED_WEIGHT, scaled_weights
from thetabound.model.arrays import Floats, Mask


class _Allowed(NamedTuple):
    """Where P may be negative, off its diagonal. It is never positive on an incompatible pair."""

    negative_on_compatible: bool
    negative_on_incompatible: bool


_ALLOWED = {
    "theta_plus": _Allowed(negative_on_compatible=True, negative_on_incompatible=True),
    "theta": _Allowed(negative_on_compatible=True, negative_on_incompatible=False),
    "theta_prime": _Allowed(negative_on_compatible=False, negative_on_incompatible=False),
}


def check_lower_proof(compatible: Mask, weights: Floats, proof: Any, value: float, name: str) -> bool:
    """Whether `proof` shows that the relaxation `name` is at least `value`. Weights must be positive.

    Raises Rejected if the proof is malformed, or if its matrix has an entry that the relaxation forbids.
    """
    require(name in _ALLOWED, f"{name} cannot have a lower end")
    require(field(proof, "method") == "primal", f"the lower end of {name} names an unknown method")
    require(len(weights) > 0, "a primal proof needs a vertex of positive weight")
    matrix = symmetric(proof, "X", len(weights))
    shift = number(proof, "shift")
    _require_allowed_entries(name, matrix, compatible)
    # P ⪰ 0 if λ_max(−X) ≤ shift. Negating is exact, so the matrix has no error.
    if not proves_eigenvalue_bound(-matrix, 0.0, shift):
        return False
    return Fraction(value) <= _objective_from_below(weights, matrix, shift)


def _require_allowed_entries(name: str, matrix: Floats, compatible: Mask) -> None:
    incompatible = ~(compatible | np.eye(len(matrix), dtype=np.bool_))
    require((matrix[incompatible] <= 0).all(), "X is positive on an incompatible pair")
    if not _ALLOWED[name].negative_on_incompatible:
        require((matrix[incompatible] >= 0).all(), f"for {name}, X must be zero on every incompatible pair")
    if not _ALLOWED[name].negative_on_compatible:
        require((matrix[compatible] >= 0).all(), f"for {name}, X must not be negative on a compatible pair")


def _objective_from_below(weights: Floats, matrix: Floats, shift: float) -> Fraction:
    """A lower bound on the relaxation: at most sᵀPs / tr P, for P = matrix + shift · I ≻ 0.

    Every sum is rounded only once, so all machines get the same answer.
    """
    scaled, scale = scaled_weights(weights)
    # Tiny weights become zero. That is safe for a lower bound: lowering a weight never raises an optimum.
    scaled[scaled < LEAST_SCALED_WEIGHT] = 0.0
    sqrt_weights = np.sqrt(scaled)

    # sᵀPs = Σ X_ij s_i s_j + Σ shift · w_i.
    with np.errstate(under="ignore"):
        terms = np.append(matrix * np.outer(sqrt_weights, sqrt_weights), shift * scaled)
    terms = terms[terms != 0]
    # 5 roundings: two square roots, their product, the product with X_ij, and the sum.
    error = gamma(5) * math.fsum(np.abs(terms)) + UNDERFLOW_ALLOWANCE
    objective = Fraction(math.fsum(terms)) - Fraction(error)

    # This is positive, since P was proven definite. If `objective` is negative, the bound is true anyway.
    trace = sum_up([*matrix.diagonal().tolist(), *[shift] * len(matrix)])
    return objective / Fraction(trace) * scale


# Making proofs. No check calls what follows, so it need not be trusted.


def make_lower_proof(
    compatible: Mask, weights: Floats, matrix: Floats, name: str
) -> tuple[float, dict[str, Any]]:
    """A lower bound on the relaxation `name` and its proof, from a nearly feasible X of any trace."""
    matrix, shift = feasible_point(compatible, matrix, name)
    value = float_down(_objective_from_below(weights, matrix, shift))
    return value, {"method": "primal", "X": packed_sparsely(matrix), "shift": shift}


def feasible_point(compatible: Mask, matrix: Floats, name: str) -> tuple[Floats, float]:
    """An X near `matrix` with the entries that `name` allows, and a shift that makes X + shift · I ≻ 0."""
    order = len(matrix)
    size = float(np.abs(matrix).max())
    if not 0 < size < math.inf:
        # A solver that was stopped at once may have nothing to offer. The identity is always feasible.
        matrix, size = np.eye(order), 1.0
    matrix = np.asarray(matrix, dtype=np.float64) / size
    matrix = (matrix + matrix.T) / 2

    incompatible = ~(compatible | np.eye(order, dtype=np.bool_))
    matrix[incompatible & (matrix > 0)] = 0.0
    if not _ALLOWED[name].negative_on_incompatible:
        matrix[incompatible] = 0.0
    if not _ALLOWED[name].negative_on_compatible:
        matrix[compatible & (matrix < 0)] = 0.0

    # A negative shift takes back a solver's own margin. Half the trace stays, or rounding would swamp it.
    least_shift = -float(matrix.trace()) / (2 * order)
    return matrix, max(find_eigenvalue_bound(-matrix), least_shift)
