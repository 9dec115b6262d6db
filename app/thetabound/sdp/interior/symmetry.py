"""Finds the symmetry of a program without finding its group.

The entries of X are split into the fewest classes such that the matrices that are constant on each class
are closed under products. They form an algebra, the coherent closure. Averaging over the classes keeps a
matrix semidefinite and feasible, so some optimum lies in that algebra.

Nothing here is trusted: a mistake only costs time.
"""

import numpy as np

from thetabound.model.arrays import Floats, Ints
from thetabound.sdp.program import Program

# Products of matrices with integers up to this are exact, so equal entries stay equal.
LARGEST_MARK = 2**17


def coherent_closure(program: Program, most: int, random: np.random.Generator) -> Ints | None:
    """The class of each entry, unless there are over `most`. (i, j) and (j, i) may be in different classes.

    This is Weisfeiler and Leman's refinement, with a product of random members in place of their counting.
    """
    # Every pair of kinds of row needs a class of its own, which rules most programs out at little cost.
    if _kinds_of_row(program, random) ** 2 > most or (values := _ranks(program.objective, most)) is None:
        return None
    classes = _ranks(4 * values + 2 * program.free + np.eye(program.order, dtype=np.bool_), most)
    count = 0
    while classes is not None and classes.max() >= count:
        count = int(classes.max()) + 1
        left, right = random.integers(1, LARGEST_MARK, (2, count)).astype(np.float64)
        classes = _ranks((left[classes] @ right[classes]).astype(np.int64) * count + classes, most)
    return classes


def symmetric_classes(classes: Ints) -> Ints:
    """The classes of a symmetric matrix: each is joined with its transpose."""
    joined = np.minimum(classes, classes.T)
    numbers: Ints = np.cumsum(np.bincount(joined.ravel()) > 0) - 1
    return numbers[joined]


def _kinds_of_row(program: Program, random: np.random.Generator) -> int:
    """How many rows two rounds of colour refinement can tell apart."""
    kinds = np.unique(program.objective.diagonal(), return_inverse=True)[1]
    for _ in range(2):
        marks = random.integers(1, LARGEST_MARK, program.order)[kinds]
        kinds = np.unique((program.free @ marks) * program.order + kinds, return_inverse=True)[1]
    return int(kinds.max()) + 1


def _ranks(matrix: Floats | Ints, most: int) -> Ints | None:
    """Each entry's rank among the distinct values, unless there are more than `most`."""
    # A few rows often show that there are too many, at a small share of the cost.
    if len(np.unique(matrix[:: max(len(matrix) // 8, 1)])) > most:
        return None
    ascending = np.sort(matrix, axis=None)
    values = ascending[np.append(True, ascending[1:] != ascending[:-1])]
    return np.searchsorted(values, matrix) if len(values) <= most else None
