"""Projection onto a program's linear constraints, in the scaled variable Z with X = D Z D."""

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.sdp.cut_rows import CutRows
from thetabound.sdp.program import Program


class Polyhedron:
    """`scale` is the diagonal of D. Each projection leaves the normalisation's multiplier in `level`."""

    def __init__(self, program: Program, scale: Floats, dtype: type) -> None:
        self._by_trace = program.normalisation == "trace"
        self._nonnegative, self._nonpositive = program.nonnegative, program.nonpositive
        self._free: Floats | None = None if program.free.all() else program.free.astype(dtype)
        self._normal: Floats = (scale**2 if self._by_trace else np.outer(scale, scale) * program.free).astype(
            dtype
        )
        self._normal_squares = self._normal**2
        self.cuts = CutRows(program, scale, dtype) if program.cuts else None
        self.level = 0.0

    def project(self, matrix: Floats, multipliers: Floats) -> Floats:
        """Project `matrix`, in place. With cuts it is one step towards that, and moves `multipliers`."""
        if self.cuts:
            self.cuts.add(multipliers, matrix)
            improved = self.cuts.improve(multipliers, self._project_without_cuts(matrix.copy()))
            self.cuts.add(improved - multipliers, matrix)
            multipliers[:] = improved
        return self._project_without_cuts(matrix)

    def _project_without_cuts(self, matrix: Floats) -> Floats:
        if self._free is not None and self._nonpositive:
            np.minimum(matrix, matrix * self._free, out=matrix)
        elif self._free is not None:
            matrix *= self._free
        if not self._by_trace:
            return self._project_on_simplex(matrix)
        # The cone keeps the diagonal nonnegative, so it is left unclipped and its multiplier is explicit.
        self.level = (float(matrix.diagonal() @ self._normal) - 1) / float(self._normal_squares.sum())
        diagonal = matrix.diagonal() - self.level * self._normal
        if self._nonnegative:
            np.maximum(matrix, 0, out=matrix)
        np.fill_diagonal(matrix, diagonal)
        return matrix

    def _project_on_simplex(self, matrix: Floats) -> Floats:
        """Newton's method on the level, from its last value. It ends when the positive entries settle."""
        weighted, settled = matrix * self._normal, -1
        for attempt in range(len(matrix) + 20):
            positive = weighted > self.level * self._normal_squares
            size = int(np.count_nonzero(positive))
            # After the first step the level only rises, so a larger set is rounding noise.
            if size == settled or (attempt > 1 and size > settled):
                break
            chosen = (positive if size else weighted >= weighted.max()).astype(matrix.dtype)
            self.level = (float(np.vdot(chosen, weighted)) - 1) / float(np.vdot(chosen, self._normal_squares))
            settled = size
        matrix -= self.level * self._normal
        return np.maximum(matrix, 0, out=matrix)
