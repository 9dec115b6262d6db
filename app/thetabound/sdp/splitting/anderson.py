"""Safeguarded Anderson acceleration of a fixed-point iteration.

From the last few steps of x ↦ x + r(x) it takes the changes ΔR of the residual r and ΔF of the image x + r.
The next point is x + r − ΔF·γ, where γ minimises ‖r − ΔR·γ‖.
Reference: Walker and Ni, "Anderson acceleration for fixed-point iterations", 2011.
"""

import numpy as np

from thetabound.model.arrays import Floats

# The steps that are remembered. A large program gets fewer, to keep the history within HISTORY_BYTES.
MEMORY = 14
LEAST_MEMORY = 4
HISTORY_BYTES = 600 * 2**20
REGULARISATION = 1e-6
# Where the residual barely changes along a step, this keeps the extrapolation from running far along it.
DAMPING = 3e-5
# An accelerated step is undone if its residual is over this times the least one since the last reset.
SAFEGUARD = 1.1


class Anderson:
    """Points are flat arrays of one size and type.

    The map may change a little between steps. `continued` is then the residual under the old map, which
    keeps the jump out of the history. Otherwise it is the residual itself.
    """

    def __init__(self, point: Floats) -> None:
        memory = max(LEAST_MEMORY, min(MEMORY, HISTORY_BYTES // (2 * point.nbytes)))
        self._residual_changes = np.empty((memory, point.size), point.dtype)
        self._image_changes = np.empty_like(self._residual_changes)
        # ΔRᵀΔR, ΔRᵀr, and the squared length of each column of ΔF.
        self._gram = np.zeros((memory, memory))
        self._overlaps = np.zeros(memory)
        self._lengths = np.zeros(memory)
        self._residual, self._image = np.empty_like(point), np.empty_like(point)
        self._steps = 0
        self._least_norm = np.inf

    def undo_if_worse(self, point: Floats, continued: Floats) -> bool:
        """Undo the last extrapolation, in place, if it has made the residual grow. Returns whether it did."""
        if self._steps <= 1 or np.linalg.norm(continued) <= SAFEGUARD * self._least_norm:
            return False
        point[:] = self._image
        self._steps, self._least_norm = 0, np.inf
        return True

    def advance(self, point: Floats, residual: Floats, continued: Floats) -> None:
        """Move `point`, in place, to where the history predicts the least residual."""
        used = min(self._steps, len(self._gram))
        if used:
            self._record(point, continued, used)
            if continued is not residual:
                self._overlaps[:used] = self._residual_changes[:used] @ residual
        point += residual
        self._residual[:], self._image[:] = residual, point
        self._steps += 1
        norm = float(np.linalg.norm(residual))
        self._least_norm = min(self._least_norm, norm)
        if used:
            point -= self._weights(used, norm).astype(point.dtype) @ self._image_changes[:used]

    def _record(self, point: Floats, residual: Floats, used: int) -> None:
        slot = (self._steps - 1) % len(self._gram)
        image_change = np.add(point, residual, out=self._image_changes[slot])
        image_change -= self._image
        self._lengths[slot] = image_change @ image_change
        change = np.subtract(residual, self._residual, out=self._residual_changes[slot])
        # The new row of the Gram matrix is the change in the overlaps, which saves a pass over the history.
        overlaps = (self._residual_changes[:used] @ residual).astype(np.float64)
        row = overlaps - self._overlaps[:used]
        row[slot] = change @ change
        self._gram[slot, :used] = self._gram[:used, slot] = row
        self._overlaps[:used] = overlaps

    def _weights(self, used: int, norm: float) -> Floats:
        """γ, from the regularised normal equations. `norm` is that of the residual."""
        gram = self._gram[:used, :used].copy()
        ridge = REGULARISATION * (gram.diagonal() + norm**2) + DAMPING * self._lengths[:used]
        gram.flat[:: used + 1] += ridge
        try:
            return np.linalg.solve(gram, self._overlaps[:used])
        except np.linalg.LinAlgError:
            return np.zeros(used)
