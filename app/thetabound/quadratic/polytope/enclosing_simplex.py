"""Chooses the simplex around {y ≥ 0 : Ay = b}, and refuses a set that is empty or unbounded.

Any z with p = Aᵀz > 0 gives one, with edges bᵀz / p_j along the axes (Lemma 6). The one of least volume does
not depend on the units of the rows or of the columns, so neither do the bounds. Its z minimises

    F(z) = bᵀz − Σ log p_j,

and y = 1/p is then the set's analytic centre, which lies at the centre of the simplex.
"""

from collections.abc import Iterator

import numpy as np

from thetabound.checker.quadratic import exact
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError
from thetabound.model.quadratic import Polytope
from thetabound.quadratic.polytope.scaled_polytope import ScaledPolytope

# A step at most doubles a p_j that is far too small, so this many steps mend a factor of 10³⁶.
NEWTON_STEPS = 120
CONVERGED_CHANGE = 1e-9
# Where the equations force a coordinate to zero, F has no minimum. This weight on ‖z‖², with each row
# measured by its terms at y, keeps z so small that p loses at most four digits to cancellation.
RIDGE = 1e-8

_EMPTY = "the polytope is empty: no y ≥ 0 has Ay = b"


def enclosing_combination(polytope: Polytope) -> Floats:
    """The z of the smallest simplex, for the user's rows."""
    for scaled in _scalings(polytope):
        start = scaled.positive_combination()
        if start is not None:
            return _best_combination(polytope, scaled, start)

    # A linear program that fails shows nothing, so each refusal needs evidence of its own.
    if all(scaled.is_empty() for scaled in _scalings(polytope)):
        raise InputError(_EMPTY)
    if any(scaled.has_ray() for scaled in _scalings(polytope)):
        raise InputError("the polytope is unbounded: some y ≥ 0 other than 0 has Ay = 0")
    raise InputError("the polytope could not be shown to be bounded: it is unbounded or very badly scaled")


def _scalings(polytope: Polytope) -> Iterator[ScaledPolytope]:
    """The user's own units serve where a few extreme entries have misled the equilibration."""
    yield ScaledPolytope.equilibrated(polytope)
    yield ScaledPolytope.with_sizes(polytope, np.ones(polytope.rows.shape[1]))


def _best_combination(polytope: Polytope, scaled: ScaledPolytope, start: Floats) -> Floats:
    with np.errstate(all="ignore"):
        best = _minimise(scaled.rows, scaled.sides, start)
        # Only the direction of z matters, and this keeps it finite in the user's units.
        combination: Floats = best / np.abs(best).max() * scaled.row_scale
    if not polytope.sides.any():
        return combination
    # With p > 0, only y = 0 could have pᵀy = bᵀz ≤ 0, and b is not zero.
    if exact.dot(polytope.sides, combination) <= 0:
        raise InputError(_EMPTY)
    centre = scaled.column_scale / (best @ scaled.rows)
    if ScaledPolytope.with_sizes(polytope, centre).is_empty():
        raise InputError(_EMPTY)
    return combination


def _minimise(rows: Floats, sides: Floats, start: Floats) -> Floats:
    """Newton's method on F. Every z that it passes has Aᵀz > 0."""
    if sides @ start <= 0:
        return start
    # The best multiple of z has bᵀz = n.
    combination: Floats = start * (rows.shape[1] / float(sides @ start))
    for _ in range(NEWTON_STEPS):
        # In these units y is all ones, and the terms of each row sum to 1.
        terms = rows / (combination @ rows)
        row_sizes = np.abs(terms).sum(axis=1) + np.abs(sides)
        row_sizes[row_sizes == 0] = 1
        terms /= row_sizes[:, None]
        gradient = sides / row_sizes - terms.sum(axis=1) + RIDGE * combination * row_sizes
        hessian = terms @ terms.T + RIDGE * np.eye(len(rows))
        step = -np.linalg.solve(hessian, gradient)

        # Each p_j is multiplied by 1 + length · change_j.
        change = step @ terms
        moved = combination + _step_length(change, float(gradient @ step)) * step / row_sizes
        if not (np.isfinite(moved).all() and (moved @ rows > 0).all()):
            break
        combination = moved
        if np.abs(change).max() < CONVERGED_CHANGE or sides @ combination <= 0:
            break
    return combination


def _step_length(change: Floats, slope: float) -> float:
    """The longest of 1, ½, ¼, … that gains a quarter of what the slope promises."""
    length = 1.0
    while length > 1e-30:
        shares = length * change
        # F changes by length · slope, plus what the logarithms lose to their tangents.
        if shares.min() > -1 and (shares - np.log1p(shares)).sum() <= -0.75 * length * slope:
            break
        length /= 2
    return length
