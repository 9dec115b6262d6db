"""What each of the three programs yields, every time that SCS has solved it more accurately."""

from typing import Any, NamedTuple

import numpy as np

from thetabound.checker.spectrum import find_eigenvalue_bound
from thetabound.model.arrays import Floats


class Candidate(NamedTuple):
    """A bound on the scaled matrix, not yet proven."""

    level: float
    # The arrays of its proof, under their names in a certificate.
    parts: dict[str, Any]
    # The program's value at the feasible `matrix`, which the bound cannot pass.
    primal_value: float
    matrix: Floats


def made_definite(matrix: Floats, *others: Floats) -> Floats:
    """The matrix plus enough of the identity to be provably definite, alone and plus each of `others`."""
    matrix = (matrix + matrix.T) / 2
    order = len(matrix)
    shift = max(0.0, *(find_eigenvalue_bound(-matrix - other) for other in (np.zeros_like(matrix), *others)))
    # The checker's allowance grows with the trace, which the shift itself raises.
    margin = 1e-14 * order**2 * max(1.0, np.abs(matrix).max())
    raised: Floats = matrix + (shift + margin) * np.eye(order)
    return raised
