"""Minimises the augmented Lagrangian over the vectors by L-BFGS, for fixed multipliers.

A step reads the remembered arrays only twice. The direction comes from their products with each other and
with the gradient, in the compact form of Byrd, Nocedal and Schnabel (1994).
"""

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.sdp.low_rank import step_kernel
from thetabound.sdp.low_rank.constraints import Constraints
from thetabound.sdp.low_rank.step_kernel import (
    CAP,
    CHANGE_SQUARED,
    INFEASIBILITY,
    MULTIPLIER,
    PENALTY,
    PRODUCT,
    PRODUCTS,
    VALUE,
)
from thetabound.sdp.low_rank.tiles import Tiles

# Steps that are remembered. The store has one more slot for the step under way.
MEMORY = 4
# The store holds the steps, then the changes of gradient, then the old and the new gradient.
SLOTS = MEMORY + 1
STORE_ROWS = 2 * SLOTS + 2
# A step must gain this share of what its slope promises, up to the rounding noise in the value.
SUFFICIENT_DECREASE = 1e-4
NOISE = 1e-14
MOST_BACKTRACKS = 12


class Descent:
    """`vectors` has a row v_i for each vertex, on the sphere ‖v‖² = v_0."""

    def __init__(self, constraints: Constraints, weights: Floats, vectors: Floats, threads: int) -> None:
        self.constraints, self.weights = constraints, weights
        self.vectors = np.ascontiguousarray(vectors)
        order, rank = vectors.shape
        # The multipliers λ_i of the spheres.
        self.normals = np.zeros(order)
        # The augmented Lagrangian, and its part Σ ρp²/2.
        self.value = self.infeasibility = 0.0
        self.gradient_squared = 0.0
        # Arcs times the rank, over all evaluations.
        self.work = 0

        self._tiles = Tiles(constraints.arc_starts, rank, threads)
        self._trial = np.empty((order, rank))
        self._terms = np.full((4, len(constraints.heads)), np.inf)
        self._scales: Floats = np.ones(order)
        self._store = np.zeros((STORE_ROWS, order * rank), dtype=np.float32)
        self._scratch = np.empty((len(self._tiles), rank))
        self._sums = np.empty((len(self._tiles), PRODUCTS + STORE_ROWS))
        self._gradient, self._spare_gradient = 2 * SLOTS, 2 * SLOTS + 1
        # The slots in use, oldest first; s_i · y_j for i no later than j; y_i · y_j; the store · gradient.
        self._remembered: list[int] = []
        self._step_changes = np.zeros((SLOTS, SLOTS))
        self._change_changes = np.zeros((SLOTS, SLOTS))
        self._products: Floats = np.zeros(STORE_ROWS)

    @property
    def pair_products(self) -> Floats:
        """⟨v_i, v_j⟩ for each constrained pair."""
        return np.asarray(self._terms[PRODUCT, self.constraints.arc_of_pair])

    def set_terms(self, multipliers: Floats, penalties: Floats, scales: Floats) -> None:
        """Change the function: y and ρ for each pair, and the unit in which each vector moves."""
        constraints = self.constraints
        self._terms[MULTIPLIER] = multipliers[constraints.pair_of_arc]
        self._terms[PENALTY] = penalties[constraints.pair_of_arc]
        if constraints.edge_count < len(constraints):
            # An inequality's term is flat beyond the product at which y + ρp reaches 0.
            caps = -multipliers / penalties
            caps[: constraints.edge_count] = np.inf
            self._terms[CAP] = caps[constraints.pair_of_arc]
        self._scales = scales
        self._accept(self._evaluate(self.vectors, self._free_slot()))

    def forget(self) -> None:
        self._remembered = []

    def step(self) -> bool:
        """Returns whether the value could be lowered."""
        slot, direction = self._free_slot(), self._direction()
        slope = float(direction @ self._products)
        length = 1.0
        for _ in range(MOST_BACKTRACKS if slope < 0 else 0):
            coefficients = (length * direction).astype(np.float32)
            self._tiles.run(
                step_kernel.move, self.vectors, self._trial, self._scales, self._store, coefficients, slot
            )
            sums = self._evaluate(self._trial, slot)
            rise = sums[VALUE] - self.value
            if rise <= SUFFICIENT_DECREASE * length * slope + NOISE * abs(self.value):
                self._remember(slot, sums, length * slope)
                self.vectors, self._trial = self._trial, self.vectors
                self._accept(sums)
                return True
            # The least point of the parabola through both values, but no less than a tenth.
            length *= max(0.1, 0.5 * length * slope / (length * slope - rise))
        self.forget()
        self._accept(self._evaluate(self.vectors, slot))
        return False

    def _free_slot(self) -> int:
        return next(slot for slot in range(SLOTS) if slot not in self._remembered)

    def _direction(self) -> Floats:
        """−Hg, as coefficients of the store.

        With R the upper triangle of SᵀY, D its diagonal, and γ = s·y / y·y for the latest step:
        a = R⁻¹Sᵀg,  b = R⁻ᵀ((D + γYᵀY)a − γYᵀg),  Hg = γg + Sb − γYa.
        """
        direction = np.zeros(STORE_ROWS)
        if not self._remembered:
            direction[self._gradient] = -0.5
            return direction
        steps = np.array(self._remembered)
        changes, grid = steps + SLOTS, (steps[:, None], steps)
        triangle, change_changes = self._step_changes[grid], self._change_changes[grid]
        gamma = triangle[-1, -1] / change_changes[-1, -1]
        inverse = np.linalg.inv(triangle)
        a = inverse @ self._products[steps]
        b = (triangle.diagonal() * a + gamma * (change_changes @ a - self._products[changes])) @ inverse
        direction[self._gradient], direction[steps], direction[changes] = -gamma, -b, gamma * a
        return direction

    def _evaluate(self, vectors: Floats, slot: int) -> Floats:
        self.work += self._tiles.work
        self._tiles.run(
            step_kernel.evaluate,
            vectors,
            self.weights,
            self.constraints.arc_starts,
            self.constraints.heads,
            self._terms,
            self._scales,
            self.normals,
            self._store,
            np.array([self._spare_gradient, self._gradient, SLOTS + slot]),
            self._scratch,
            self._sums,
        )
        return np.asarray(self._sums.sum(axis=0))

    def _accept(self, sums: Floats) -> None:
        self.value, self._products = float(sums[VALUE]), sums[PRODUCTS:]
        self.infeasibility = float(sums[INFEASIBILITY])
        self._gradient, self._spare_gradient = self._spare_gradient, self._gradient
        self.gradient_squared = float(self._products[self._gradient])

    def _remember(self, slot: int, sums: Floats, old_slope: float) -> None:
        """The change is y = g′ − g, so its product with an older array is the difference of two known."""
        curvature = sums[PRODUCTS + slot] - old_slope
        if curvature <= -1e-4 * old_slope or sums[CHANGE_SQUARED] <= 0:
            # The function is flat or concave along this step, which would spoil the estimate of H.
            return
        with_change = sums[PRODUCTS:] - self._products
        self._step_changes[:, slot] = with_change[:SLOTS]
        self._step_changes[slot] = 0.0
        self._step_changes[slot, slot] = curvature
        self._change_changes[slot] = self._change_changes[:, slot] = with_change[SLOTS : 2 * SLOTS]
        self._change_changes[slot, slot] = sums[CHANGE_SQUARED]
        self._remembered = [*self._remembered, slot][-MEMORY:]
