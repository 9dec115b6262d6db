"""The augmented Lagrangian method for the lifted form of θ and θ′:

    maximise Σ w_i ⟨v_i, e⟩  over vectors with ‖v_i‖² = ⟨v_i, e⟩, and the constraints on their products p.

A round takes a few steps of descent on −Σ w_i ⟨v_i, e⟩ + Σ (y p + ρ p²/2), and then adds ρp to y.
"""

import math
from collections.abc import Callable

import numpy as np

from thetabound.model.arrays import Floats, Ints
from thetabound.sdp.low_rank.constraints import Constraints
from thetabound.sdp.low_rank.descent import Descent

STEPS_PER_ROUND = 8
# No vector counts as shorter than this, in the square, when a pair's penalty is set.
LEAST_SQUARE = 0.01
# The share of a vertex's penalty terms that curves the function in a typical direction.
CURVATURE_SHARE = 0.07


class Lagrangian:
    """The vectors, the `multipliers` y of the pairs, and the common factor `penalty` of their ρ."""

    def __init__(
        self, constraints: Constraints, weights: Floats, vectors: Floats, multipliers: Floats, threads: int
    ) -> None:
        self.constraints, self.weights, self.multipliers = constraints, weights, multipliers
        self.descent = Descent(constraints, weights, vectors, threads)
        self._threads = threads

    @property
    def vectors(self) -> Floats:
        return self.descent.vectors

    @property
    def relative_gradient(self) -> float:
        return math.sqrt(self.descent.gradient_squared / float(self.weights @ self.vectors[:, 0]))

    def run_round(self, penalty: float, poll: Callable[[], None]) -> None:
        constraints, weights, descent = self.constraints, self.weights, self.descent
        first, second = constraints.first, constraints.second
        # A pair curves the function at v_i by ρ‖v_j‖². This ρ keeps that under penalty · w_i, at both ends.
        squares = self.vectors[:, 0] + LEAST_SQUARE
        penalties = penalty / (squares[first] / weights[second] + squares[second] / weights[first])
        curvatures = constraints.at_vertices(penalties * squares[second], penalties * squares[first])
        curvatures = weights + 2 * np.maximum(descent.normals, 0) + CURVATURE_SHARE * curvatures
        descent.set_terms(self.multipliers, penalties, 1 / np.sqrt(curvatures))

        for _ in range(STEPS_PER_ROUND):
            poll()
            if not descent.step():
                break
        multipliers = self.multipliers + penalties * descent.pair_products
        inequalities = multipliers[constraints.edge_count :]
        np.minimum(inequalities, 0, out=inequalities)
        self.multipliers = multipliers

    def with_vectors(self, vectors: Floats) -> "Lagrangian":
        return self._successor(self.constraints, vectors, self.multipliers)

    def with_pairs(self, kept: Ints, added: Ints, edge_count: int) -> "Lagrangian":
        """Keep the constraints with these indices, and add some. The first `edge_count` of all are edges."""
        pairs = np.concatenate([self.constraints.pairs[kept], added])
        multipliers = np.append(self.multipliers[kept], np.zeros(len(added)))
        return self._successor(
            Constraints(self.constraints.order, pairs, edge_count), self.vectors, multipliers
        )

    def _successor(self, constraints: Constraints, vectors: Floats, multipliers: Floats) -> "Lagrangian":
        successor = Lagrangian(constraints, self.weights, vectors, multipliers, self._threads)
        successor.descent.normals, successor.descent.work = self.descent.normals, self.descent.work
        return successor
