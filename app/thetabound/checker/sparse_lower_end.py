"""The proof of a lower bound on θ⁺, θ or θ′ by a factor: one short vector v_i for each vertex.

This is on the stable set side. Unit vectors u_i that are orthogonal on every edge give θ ≥ Σ w_i ⟨e, u_i⟩²,
where e is the first axis. The same holds for θ′ if also ⟨e, u_i⟩ ≥ 0 and ⟨u_i, u_j⟩ ≥ 0 throughout.

The v_i need only be nearly orthogonal. A pair whose product p = ⟨v_i, v_j⟩ is not allowed gets an axis of its
own, on which v_i is √(|p| a_i / a_j) and v_j is ∓√(|p| a_j / a_i), for any positive `shares` a. That makes
their product zero, and changes no other. With u_i along the lengthened v_i,

    ⟨e, u_i⟩² = ⟨e, v_i⟩² / (‖v_i‖² + a_i Σ_j |p_ij| / a_j).
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from thetabound.certificate.reading import floats, require
from thetabound.checker.rounding import gamma, sum_down
from thetabound.checker.theta import LEAST_SCALED_WEIGHT, scaled_weights
from thetabound.model.arrays import Floats, Ints

# Shares lie between this and its inverse.
LARGEST_SHARE = 2.0**40
# Smaller entries count as zero. With the other limits, this rules out underflow in all but the last product.
LEAST_ENTRY = 2.0**-100
# Products are formed for about this many numbers at a time.
BATCH = 2**21


def check_sparse_lower_end(
    edges: Ints, weights: Floats, proof: Any, value: float, name: str, poll: Callable[[], None] = lambda: None
) -> bool:
    """Whether `proof` shows that the relaxation `name` is at least `value`. Weights must be positive.

    `edges` are the pairs that cannot be chosen together, as rows i < j. Raises Rejected if it is malformed.
    """
    return value <= factor_bound(edges, weights, proof, name, poll)


def factor_bound(edges: Ints, weights: Floats, proof: Any, name: str, poll: Callable[[], None]) -> Fraction:
    """The lower bound that `proof` gives."""
    require(name in ("theta_plus", "theta", "theta_prime"), f"{name} cannot have a lower end")
    order = len(weights)
    vectors, shares = floats(proof, "vectors", (order, None)), floats(proof, "shares", (order,))
    require(vectors.size > 0 and np.abs(vectors).max() <= 2, "the vectors are empty or too long")
    require(((shares >= 1 / LARGEST_SHARE) & (shares <= LARGEST_SHARE)).all(), "a share is out of range")
    vectors[np.abs(vectors) < LEAST_ENTRY] = 0.0
    rank = vectors.shape[1]

    squares = np.einsum("ij,ij->i", vectors, vectors)
    lengths = np.sqrt(squares)
    # Σ_j |p_ij| / a_j. A computed product is off by at most γ_r ‖v_i‖ ‖v_j‖.
    first, second = edges.T
    products = _edge_products(edges, vectors, poll)
    # For θ′ the negative products are counted further down, with those of all other pairs.
    sizes = np.maximum(products, 0) if name == "theta_prime" else np.abs(products)
    sizes += gamma(rank) * lengths[first] * lengths[second]
    loads = np.zeros(order)
    loads += np.bincount(first, sizes / shares[second], order)
    loads += np.bincount(second, sizes / shares[first], order)
    if name == "theta_prime":
        require((vectors[:, 0] >= 0).all(), "for theta_prime, no vector may start with a negative number")
        loads += _obtuse_loads(vectors, shares, poll) + gamma(rank) * lengths * (lengths / shares).sum()

    scaled, scale = scaled_weights(weights)
    # Tiny weights become zero. That is safe for a lower bound: lowering a weight never raises an optimum.
    used = (scaled >= LEAST_SCALED_WEIGHT) & (vectors[:, 0] != 0)
    terms = scaled[used] * vectors[used, 0] ** 2 / (squares + shares * loads)[used]
    # A term has only sums of positive numbers: at most r roundings in a square, and 2n + 8 elsewhere.
    return Fraction(sum_down(terms.tolist())) * (1 - Fraction(gamma(rank + 2 * order + 8))) * scale


def _edge_products(edges: Ints, vectors: Floats, poll: Callable[[], None]) -> Floats:
    products = np.empty(len(edges))
    step = max(1, BATCH // vectors.shape[1])
    for start in range(0, len(edges), step):
        poll()
        first, second = edges[start : start + step].T
        products[start : start + step] = np.einsum("ij,ij->i", vectors[first], vectors[second])
    return products


def _obtuse_loads(vectors: Floats, shares: Floats, poll: Callable[[], None]) -> Floats:
    """Σ_j |p_ij| / a_j over all of the negative products."""
    loads = np.zeros(len(vectors))
    step = max(1, BATCH // len(vectors))
    for start in range(0, len(vectors), step):
        poll()
        batch = slice(start, start + step)
        loads[batch] = np.maximum(-(vectors[batch] @ vectors.T), 0) @ (1 / shares)
    return loads
