"""Remark 4: a concave function is least at a vertex of a simplex around the polytope. This picks one."""

from contextlib import suppress

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound
from thetabound.certificate.reading import Rejected
from thetabound.checker.quadratic.closed_forms import min_entry
from thetabound.checker.quadratic.reduction import reduce_to_simplex, symmetric_part
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError
from thetabound.model.quadratic import Polytope, QuadraticProblem
from thetabound.model.result import StopReason
from thetabound.quadratic.polytope.scaled_polytope import ScaledPolytope, linear_program

MOST_BISECTIONS = 100
# The bisection ends when its interval is this share of the gap that is allowed.
FINAL_SHARE = 0.01
# An eigenvalue this far over zero, relative to the largest, is rounding. The bound holds whatever it is.
ROUNDING = 1e-12
# An edge may be this long, in units of the polytope's centre, before it counts as unlimited.
LONGEST_EDGE = 1e12


def is_concave(problem: QuadraticProblem) -> bool:
    """It is judged on the matrix scaled to a unit diagonal, so that the variables' units do not matter."""
    matrix = symmetric_part(problem.matrix) * problem.sign
    curved = matrix.diagonal() != 0
    if matrix[~curved].any():
        return False
    roots = np.sqrt(np.abs(matrix.diagonal()[curved]))
    with np.errstate(over="ignore"):
        scaled = np.clip(matrix[np.ix_(curved, curved)] / roots / roots[:, None], -2, 2)
    return bool(np.linalg.eigvalsh(scaled).max(initial=0.0) <= ROUNDING * len(scaled))


def solve_concave(problem: QuadraticProblem, lengths: Floats, best_bounds: BestBounds) -> StopReason:
    """Bisection on the highest level that every vertex of some enclosing simplex reaches: (87)."""
    assert isinstance(problem.domain, Polytope)
    scaled = ScaledPolytope.with_sizes(problem.domain, lengths / len(lengths))
    # Along axis j the function is squares_j·t² + 2·slopes_j·t.
    squares = np.minimum(problem.sign * problem.matrix.diagonal(), 0) * scaled.column_scale**2
    slopes = problem.sign * problem.linear * scaled.column_scale

    low = problem.sign * best_bounds.bounds["concave"].value
    high = problem.sign * best_bounds.witness.value
    for _ in range(MOST_BISECTIONS):
        if reason := best_bounds.run.interruption():
            return reason
        if high - low <= FINAL_SHARE * best_bounds.allowance(low):
            break
        level = (low + high) / 2
        combination = _combination_with_edges(scaled, *_edges_that_reach(squares, slopes, level))
        if combination is None:
            high = level
            continue
        low = level
        with suppress(Rejected, InputError):
            value = problem.sign * min_entry(reduce_to_simplex(problem, combination)) + 0.0
            proof = {"method": "closed_form", "combination": combination}
            best_bounds.update("concave", CertifiedBound(value, proof))
    best_bounds.amend("concave", primal_value=problem.sign * high)
    return "exact"


def _edges_that_reach(squares: Floats, slopes: Floats, level: float) -> tuple[Floats, Floats]:
    """The ends of {t ≥ 0 : squares·t² + 2·slopes·t ≥ level}, entry by entry. They cross where it is empty."""
    # Dividing each inequality by its largest number keeps the squares below from overflowing.
    sizes = np.maximum(np.maximum(-squares, np.abs(slopes)), abs(level))
    sizes[sizes == 0] = 1
    squares, slopes, levels = squares / sizes, slopes / sizes, level / sizes
    with np.errstate(all="ignore"):
        root = np.sqrt(slopes**2 + squares * levels)
        shortest = np.where(level > 0, levels / (slopes + root), 0)
        longest = np.where(slopes < 0, levels / (slopes - root), (slopes + root) / np.abs(squares))
    longest = np.where((squares == 0) & (slopes >= 0), np.inf, longest)
    is_empty = np.isnan(root) | ((level > 0) & (slopes <= 0))
    return np.where(is_empty, 1, shortest), np.where(is_empty, 0, longest)


def _combination_with_edges(scaled: ScaledPolytope, shortest: Floats, longest: Floats) -> Floats | None:
    """A z with p = Aᵀz ≥ 1 and shortest_j·p_j ≤ bᵀz ≤ longest_j·p_j, if there is one."""
    if (shortest > np.minimum(longest, LONGEST_EDGE)).any():
        return None
    columns, limited = scaled.rows.T, longest < LONGEST_EDGE
    inequalities = np.vstack(
        [
            -columns,
            shortest[:, None] * columns - scaled.sides,
            scaled.sides - longest[limited, None] * columns[limited],
        ]
    )
    limits = np.where(np.arange(len(inequalities)) < len(columns), -1.0, 0.0)
    answer = linear_program(np.zeros(len(scaled.sides)), A_ub=inequalities, b_ub=limits, bounds=(None, None))
    return answer.x * scaled.row_scale if answer.success else None
