"""A Cholesky factorisation that can be interrupted, since a large one takes many seconds."""

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.runtime.run import Run

# Up to this order one call of LAPACK takes under a second. A larger matrix is factorised in panels.
LARGEST_WHOLE_ORDER = 3000
PANEL_WIDTH = 384


class Interrupted(Exception):
    """The run must stop."""


def factorise_in_place(matrix: Floats, run: Run) -> bool:
    """Overwrite the lower triangle with L, where matrix = LLᵀ. Returns False if there is no such L."""
    from scipy.linalg import get_lapack_funcs, solve_triangular

    order = len(matrix)
    width = order if order <= LARGEST_WHOLE_ORDER else PANEL_WIDTH
    for start in range(0, order, width):
        end = min(start + width, order)
        if start:
            if run.interruption():
                raise Interrupted
            matrix[start:, start:end] -= matrix[start:, :start] @ matrix[start:end, :start].T
        # LAPACK wants columns, so it gets the transpose, and works on the upper triangle of that.
        corner = matrix[start:end, start:end].T
        upper, failed = get_lapack_funcs("potrf", [matrix])(corner, overwrite_a=True, clean=False)
        if failed or not np.isfinite(upper.diagonal()).all():
            return False
        if upper is not corner:
            corner[:] = upper
        if end < order:
            below = matrix[end:, start:end].T
            below[:] = solve_triangular(upper, below, trans="T", check_finite=False)
    return True
