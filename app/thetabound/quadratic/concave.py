"""Remark 4: a concave function is least at a vertex of a simplex around the polytope. This picks one."""

from contextlib import suppress

import numpy as np

from thetabound.certificate.reading import Rejected
from thetabound.checker.quadratic.closed_forms import min_entry
from thetabound.checker.quadratic.reduction import reduce_to_simplex, symmetric_part
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError
from thetabound.model.quadratic import Polytope, QuadraticProblem
from thetabound.quadratic.polytope import ScaledPolytope, linear_program
from thetabound.runtime.run import Run

BISECTIONS = 34
# An eigenvalue this far over zero, relative to the largest, is rounding. The bound holds whatever it is.
ROUNDING = 1e-12


def is_concave(problem: QuadraticProblem) -> bool:
    eigenvalues = np.linalg.eigvalsh(symmetric_part(problem.matrix) * problem.sign)
    return bool(eigenvalues[-1] <= ROUNDING * np.abs(eigenvalues).max())


def best_combination(
    problem: QuadraticProblem, polytope: Polytope, low: float, high: float, run: Run
) -> tuple[float, Floats] | None:
    """The best bound between `low` and `high`, and its z, by bisection on the feasibility of (87)."""
    scaled, best = ScaledPolytope(polytope), None
    squares = np.minimum(problem.sign * problem.matrix.diagonal(), 0) * scaled.size**2
    slopes = problem.sign * problem.linear * scaled.size
    for _ in range(BISECTIONS):
        if run.interruption():
            break
        level = (low + high) / 2
        combination = _reaching(scaled, *_intervals(squares, slopes, level))
        low, high = (low, level) if combination is None else (level, high)
        if combination is not None:
            with suppress(Rejected, InputError):
                value = min_entry(reduce_to_simplex(problem, combination))
                best = (value, combination) if best is None or value > best[0] else best
    return best


def _intervals(squares: Floats, slopes: Floats, level: float) -> tuple[Floats, Floats]:
    """The ends of {t ≥ 0 : squares·t² + 2·slopes·t ≥ level}, entry by entry. They cross where it is empty."""
    with np.errstate(all="ignore"):
        root = np.sqrt(slopes**2 + squares * level)
        low = np.where(level > 0, level / (slopes + root), 0)
        high = np.where(slopes < 0, level / (slopes - root), (slopes + root) / np.abs(squares))
    high = np.where((squares == 0) & (slopes >= 0), np.inf, high)
    empty = np.isnan(root) | ((level > 0) & (slopes <= 0))
    return np.where(empty, 1, low), np.where(empty, 0, high)


def _reaching(scaled: ScaledPolytope, low: Floats, high: Floats) -> Floats | None:
    """A z for which each edge bᵀz / (Aᵀz)_i of the simplex lies in its interval."""
    columns, finite = scaled.rows.T, high < 1e12
    if (low > np.minimum(high, 1e12)).any():
        return None
    inequalities = np.vstack(
        [-columns, low[:, None] * columns - scaled.sides, scaled.sides - high[finite, None] * columns[finite]]
    )
    limits = np.where(np.arange(len(inequalities)) < len(columns), -1.0, 0.0)
    answer = linear_program(np.zeros(len(scaled.sides)), A_ub=inequalities, b_ub=limits, bounds=(None, None))
    return answer.x * scaled.row_scale if answer.success else None
