"""Finds the symmetry of a program without finding its group.

The entries of X are split into the fewest classes such that matrices that are constant on each class are
closed under products (the coherent closure). Averaging over the classes keeps a matrix semidefinite and
feasible, so some optimum is constant on them. Nothing here is trusted: a mistake only costs time.
"""

from dataclasses import dataclass

import numpy as np

from thetabound.model.arrays import Floats, Ints
from thetabound.sdp import constants
from thetabound.sdp.program import Program

# Products of matrices with integers up to this are exact, so equal entries stay equal.
_LARGEST_MARK = 2**17
_RANK_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Symmetry:
    """`classes` numbers each entry's class, and is symmetric. `sizes` counts the entries of each.

    `images[k]` is a small stand-in for class k's 0-1 matrix: a sum of them is semidefinite just when the
    same sum of the large ones is.
    """

    classes: Ints
    sizes: Ints
    images: Floats

    def sums(self, matrix: Floats) -> Floats:
        return np.bincount(self.classes.ravel(), matrix.ravel()).astype(np.float64)


def find_symmetry(program: Program) -> Symmetry | None:
    """None unless the classes are few enough to pay."""
    if (
        program.nonpositive
        or program.cuts
        or program.kernel is not None
        or program.order < constants.LEAST_SYMMETRIC_ORDER
    ):
        return None
    most = min(int(constants.CLASSES_PER_ROW * program.order), constants.MOST_CLASSES)
    # Every pair of kinds of row needs a class, which rules most programs out at no cost.
    kinds = len(
        set(zip(program.free.sum(axis=1).tolist(), program.objective.diagonal().tolist(), strict=True))
    )
    random = np.random.default_rng(0)
    if kinds**2 > most or (ordered := _closure(program, most, random)) is None:
        return None
    classes = _numbered(np.minimum(ordered, ordered.T), most)
    assert classes is not None
    basis = _invariant_basis(ordered, random)
    sizes = np.bincount(classes.ravel())
    return Symmetry(classes, sizes, np.array([basis.T @ ((classes == k) @ basis) for k in range(len(sizes))]))


def _closure(program: Program, most: int, random: np.random.Generator) -> Ints | None:
    """Weisfeiler and Leman's refinement, with a product of random members in place of their counting."""
    if (values := _numbered(program.objective, most)) is None:
        return None
    classes = _numbered(4 * values + 2 * program.free + np.eye(program.order, dtype=np.bool_), most)
    count = 0
    while classes is not None and classes.max() >= count:
        count = int(classes.max()) + 1
        left, right = random.integers(1, _LARGEST_MARK, (2, count)).astype(np.float64)
        classes = _numbered((left[classes] @ right[classes]).astype(np.int64) * count + classes, most)
    return classes


def _numbered(matrix: Floats | Ints, most: int) -> Ints | None:
    """Each entry's rank among the distinct values, unless there are too many."""
    if len(np.unique(matrix[0])) > most:
        return None
    ascending = np.sort(matrix, axis=None)
    values = ascending[np.append(True, ascending[1:] != ascending[:-1])]
    return np.searchsorted(values, matrix) if len(values) <= most else None


def _invariant_basis(classes: Ints, random: np.random.Generator) -> Floats:
    """Orthonormal columns for the images of one random vector. Only the zero member vanishes on them."""
    order, count = len(classes), int(classes.max()) + 1
    cells = classes + count * np.arange(order)[:, None]
    images = np.bincount(cells.ravel(), np.tile(random.normal(size=order), order), order * count)
    vectors, strengths, _ = np.linalg.svd(images.reshape(order, count), full_matrices=False)
    basis: Floats = vectors[:, strengths > _RANK_TOLERANCE * strengths[0]]
    return basis
