"""Shows that an exact solution of Ay = b, y ≥ 0 lies close to a point that meets it only up to rounding.

With the residual r = b − Ay, it bounds a correction d that has Ad = r and |d| ≤ y. Then y + d is feasible.
"""

from fractions import Fraction
from typing import TypeAlias

import numpy as np

from thetabound.checker.quadratic import exact
from thetabound.checker.rounding import float_up, gamma
from thetabound.model.arrays import Floats
from thetabound.model.quadratic import Polytope

# The largest residual, as a share of its row's terms, that is put down to rounding.
ROUNDING_RESIDUAL = Fraction(1, 10**12)
# Exact elimination gives up after this much work, counted in squared machine words.
ELIMINATION_WORK = 2 * 10**8

# The nonzero coefficients of an equation, by column. Its right-hand side is in the column after the last.
_Equation: TypeAlias = dict[int, Fraction]


def residuals(polytope: Polytope, point: Floats) -> list[Fraction]:
    """b − Ay, exactly."""
    sums = exact.product(polytope.rows, point)
    return [Fraction(side) - total for side, total in zip(polytope.sides.tolist(), sums, strict=True)]


def is_nearly_feasible(polytope: Polytope, point: Floats) -> bool:
    """Whether |b − Ay| ≤ 10⁻¹²·(|A|y + |b|) in every row. No row's or column's units change that."""
    terms = exact.product(np.abs(polytope.rows), point)
    rows = zip(residuals(polytope, point), terms, polytope.sides.tolist(), strict=True)
    return all(abs(miss) <= ROUNDING_RESIDUAL * (size + abs(Fraction(side))) for miss, size, side in rows)


def distance_to_polytope(polytope: Polytope, point: Floats) -> Floats | None:
    """For a point ≥ 0, a bound on |d| in each coordinate, or None if no correction d is found."""
    misses = residuals(polytope, point)
    if not any(misses):
        return np.zeros(len(point))
    with np.errstate(all="ignore"):  # Every comparison with NaN fails, and so gives None.
        distance = _by_right_inverse(polytope.rows, point, misses)
    return _by_elimination(polytope.rows, point, misses) if distance is None else distance


def _by_right_inverse(rows: Floats, point: Floats, misses: list[Fraction]) -> Floats | None:
    """Divide each row by its largest term, and let W be any matrix with ‖I − AW‖∞ ≤ 0.4.

    Then AWt = r has a solution with ‖t‖∞ ≤ ‖r‖∞ / 0.6, and d = Wt has |d_j| ≤ Σ_i |w_ji| · ‖r‖∞ / 0.6.
    """
    terms = rows * point
    largest = np.abs(terms).max(axis=1)
    # Above this size, no underflow in a row matters.
    if not (np.isfinite(terms).all() and largest.min() > 1e-200):
        return None
    inverse = point[:, None] * np.linalg.pinv(terms / largest[:, None])

    defect = np.abs(np.eye(len(rows)) - rows @ inverse / largest[:, None])
    # n + 4 roundings: n in the product AW, the quotient, the difference, and two to spare.
    defect += gamma(len(point) + 4) * (np.abs(rows) @ np.abs(inverse)) / largest[:, None]
    if not defect.sum(axis=1).max() <= 0.4:
        return None

    worst = max(abs(miss) / Fraction(size) for miss, size in zip(misses, largest.tolist(), strict=True))
    if worst > 1:
        return None
    # The factor 2 in place of 1/0.6 covers the rounding here and in the defect's sum.
    # The last term covers underflow.
    distance: Floats = 2 * np.abs(inverse).sum(axis=1) * float_up(worst) + np.where(point > 0, 2.0**-1070, 0)
    return distance if (distance <= point).all() else None


def _by_elimination(rows: Floats, point: Floats, misses: list[Fraction]) -> Floats | None:
    """Solve Ad = r in fractions, which works for dependent rows too. The largest coordinates move first."""
    columns = np.argsort(-point, kind="stable")[: np.count_nonzero(point)].tolist()
    right_side = len(columns)
    system = [
        {column: Fraction(entry) for column, entry in enumerate([*row, miss]) if entry}
        for row, miss in zip(rows[:, columns].tolist(), misses, strict=True)
    ]
    pivots = _gauss_jordan(system)
    # A pivot on the right-hand side is an equation 0 = r_i that has no solution.
    if pivots is None or right_side in pivots:
        return None

    # The columns without a pivot do not move.
    distance = np.zeros(len(point))
    for pivot, equation in pivots.items():
        move = abs(equation.get(right_side, 0) / equation[pivot])
        if move > point[columns[pivot]]:
            return None
        distance[columns[pivot]] = float_up(move)
    return distance


def _gauss_jordan(system: list[_Equation]) -> dict[int, _Equation] | None:
    """Each equation that is left, under a column that no other holds. None if that is too much work."""
    pivots = {}
    work = 0
    for equation in system:
        if not equation:
            continue
        pivot = min(equation)
        pivots[pivot] = equation
        for other in system:
            if other is not equation and pivot in other:
                factor = other[pivot] / equation[pivot]
                _subtract(other, factor, equation)
                work += len(equation) * (100 + (factor.denominator.bit_length() // 30) ** 2)
        if work > ELIMINATION_WORK:
            return None
    return pivots


def _subtract(target: _Equation, factor: Fraction, equation: _Equation) -> None:
    for column, entry in equation.items():
        target[column] = target.get(column, 0) - factor * entry
        if not target[column]:
            del target[column]
