"""Projection onto a program's linear constraints, in the scaled variable Z with X = D Z D."""

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.sdp.program import Program
from thetabound.sdp.splitting.cut_rows import CutRows


class Polyhedron:
    """`scale` is the diagonal of D. `normal_multiplier` is that of B • X = 1 in the last projection."""

    def __init__(self, program: Program, scale: Floats, dtype: type) -> None:
        self._by_trace = program.normalisation == "trace"
        self._nonnegative, self._nonpositive = program.nonnegative, program.nonpositive
        self._free: Floats | None = None if program.free.all() else program.free.astype(dtype)
        # D B D on the free entries, or only its diagonal if B is the identity.
        normal = scale**2 if self._by_trace else np.outer(scale, scale) * program.free
        self._normal: Floats = normal.astype(dtype)
        self._normal_squares = self._normal**2
        self._cuts = CutRows(program, scale, dtype) if program.cuts else None
        self.cut_norms = self._cuts.norms if self._cuts else np.zeros(0)
        self.normal_multiplier = 0.0

    def project(self, matrix: Floats, multipliers: Floats) -> None:
        """Project `matrix`, in place. With cuts it is a step towards that, and moves the `multipliers`."""
        if self._cuts:
            self._cuts.add(multipliers, matrix)
            trial = matrix.copy()
            self._project_without_cuts(trial)
            improved = self._cuts.improve(multipliers, trial)
            self._cuts.add(improved - multipliers, matrix)
            multipliers[:] = improved
        self._project_without_cuts(matrix)

    def _project_without_cuts(self, matrix: Floats) -> None:
        if self._free is not None and self._nonpositive:
            np.minimum(matrix, matrix * self._free, out=matrix)
        elif self._free is not None:
            matrix *= self._free
        if self._by_trace:
            self._project_on_trace(matrix)
        else:
            self._project_on_simplex(matrix)

    def _project_on_trace(self, matrix: Floats) -> None:
        """The cone keeps the diagonal nonnegative, so it is left unclipped and its multiplier is explicit."""
        excess = float(matrix.diagonal() @ self._normal) - 1
        self.normal_multiplier = excess / float(self._normal_squares.sum())
        diagonal = matrix.diagonal() - self.normal_multiplier * self._normal
        if self._nonnegative:
            np.maximum(matrix, 0, out=matrix)
        np.fill_diagonal(matrix, diagonal)

    def _project_on_simplex(self, matrix: Floats) -> None:
        """Newton's method on the multiplier, from its last value. It ends once the signs settle."""
        weighted, settled = matrix * self._normal, -1
        for attempt in range(len(matrix) + 20):
            positive = weighted > self.normal_multiplier * self._normal_squares
            size = int(np.count_nonzero(positive))
            # After the first step the multiplier only rises, so a larger set is rounding noise.
            if size == settled or (attempt > 1 and size > settled):
                break
            chosen = (positive if size else weighted >= weighted.max()).astype(matrix.dtype)
            excess = float(np.vdot(chosen, weighted)) - 1
            self.normal_multiplier = excess / float(np.vdot(chosen, self._normal_squares))
            settled = size
        matrix -= self.normal_multiplier * self._normal
        np.maximum(matrix, 0, out=matrix)
