"""What dcd, nowak and nesterov_l1 share. Their programs are outside the native family, so SCS solves them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from thetabound.checker.spectrum import find_eigenvalue_bound
from thetabound.model.arrays import Floats


class Candidate(NamedTuple):
    """A bound on the scaled matrix: the `parts` of its proof, and a value that it cannot pass."""

    level: float
    parts: dict[str, Any]
    ceiling: float
    matrix: Floats


Candidates = Iterator[Candidate]


def definite(matrix: Floats, *others: Floats) -> Floats:
    """The matrix plus enough of the identity to be provably definite, alone and with each of `others`."""
    matrix = (matrix + matrix.T) / 2
    shift = max(0.0, *(find_eigenvalue_bound(-matrix - other) for other in (np.zeros_like(matrix), *others)))
    raised: Floats = matrix + (shift + 1e-14 * len(matrix) ** 2 * max(1.0, np.abs(matrix).max())) * np.eye(
        len(matrix)
    )
    return raised
