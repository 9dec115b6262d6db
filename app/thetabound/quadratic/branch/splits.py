"""Chooses how to split a face. checker/quadratic/face_tree.py says why the two kinds of split are sound.

`weights` say how much the face's relaxation uses each index. `margin` is the curvature that another machine's
rounding of the matrix could add, so a split must be concave by that much.
"""

from typing import Any

import numpy as np

from thetabound.checker.quadratic.face_tree import Case
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.quadratic.simplex_search import least_curvature

# A direction is rounded to whole numbers of this size, so that its entries can sum to exactly zero.
DIRECTION_GRID = 2.0**30
# A curvature must be this share of the entries under zero, so that the rounded direction keeps its sign.
LEAST_CURVATURE = 1e-8


def choose_split(matrix: Floats, case: Case, weights: Floats, margin: float) -> dict[str, Any] | None:
    """The record of a split, or None if the face is convex."""
    face = np.array(sorted(case.face))
    block = matrix[np.ix_(face, face)]
    # Every index has some weight, so that a split is found wherever there is one.
    weights = weights + 1e-3 / len(face)
    is_forced = np.isin(face, list(case.forced))
    return _pivot(block, face, weights, margin) or _direction(block, face, weights + is_forced, margin)


def has_pivot(block: Floats, margin: float) -> bool:
    return bool(_concave_edges(block, margin).any())


def _concave_edges(block: Floats, margin: float) -> Mask:
    """The pairs with q_ii + q_jj ≤ 2q_ij."""
    diagonal = block.diagonal()
    total = diagonal + diagonal[:, None]
    # A sum that was rounded to a tie could hide a convex edge.
    is_exact = (total - diagonal == diagonal[:, None]) & (total - diagonal[:, None] == diagonal)
    excludes: Mask = np.where(is_exact, total, np.nextafter(total, np.inf)) <= 2 * block - margin
    np.fill_diagonal(excludes, False)
    return excludes


def _pivot(block: Floats, face: Ints, weights: Floats, margin: float) -> dict[str, Any] | None:
    """One child loses the pivot, and the other what it excludes. This maximises the losses' product."""
    excludes = _concave_edges(block, margin)
    if not excludes.any():
        return None
    pivot = int((weights * (excludes @ weights)).argmax())
    return {"method": "pivot", "pivot": int(face[pivot]), "excluded": face[excludes[pivot]]}


def _direction(block: Floats, face: Ints, weights: Floats, margin: float) -> dict[str, Any] | None:
    """A concave direction on few and heavy indices, since each that is not forced makes a child."""

    def is_concave(members: list[int]) -> bool:
        part = block[np.ix_(members, members)]
        least = LEAST_CURVATURE * float(np.abs(part).max()) + len(members) * margin
        return least_curvature(part)[0] < -least

    heaviest_first = np.argsort(-weights, kind="stable").tolist()
    size = 2
    while not is_concave(members := heaviest_first[:size]):
        if size >= len(face):
            return None
        size += 1 + size // 4
    for index in reversed(members.copy()):
        rest = [member for member in members if member != index]
        if is_concave(rest):
            members = rest

    direction = np.rint(least_curvature(block[np.ix_(members, members)])[1] * DIRECTION_GRID)
    direction[np.abs(direction).argmax()] -= direction.sum()
    return {"method": "direction", "support": face[members], "d": direction}
