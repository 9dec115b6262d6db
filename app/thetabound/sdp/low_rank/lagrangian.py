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

# A round's steps end once the most recent ones gain no more than this share of Σ ρp²/2.
LEAST_STEPS, MOST_STEPS = 6, 150
RECENT_STEPS, SMALL_GAIN = 3, 0.1
# This is added to each ‖v_i‖² when a pair's penalty is set, so that short vectors get no huge one.
LEAST_SQUARE = 0.01
# The share of a vertex's penalty terms that curves the function in a typical direction.
CURVATURE_SHARE = 0.07


class Lagrangian:
    """The vectors, and the `multipliers` y of the pairs."""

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

    def run_round(self, penalty: float, poll: Callable[[], None]) -> int:
        """`penalty` is the common factor of all ρ. Returns the number of steps."""
        penalties, curvatures = self._penalties(penalty)
        curvatures += self.weights + 2 * np.maximum(self.descent.normals, 0)
        self.descent.set_terms(self.multipliers, penalties, 1 / np.sqrt(curvatures))
        steps = self._descend(poll)

        multipliers = self.multipliers + penalties * self.descent.pair_products
        inequalities = multipliers[self.constraints.edge_count :]
        np.minimum(inequalities, 0, out=inequalities)
        self.multipliers = multipliers
        return steps

    def projection(self) -> Descent:
        """A descent on Σ ρp²/2 alone, which moves a copy of the vectors to a feasible point nearby."""
        penalties, curvatures = self._penalties(1.0)
        descent = Descent(self.constraints, np.zeros(len(self.weights)), self.vectors.copy(), self._threads)
        descent.set_terms(np.zeros(len(penalties)), penalties, 1 / np.sqrt(curvatures + self.weights / 4))
        return descent

    def with_vectors(self, vectors: Floats) -> "Lagrangian":
        return self._successor(self.constraints, vectors, self.multipliers)

    def with_pairs(self, kept: Ints, added: Ints, edge_count: int) -> "Lagrangian":
        """Keep the constraints with these indices, and add some. The first `edge_count` of all are edges."""
        constraints = Constraints(
            len(self.weights), np.concatenate([self.constraints.pairs[kept], added]), edge_count
        )
        return self._successor(
            constraints, self.vectors, np.append(self.multipliers[kept], np.zeros(len(added)))
        )

    def _penalties(self, penalty: float) -> tuple[Floats, Floats]:
        """ρ for each pair, and how much they curve the function at each vertex.

        A pair curves it at v_i by ρ‖v_j‖². This ρ keeps that under penalty · w_i, at both ends.
        """
        first, second = self.constraints.first, self.constraints.second
        squares = self.vectors[:, 0] + LEAST_SQUARE
        at_first, at_second = squares[first], squares[second]
        penalties = penalty / (at_first / self.weights[second] + at_second / self.weights[first])
        curvatures = self.constraints.at_vertices(penalties * at_second, penalties * at_first)
        return penalties, CURVATURE_SHARE * curvatures

    def _descend(self, poll: Callable[[], None]) -> int:
        """Go on while the descent gains much, against what the update of y will gain."""
        descent, values = self.descent, [self.descent.value]
        for steps in range(1, MOST_STEPS + 1):
            poll()
            if not descent.step():
                break
            values.append(descent.value)
            if steps >= LEAST_STEPS:
                recent_gain = values[-1 - RECENT_STEPS] - values[-1]
                if recent_gain <= SMALL_GAIN * descent.infeasibility:
                    break
        return steps

    def _successor(self, constraints: Constraints, vectors: Floats, multipliers: Floats) -> "Lagrangian":
        successor = Lagrangian(constraints, self.weights, vectors, multipliers, self._threads)
        successor.descent.normals, successor.descent.work = self.descent.normals, self.descent.work
        successor.descent.gradient_squared = self.descent.gradient_squared
        return successor
