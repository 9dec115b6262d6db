"""Turns nearly orthogonal vectors into a feasible point, whose value the gap is measured from.

checker/sparse_lower_end.py describes the repair. It adds d_i = a_i Σ_j |p_ij| / a_j to ‖v_i‖², summed over
the products p that are not allowed.
With x_i = ⟨v_i, e⟩ = ‖v_i‖², the value is Σ w_i x_i² / (x_i + d_i).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thetabound.checker.sparse_lower_end import LARGEST_SHARE
from thetabound.model.arrays import Floats, Ints
from thetabound.sdp.low_rank.constraints import Constraints

SHARE_ROUNDS = 4
# Products are formed for about this many pairs at a time.
BATCH = 2**19


@dataclass(frozen=True)
class PrimalPoint:
    """The `vectors` and `shares` a that stand for a feasible point of θ, or of θ′ if `nonnegative`."""

    vectors: Floats
    shares: Floats
    nonnegative: bool
    value: float

    def matrix(self, edges: Ints, weights: Floats) -> Floats:
        """The point as a matrix X of trace 1: X_ij is along √(w_i w_j) ⟨e, u_i⟩ ⟨e, u_j⟩ ⟨u_i, u_j⟩."""
        products = self.vectors @ self.vectors.T
        repaired = products < 0 if self.nonnegative else np.zeros(products.shape, dtype=np.bool_)
        repaired[edges[:, 0], edges[:, 1]] = repaired[edges[:, 1], edges[:, 0]] = True
        squares = products.diagonal() + self.shares * (np.abs(products * repaired) @ (1 / self.shares))
        products[repaired] = 0.0
        np.fill_diagonal(products, squares)
        factors = np.sqrt(weights) * self.vectors[:, 0] / np.maximum(squares, np.finfo(float).tiny)
        products *= np.outer(factors, factors)
        return np.asarray(products / products.trace())


class Obtuse(NamedTuple):
    """What a scan of the pairs without a constraint finds."""

    # Σ_j |p_ij| / a_j over the negative products.
    loads: Floats
    # For each vertex, the pairs at the widest angles, as distinct rows i < j.
    widest: Ints


def best_shares(
    constraints: Constraints, weights: Floats, vectors: Floats, products: Floats
) -> tuple[Floats, Floats]:
    """The shares a, and the loads Σ_j |p_ij| / a_j of the constrained pairs.

    Lengthening v_i costs c_i = w_i x_i² / (x_i + d_i)² at the margin, and Σ c_i d_i is least for a = 1/√c.
    So a vertex that adds little to the value takes most of the repair.
    """
    sizes = np.abs(products)
    sizes[constraints.edge_count :] *= products[constraints.edge_count :] < 0
    first_coordinates = np.maximum(vectors[:, 0], 1e-100)
    lengthening = np.zeros(len(weights))
    for _ in range(SHARE_ROUNDS):
        shares = np.clip(
            (1 + lengthening / first_coordinates) / np.sqrt(weights), 1 / LARGEST_SHARE, LARGEST_SHARE
        )
        loads = constraints.at_vertices(sizes / shares[constraints.second], sizes / shares[constraints.first])
        lengthening = shares * loads
    return shares, loads


def primal_point(
    weights: Floats, vectors: Floats, shares: Floats, loads: Floats, nonnegative: bool
) -> PrimalPoint:
    vectors = vectors.copy()
    vectors[:, 0] = np.maximum(vectors[:, 0], 0)
    squares = np.einsum("ij,ij->i", vectors, vectors) + shares * loads
    value = float(weights @ (vectors[:, 0] ** 2 / np.maximum(squares, np.finfo(float).tiny)))
    return PrimalPoint(vectors, shares, nonnegative, value)


def scan_obtuse(
    constraints: Constraints, vectors: Floats, shares: Floats, per_vertex: int, poll: Callable[[], None]
) -> Obtuse:
    """Look at all n² products, a batch of rows at a time."""
    order = len(vectors)
    loads, keys = np.zeros(order), []
    per_vertex, step = min(per_vertex, order - 1), max(1, BATCH // order)
    for start in range(0, order, step):
        poll()
        end = min(order, start + step)
        products = vectors[start:end] @ vectors.T
        arc_starts = constraints.arc_starts[start : end + 1]
        tails = np.repeat(np.arange(end - start), np.diff(arc_starts))
        products[tails, constraints.heads[arc_starts[0] : arc_starts[-1]]] = 0.0
        np.minimum(products, 0, out=products)
        loads[start:end] = -(products @ (1 / shares))

        widest = np.argpartition(products, per_vertex, axis=1)[:, :per_vertex]
        rows, places = np.nonzero(np.take_along_axis(products, widest, axis=1))
        first, second = rows + start, widest[rows, places]
        keys.append(np.minimum(first, second) * order + np.maximum(first, second))
    return Obtuse(loads, np.column_stack(np.divmod(np.unique(np.concatenate(keys)), order)))
