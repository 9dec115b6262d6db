"""Shows that an exact solution of Ay = b, y ≥ 0 lies close to a point that meets it only up to rounding."""

from fractions import Fraction

import numpy as np

from thetabound.checker.quadratic import exact
from thetabound.checker.rounding import float_up, gamma
from thetabound.model.arrays import Floats
from thetabound.model.quadratic import Polytope

# Exact elimination gives up after this much work, counted in squared machine words.
ELIMINATION_WORK = 2 * 10**8
NEARLY_FEASIBLE = 1e-12


def residual(polytope: Polytope, point: Floats) -> list[Fraction]:
    sums = exact.product(polytope.rows, point)
    return [Fraction(side) - total for side, total in zip(polytope.sides.tolist(), sums, strict=True)]


def is_nearly_feasible(polytope: Polytope, point: Floats) -> bool:
    sizes = np.abs(polytope.rows).max(axis=1) * point.sum() + np.abs(polytope.sides)
    return bool((np.abs(polytope.rows @ point - polytope.sides) <= NEARLY_FEASIBLE * sizes).all())


def distance_to_polytope(polytope: Polytope, point: Floats) -> Floats | None:
    """For a nearly feasible point ≥ 0, a bound in each coordinate on the way to a feasible one, or None."""
    misses = residual(polytope, point)
    if not any(misses):
        return np.zeros(len(point))
    distance = _by_right_inverse(polytope.rows, point, misses)
    return _by_elimination(polytope.rows, point, misses) if distance is None else distance


def _by_right_inverse(rows: Floats, point: Floats, misses: list[Fraction]) -> Floats | None:
    """If ‖I − AW‖ ≤ 1/2, then some t with ‖t‖ ≤ 2‖misses‖ has AWt = misses, in the maximum norm."""
    with np.errstate(all="ignore"):
        scaled = rows * point
        norms = np.abs(scaled).max(axis=1)
        if not (np.isfinite(scaled).all() and norms.min() > 1e-200):
            return None
        # The norm weighs each row by its size, so that the rows' units do not matter.
        inverse = point[:, None] * np.linalg.pinv(scaled / norms[:, None])
        defect = np.abs(np.eye(len(rows)) - rows @ inverse / norms[:, None])
        defect += gamma(len(point) + 4) * (np.abs(rows) @ np.abs(inverse)) / norms[:, None]
        worst = float_up(
            max(abs(miss) / Fraction(norm) for miss, norm in zip(misses, norms.tolist(), strict=True))
        )
        distance: Floats = 2 * np.abs(inverse).sum(axis=1) * worst + np.where(point > 0, 2.0**-1070, 0)
        return distance if defect.sum(axis=1).max() <= 0.4 and (distance <= point).all() else None


def _by_elimination(rows: Floats, point: Floats, misses: list[Fraction]) -> Floats | None:
    """Gauss–Jordan in fractions on the largest coordinates, for rows that depend on one another."""
    columns = np.argsort(-point, kind="stable")[: np.count_nonzero(point)].tolist()
    last = len(columns)
    system = [
        {place: Fraction(entry) for place, entry in enumerate(row) if entry} | ({last: miss} if miss else {})
        for row, miss in zip(rows[:, columns].tolist(), misses, strict=True)
    ]
    pivots, work = {}, 0
    for row in system:
        if row and (lead := min(row)) == last:
            return None
        if row:
            pivots[lead] = row
            for other in system:
                if other is not row and lead in other:
                    factor = other[lead] / row[lead]
                    work += len(row) * (100 + (factor.denominator.bit_length() // 30) ** 2)
                    for place, entry in row.items():
                        other[place] = other.get(place, 0) - factor * entry
                        if not other[place]:
                            del other[place]
        if work > ELIMINATION_WORK:
            return None
    distance = np.zeros(len(point))
    for lead, row in pivots.items():
        move = row.get(last, 0) / row[lead]
        if abs(move) > point[columns[lead]]:
            return None
        distance[columns[lead]] = float_up(abs(move))
    return distance
