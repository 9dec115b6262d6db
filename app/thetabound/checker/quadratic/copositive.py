"""The spectral proof behind cop, cved, dcd, nowak and cop_dual.

Let R be a matrix with xᵀRx ≥ 0 at every feasible x, and M = (λE − Q)/unit + R. Since ‖x‖ ≤ 1 on the simplex,
xᵀQx ≥ λ − unit·max(0, λ_max(M)). R is a sum of these parts, each of which may be absent:

    N     a nonnegative matrix
    u     a nonnegative vector, as ueᵀ + euᵀ
    P     a semidefinite matrix, as (p_ii + p_jj)/2 − p_ij
    cuts  a nonnegative sum of cuts
    L     any matrix, as LᵀB + BᵀL, where Bx = 0 says that Ay = b
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from thetabound.certificate.reading import Rejected, floats, number, require, symmetric
from thetabound.checker.cuts import checked_cuts, cut_sum, require_only_cycle
from thetabound.checker.quadratic.reduction import Reduction
from thetabound.checker.rounding import float_down, gamma
from thetabound.checker.spectrum import find_eigenvalue_bound, norm_bound, proves_eigenvalue_bound
from thetabound.model.arrays import Floats
from thetabound.model.quadratic import Domain, Polytope

ALLOWED_PARTS = {
    "dcd": {"u", "P"},
    "nowak": {"N", "u", "P"},
    "cop": {"N", "u", "P"},
    "cved_cycle": {"N", "u", "P", "cuts"},
    "cved": {"N", "u", "P", "cuts"},
    "cop_dual": {"N", "u", "P", "L"},
}
_SMALLEST_DOUBLE = 2.0**-1074


def make_proof(reduction: Reduction, domain: Domain, proof: Mapping[str, Any]) -> float:
    """The lower bound that `proof` gives. It holds the `level` λ and the parts of R."""
    ceiling = max(0.0, find_eigenvalue_bound(*_matrix(reduction, domain, proof)))
    loss = Fraction(ceiling) * Fraction(reduction.unit) + Fraction(reduction.error)
    return float_down(Fraction(proof["level"]) - loss)


def check_proof(reduction: Reduction, domain: Domain, proof: Any, value: float, name: str) -> bool:
    """Whether `proof` shows that the bound `name` is at least `value`."""
    for part in ("N", "u", "P", "cuts", "L"):
        require(part not in proof or part in ALLOWED_PARTS.get(name, ()), f"{name} allows no {part}")
    if name == "cved_cycle" and "cuts" in proof:
        require_only_cycle(checked_cuts(proof, len(reduction.matrix)), np.ones(len(reduction.matrix)))
    room = Fraction(number(proof, "level")) - Fraction(reduction.error) - Fraction(value)
    ceiling = float_down(max(min(room / Fraction(reduction.unit), Fraction(2**59)), Fraction(-1)))
    return ceiling >= 0 and proves_eigenvalue_bound(*_matrix(reduction, domain, proof), ceiling)


def equations(reduction: Reduction, polytope: Polytope) -> Floats:
    """B = AD − beᵀ, as computed."""
    assert reduction.lengths is not None
    return polytope.rows * reduction.lengths - polytope.sides[:, None]


def _matrix(reduction: Reduction, domain: Domain, proof: Any) -> tuple[Floats, float]:
    """M as computed, and a bound on its distance from the exact M in the 2-norm."""
    order = len(reduction.matrix)
    with np.errstate(all="ignore"):  # What overflows is not finite, and so proves nothing.
        matrix = (number(proof, "level") - reduction.matrix) / reduction.unit
        size, error = norm_bound(np.abs(matrix)), 0.0
        if "N" in proof:
            entries = symmetric(proof, "N", order)
            require((entries >= 0).all(), "N has a negative entry")
            matrix += entries
            size += norm_bound(entries)
        if "u" in proof:
            vector = floats(proof, "u", (order,))
            require((vector >= 0).all(), "u has a negative entry")
            matrix += vector + vector[:, None]
            size += 2 * order * float(vector.max())
        if "P" in proof:
            concave = symmetric(proof, "P", order)
            require(proves_eigenvalue_bound(-concave, 0.0, 0.0), "P is not proven to be semidefinite")
            matrix += (concave.diagonal() + concave.diagonal()[:, None]) / 2 - concave
            size += 2 * order * float(np.abs(concave).max())
        if "cuts" in proof:
            total, cut_error = cut_sum(checked_cuts(proof, order), order)
            matrix += total
            error += 2 * cut_error
        if "L" in proof:
            total, price_error = _vanishing(reduction, domain, proof)
            matrix += total
            error += price_error
        return matrix, error + gamma(10) * size


def _vanishing(reduction: Reduction, domain: Domain, proof: Any) -> tuple[Floats, float]:
    if not isinstance(domain, Polytope) or reduction.lengths is None:
        raise Rejected("L needs a polytope Ay = b")
    kernel_multipliers = floats(proof, "L", domain.rows.shape)
    half = kernel_multipliers.T @ equations(reduction, domain)
    reach = np.abs(domain.rows) * reduction.lengths + np.abs(domain.sides)[:, None]
    # The rounding in D, in B, in the product and in the later sums, and an underflow in B.
    errors = np.abs(kernel_multipliers).T @ (
        gamma(len(kernel_multipliers) + 12) * reach + 4 * _SMALLEST_DOUBLE
    )
    return half + half.T, norm_bound(errors + errors.T)
