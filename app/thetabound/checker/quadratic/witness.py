"""The objective at a feasible point, rounded up: the other end of the interval."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from thetabound.certificate.reading import require
from thetabound.checker.quadratic import exact
from thetabound.checker.quadratic.feasibility import distance_to_polytope, is_nearly_feasible
from thetabound.checker.quadratic.reduction import SMALLEST_DOUBLE
from thetabound.checker.rounding import float_up, gamma
from thetabound.model.arrays import Floats
from thetabound.model.quadratic import Hull, L1Ball, Polytope, QuadraticProblem

INEXACT_WARNING = (
    "the witness meets Ay = b only up to rounding, so its end of the interval is not proven;"
    " dependent rows of A that disagree in the last digit are the usual cause"
)
# Up to this many nonzero coordinates, yᵀCy is computed exactly.
LARGEST_EXACT_SUPPORT = 150
_LARGEST_COORDINATE = 1e130
_LARGEST_VALUE = 1e300


class Attained(NamedTuple):
    """If `proven`, the function to minimise is at most `value` at a feasible point next to `point`.

    If not, `value` belongs to `point` itself, which meets Ay = b only up to rounding.
    """

    value: float
    point: Floats
    proven: bool


def attained_value(
    problem: QuadraticProblem, stored: Floats, *, caution: float = 1.0, any_residual: bool = False
) -> Attained:
    """`stored` is the point, or for a hull its weights on the vertices. Raises Rejected if it is infeasible.

    A solver multiplies the allowances by a `caution` above 1, to leave room for another machine's rounding.
    With `any_residual`, a point may miss Ay = b by more than rounding, if the way to the polytope is proven.
    """
    domain = problem.domain
    point = stored
    # In each coordinate, a bound on the way from `point` to a feasible point.
    distance: Floats | None = np.zeros(len(stored))
    if isinstance(domain, L1Ball):
        require(exact.total(np.abs(stored)) <= domain.radius, "the witness is outside the ball")
    elif isinstance(domain, Polytope):
        distance = _checked_distance(domain, stored, any_residual)
    else:
        require((stored >= 0).all() and exact.total(stored) == 1, "the witness is outside the simplex")
    if isinstance(domain, Hull):
        coordinates = exact.product(domain.vertices.T, stored)
        point = np.array([float(entry) for entry in coordinates])
        distance = np.array([float_up(abs(entry - Fraction(float(entry)))) for entry in coordinates])

    if distance is None:
        return Attained(_greatest_value(problem, point, np.zeros(len(point)), caution), point, proven=False)
    return Attained(_greatest_value(problem, point, distance * caution, caution), point, proven=True)


def _checked_distance(polytope: Polytope, point: Floats, any_residual: bool) -> Floats | None:
    outside = "the witness is outside the polytope"
    require((point >= 0).all() and point.max() < _LARGEST_COORDINATE, outside)
    is_near = is_nearly_feasible(polytope, point)
    require(is_near or any_residual, outside)
    distance = distance_to_polytope(polytope, point)
    require(is_near or distance is not None, outside)
    return distance


def _greatest_value(problem: QuadraticProblem, point: Floats, distance: Floats, caution: float) -> float:
    """An upper bound on α·zᵀCz + β·cᵀz for every z within the `distance` d of the `point` y.

    |zᵀCz − yᵀCy| ≤ dᵀ|C|(|y| + d) + |y|ᵀ|C|d, and |cᵀz − cᵀy| ≤ |c|ᵀd.
    """
    used = np.flatnonzero((point != 0) | (distance != 0))
    count = len(used)
    matrix, linear = problem.matrix[np.ix_(used, used)], problem.linear[used]
    point, distance = point[used], distance[used]
    entry_sizes, point_sizes = np.abs(matrix), np.abs(point)
    is_exact = count <= LARGEST_EXACT_SUPPORT

    with np.errstate(all="ignore"):  # An overflow is refused below.
        error = float(
            distance @ entry_sizes @ (point_sizes + distance) + point_sizes @ entry_sizes @ distance
        )
        # Two products with `count` terms to a sum, two additions, and two roundings in this line.
        error *= 1 + gamma(2 * count + 4)
        rounded_form = 0.0
        if not is_exact:
            rounded_form = float(point @ matrix @ point)
            # Two products with `count` terms to a sum.
            error += caution * gamma(2 * count) * float(point_sizes @ entry_sizes @ point_sizes)
        if distance.any() or not is_exact:
            # Up to three forms have count² products each that may underflow, with a factor still to come.
            error += 4 * caution * count**2 * SMALLEST_DOUBLE * (1 + float((point_sizes + distance).max()))
    require(abs(rounded_form) + error < _LARGEST_VALUE, "the objective at the witness is too large")

    weight, linear_weight = map(Fraction, problem.weights)
    form = exact.quadratic_form(matrix, point) if is_exact else Fraction(rounded_form)
    value = weight * form + linear_weight * exact.dot(linear, point)
    value += abs(weight) * Fraction(error) + abs(linear_weight) * exact.dot(np.abs(linear), distance)
    require(abs(value) < _LARGEST_VALUE, "the objective at the witness is too large")
    return float_up(value)
