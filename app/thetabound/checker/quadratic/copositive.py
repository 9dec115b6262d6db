"""The spectral proof behind cop, cved, dcd, nowak and cop_dual.

Let R be a matrix with xᵀRx ≥ 0 at every feasible x, and M = (λE − Q)/unit + R. On the simplex xᵀEx = 1 and
‖x‖ ≤ 1, so

    xᵀQx = λ + unit·(xᵀRx − xᵀMx) ≥ λ − unit·max(0, λ_max(M)).

R is a sum of up to five parts. Each has a function below, which says why its xᵀRx is not negative.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from thetabound.certificate.reading import Rejected, floats, number, require, symmetric
from thetabound.checker.cuts import checked_cuts, cut_sum, require_only_cycle
from thetabound.checker.quadratic.reduction import SMALLEST_DOUBLE, Reduction
from thetabound.checker.rounding import float_down, gamma
from thetabound.checker.spectrum import find_eigenvalue_bound, norm_bound, proves_eigenvalue_bound
from thetabound.model.arrays import Floats
from thetabound.model.quadratic import Domain, Polytope

# Without these limits the value of a strong bound could pass for that of a weak one.
ALLOWED_PARTS = {
    "dcd": {"u", "P"},
    "nowak": {"N", "u", "P"},
    "cop": {"N", "u", "P"},
    "cved_cycle": {"N", "u", "P", "cuts"},
    "cved": {"N", "u", "P", "cuts"},
    "branch": {"N", "u", "P", "cuts"},
    "cop_dual": {"N", "u", "P", "L"},
}
# The eigenvalue check takes no larger bound. Lowering a bound only makes it harder to prove.
_LARGEST_EIGENVALUE = Fraction(2**59)


class _Term(NamedTuple):
    """One term of M as computed. Both of its allowances are in the 2-norm."""

    matrix: Floats
    # A bound on the term with all of its summands made positive. `computed_matrix` charges its rounding.
    size: float = 0.0
    # For a term that counts its own rounding: a bound on all the error that it brings to M.
    error: float = 0.0


def check_proof(reduction: Reduction, domain: Domain, proof: Any, value: float, name: str) -> bool:
    """Whether `proof` shows that the bound `name` is at least `value`. Its `level` is λ."""
    order = len(reduction.matrix)
    for part in ("N", "u", "P", "cuts", "L"):
        require(part not in proof or part in ALLOWED_PARTS[name], f"{name} allows no {part}")
    if name == "cved_cycle" and "cuts" in proof:
        require_only_cycle(checked_cuts(proof, order), np.ones(order))

    # value ≤ λ − error − unit·max(0, λ_max) holds if 0 ≤ t and λ_max ≤ t, for t = (λ − error − value)/unit.
    slack = Fraction(number(proof, "level")) - Fraction(reduction.error) - Fraction(value)
    if slack < 0:
        return False
    eigenvalue_bound = float_down(min(slack / Fraction(reduction.unit), _LARGEST_EIGENVALUE))
    return proves_eigenvalue_bound(*computed_matrix(reduction, domain, proof), eigenvalue_bound)


def computed_matrix(reduction: Reduction, domain: Domain, proof: Any) -> tuple[Floats, float]:
    """M as computed, and a bound on its distance from the exact M in the 2-norm."""
    with np.errstate(all="ignore"):  # What overflows is not finite, and so proves nothing.
        matrix = (number(proof, "level") - reduction.matrix) / reduction.unit
        size = norm_bound(np.abs(matrix))
        error = 0.0
        for term in _parts(reduction, domain, proof):
            matrix += term.matrix
            size += term.size
            error += term.error
    # At most two roundings within a term, five additions of terms, and three to spare.
    return matrix, error + gamma(10) * size


def equations(reduction: Reduction, polytope: Polytope) -> Floats:
    """B = AV − beᵀ, as computed. On the simplex, Bx = 0 says that Ay = b."""
    assert reduction.lengths is not None
    return polytope.rows * reduction.lengths - polytope.sides[:, None]


def _parts(reduction: Reduction, domain: Domain, proof: Any) -> Iterator[_Term]:
    order = len(reduction.matrix)
    if "N" in proof:
        yield _nonnegative_part(symmetric(proof, "N", order))
    if "u" in proof:
        yield _linear_part(floats(proof, "u", (order,)))
    if "P" in proof:
        yield _concave_part(symmetric(proof, "P", order))
    if "cuts" in proof:
        # Each cut is copositive. Its error is doubled, which more than covers the additions to M.
        total, error = cut_sum(checked_cuts(proof, order), order)
        yield _Term(total, error=2 * error)
    if "L" in proof:
        yield _vanishing_part(reduction, domain, proof)


def _nonnegative_part(entries: Floats) -> _Term:
    """xᵀNx ≥ 0 for N ≥ 0."""
    require((entries >= 0).all(), "N has a negative entry")
    return _Term(entries, size=norm_bound(entries))


def _linear_part(vector: Floats) -> _Term:
    """xᵀ(ueᵀ + euᵀ)x = 2uᵀx ≥ 0 for u ≥ 0."""
    require((vector >= 0).all(), "u has a negative entry")
    return _Term(vector + vector[:, None], size=2 * len(vector) * float(vector.max()))


def _concave_part(convex: Floats) -> _Term:
    """With r_ij = (p_ii + p_jj)/2 − p_ij, xᵀRx = Σ p_ii·x_i − xᵀPx ≥ 0 for P ⪰ 0, by Jensen's inequality."""
    require(proves_eigenvalue_bound(-convex, 0.0, 0.0), "P is not proven to be semidefinite")
    diagonal = convex.diagonal()
    matrix = (diagonal + diagonal[:, None]) / 2 - convex
    return _Term(matrix, size=2 * len(convex) * float(np.abs(convex).max()))


def _vanishing_part(reduction: Reduction, domain: Domain, proof: Any) -> _Term:
    """xᵀ(LᵀB + BᵀL)x = 0 for any L, since Bx = 0."""
    if not isinstance(domain, Polytope) or reduction.lengths is None:
        raise Rejected("L needs a polytope Ay = b")
    multipliers = floats(proof, "L", domain.rows.shape)
    half = multipliers.T @ equations(reduction, domain)

    sizes = np.abs(domain.rows) * reduction.lengths + np.abs(domain.sides)[:, None]
    roundings = (
        3  # An entry of B: the length, the product with it, and the difference.
        + len(multipliers)  # The product LᵀB, whose sums have a term for each row of A.
        + 2  # Adding the transpose, and adding that to M.
        + 7  # To spare.
    )
    # An entry of B may also have underflowed, and L magnifies that.
    errors = np.abs(multipliers).T @ (gamma(roundings) * sizes + 4 * SMALLEST_DOUBLE)
    return _Term(half + half.T, error=norm_bound(errors + errors.T))


# Making proofs. No check calls what follows, so it need not be trusted.


def make_proof(reduction: Reduction, domain: Domain, proof: Mapping[str, Any]) -> float:
    """A lower bound that `check_proof` accepts for this `level` and these parts of R."""
    largest = max(0.0, find_eigenvalue_bound(*computed_matrix(reduction, domain, proof)))
    loss = Fraction(largest) * Fraction(reduction.unit) + Fraction(reduction.error)
    return float_down(Fraction(proof["level"]) - loss)
