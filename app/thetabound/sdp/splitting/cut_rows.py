"""A program's cuts as the rows of one matrix, and the multipliers that enforce them."""

from typing import Any

import numpy as np

from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.sdp.program import Program

# Cuts may be nearly dependent, so their Gram matrix gets this much of the identity for each of them.
RIDGE = 1e-6
# After this many block pivots, a slower method that cannot cycle takes over.
MOST_PIVOTS = 30
# Rows with at least this share of nonzero entries are stored densely.
DENSE_SHARE = 0.15


class CutRows:
    """Row j is D K_j D on the free entries of the lower triangle, divided by its norm `norms[j]`."""

    def __init__(self, program: Program, scale: Floats, dtype: type) -> None:
        order = program.order
        places, values = zip(
            *(_entries(program, index, scale) for index in range(len(program.cuts))), strict=True
        )
        self._lower, columns = np.unique(np.concatenate(places), return_inverse=True)
        first, second = np.divmod(self._lower, order)
        self._upper = second * order + first
        self._counts = np.where(first == second, 1.0, 2.0)
        rows = _stack(columns, values, len(self._lower))
        gram = _dense((rows * self._counts) @ rows.T)
        self.norms: Floats = np.sqrt(np.where(gram.diagonal() > 0, gram.diagonal(), 1.0))
        self._rows: Any = (rows * (1 / self.norms)[:, None]).astype(dtype)
        if not isinstance(self._rows, np.ndarray):
            self._rows = self._rows.tocsr()
        self._columns = self._rows.T

        # The projection never moves along the normalisation's normal, so that part of the curvature goes.
        normal = (
            np.diag(scale**2) if program.normalisation == "trace" else np.outer(scale, scale) * program.free
        )
        along = self._values(normal / np.linalg.norm(normal))
        self._curvature = gram / np.outer(self.norms, self.norms) - np.outer(along, along)
        self._curvature.flat[:: len(gram) + 1] += RIDGE * len(gram)
        self._active: Mask = np.zeros(len(gram), dtype=np.bool_)
        self._inverse: Floats = np.zeros((0, 0))

    def add(self, multipliers: Floats, matrix: Floats) -> None:
        """Add Σ multipliers[j] · row j to `matrix`."""
        flat = matrix.reshape(-1)
        flat[self._lower] = flat[self._upper] = flat[self._lower] + self._columns @ multipliers

    def improve(self, multipliers: Floats, projected: Floats) -> Floats:
        """Minimise a quadratic majorant of the projection's dual over nonnegative multipliers.

        With H the curvature, that is uᵀHu / 2 − uᵀ(H · multipliers − the cuts' values at `projected`).
        Block pivoting from the last active set usually ends at once, and then reuses its inverse.
        """
        right_side = self._curvature @ multipliers - self._values(projected)
        improved: Floats
        for pivot in range(MOST_PIVOTS):
            improved = np.zeros(len(right_side))
            improved[self._active] = self._inverse @ right_side[self._active]
            slope = self._curvature @ improved - right_side
            wrong = np.where(self._active, improved < 0, slope < -1e-12)
            if not wrong.any():
                break
            if 3 * pivot > MOST_PIVOTS:
                wrong[: np.flatnonzero(wrong)[-1]] = False  # One pivot at a time cannot cycle.
            self._activate(self._active ^ wrong)
        else:
            improved = self._solve_afresh(right_side)
        return improved.astype(multipliers.dtype)

    def _activate(self, active: Mask) -> None:
        self._active = active
        self._inverse = np.linalg.inv(self._curvature[np.ix_(active, active)])

    def _solve_afresh(self, right_side: Floats) -> Floats:
        from scipy.optimize import nnls

        root = np.linalg.cholesky(self._curvature)
        solved: Floats = nnls(root.T, np.linalg.solve(root, right_side), maxiter=100 * len(right_side))[0]
        self._activate(solved > 0)
        return solved

    def _values(self, matrix: Floats) -> Floats:
        entries = (matrix.reshape(-1)[self._lower] * self._counts).astype(self._rows.dtype)
        return np.asarray(self._rows @ entries, dtype=np.float64)


def _entries(program: Program, index: int, scale: Floats) -> tuple[Ints, Floats]:
    cut = program.cuts[index]
    rows = cut.support.astype(np.int64)
    kept = program.free[np.ix_(rows, rows)] & (rows[:, None] >= rows)
    block = cut.block() * np.outer(scale[rows], scale[rows])
    return (rows[:, None] * program.order + rows)[kept], block[kept]


def _stack(columns: Ints, values: tuple[Floats, ...], width: int) -> Floats:
    """The rows as one array: a SciPy sparse one unless they are nearly full."""
    owners = np.repeat(np.arange(len(values)), [len(row) for row in values])
    if len(columns) >= DENSE_SHARE * len(values) * width:
        rows = np.zeros((len(values), width))
        rows[owners, columns] = np.concatenate(values)
        return rows
    from scipy.sparse import csr_array

    sparse: Floats = csr_array((np.concatenate(values), (owners, columns)), shape=(len(values), width))
    return sparse


def _dense(matrix: Floats) -> Floats:
    return np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
