"""The sparse proof of an upper bound on θ⁺, θ or θ′, on the stable set side.

Let s ≥ √w. Each of the three is at most the maximum of sᵀXs over some matrices X ⪰ 0 of trace 1.
The proof is a number d and a sparse symmetric Z with a zero diagonal. The bound's name limits the signs of
Z, so that Z • X ≤ 0 for every feasible X. If the arrow matrix

    [ dI + Z   s ]
    [   sᵀ     t ]

is positive semidefinite, then ssᵀ ⪯ t (dI + Z). So sᵀXs ≤ t (d + Z • X) ≤ td.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from thetabound.certificate.reading import floats, indices, number, require
from thetabound.checker.sparse_cholesky import LowerTriangle, eliminate
from thetabound.checker.theta import scaled_sqrt_weights
from thetabound.model.arrays import Floats, Ints

# The bounds that are at most θ′, whose X is nonnegative.
_NONNEGATIVE = ("theta_prime", "cved_cycle", "cved", "branch")


class SparseBound(NamedTuple):
    value: Fraction
    # The share of the value that is an allowance for rounding.
    allowance: float


def check_sparse_proof(
    edges: Ints, weights: Floats, proof: Any, value: float, name: str, poll: Callable[[], None] = lambda: None
) -> bool:
    """Whether `proof` shows that the bound `name` is at most `value`. Weights must be positive.

    `edges` are the pairs that cannot be chosen together, as sorted rows i < j.
    Raises Rejected if the proof is malformed, or uses more than that bound allows.
    """
    bound = sparse_bound(edges, weights, proof, name, poll)
    return bound is not None and bound.value <= value


def sparse_bound(
    edges: Ints, weights: Floats, proof: Any, name: str, poll: Callable[[], None]
) -> SparseBound | None:
    """The bound that `proof` gives, or None if dI + Z cannot be factorised."""
    order = len(weights)
    require(order > 0, "a sparse proof needs a vertex of positive weight")
    pairs, entries = _allowed_entries(edges, order, proof, name)
    diagonal = number(proof, "diagonal")
    places, block_ends = _elimination_order(proof, order)

    sqrt_weights, scale = scaled_sqrt_weights(weights)
    # The last row and column are divided by a power of two near ‖s‖, so that all rows are of like size.
    divisor = 2 ** (math.frexp(float(sqrt_weights @ sqrt_weights))[1] // 2)
    border = np.nextafter(sqrt_weights, np.inf) / divisor
    ends = places[pairs]
    arrow = LowerTriangle(
        rows=np.concatenate([ends.max(axis=1), places, np.full(order, order)]),
        columns=np.concatenate([ends.min(axis=1), places, places]),
        values=np.concatenate([entries, np.full(order, diagonal), border]),
    )
    elimination = eliminate(arrow, block_ends, poll)
    if elimination is None:
        return None

    # The arrow matrix was factorised with 0 for t. It is semidefinite with these in place of d and t.
    diagonal_error, corner_error = float(elimination.errors[:-1].max()), float(elimination.errors[-1])
    safe_diagonal = Fraction(diagonal) + Fraction(diagonal_error)
    safe_corner = Fraction(corner_error) - Fraction(elimination.corner)
    allowance = Fraction(diagonal_error) / safe_diagonal + Fraction(corner_error) / safe_corner
    return SparseBound(safe_diagonal * safe_corner * divisor**2 * scale, float(allowance))


def _allowed_entries(edges: Ints, order: int, proof: Any, name: str) -> tuple[Ints, Floats]:
    """The pairs on which Z is not zero, and its entries there."""
    require(name in ("theta_plus", "theta", *_NONNEGATIVE), f"{name} cannot have a sparse proof")
    on_edges = floats(proof, "Z", (len(edges),))
    if name == "theta_plus":
        # Its X may be negative on an edge.
        require((on_edges >= 0).all(), "for theta_plus, Z must not be negative")

    on_pairs = floats(proof, "Z_pairs", (None,))
    pairs = indices(proof, "pairs", order, (2 * len(on_pairs),)).reshape(-1, 2)
    require(name in _NONNEGATIVE or len(pairs) == 0, f"for {name}, Z must be zero on every compatible pair")
    require((on_pairs <= 0).all(), "Z is positive on a compatible pair")
    require((pairs[:, 0] < pairs[:, 1]).all(), "a pair must list its smaller vertex first")

    pairs, entries = np.concatenate([edges, pairs]), np.concatenate([on_edges, on_pairs])
    keys = np.sort(pairs[:, 0] * order + pairs[:, 1])
    require((np.diff(keys) > 0).all(), "a pair is an edge, or is listed twice")
    return pairs[entries != 0], entries[entries != 0]


def _elimination_order(proof: Any, order: int) -> tuple[Ints, Ints]:
    """Each vertex's row in the factorisation, and the rows at which its blocks end."""
    vertices = indices(proof, "order", order, (order,))
    require((np.bincount(vertices, minlength=order) == 1).all(), "an order repeats a vertex")
    sizes = indices(proof, "blocks", order + 1)
    require((sizes > 0).all() and sizes.sum() == order, "the blocks do not divide the vertices")
    return np.argsort(vertices), sizes.cumsum()
