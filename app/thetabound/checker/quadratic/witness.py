"""The objective at a feasible point, rounded up: the other end of the interval."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from thetabound.certificate.reading import require
from thetabound.checker.quadratic import exact
from thetabound.checker.quadratic.feasibility import distance_to_polytope, is_nearly_feasible
from thetabound.checker.rounding import float_up, gamma
from thetabound.model.arrays import Floats
from thetabound.model.quadratic import Hull, L1Ball, Polytope, QuadraticProblem

# Up to this many nonzero coordinates the value is exact before it is rounded.
EXACT_SUPPORT = 150
INEXACT_WARNING = (
    "the witness meets Ay = b only up to rounding, so its end of the interval is not proven;"
    " dependent rows of A that disagree in the last digit are the usual cause"
)
_SMALLEST_DOUBLE = 2.0**-1074


class Attained(NamedTuple):
    """`value` is at least the function to minimise at a feasible point, which is `point` up to rounding."""

    value: float
    point: Floats
    proven: bool


def primal_value(problem: QuadraticProblem, stored: Floats, caution: float = 1.0) -> Attained:
    """`stored` is the point, or for a hull its weights on the vertices. Raises Rejected if it is infeasible.

    The solver's `caution` of more than 1 leaves room for another machine's rounding.
    """
    domain, point = problem.domain, stored
    distance: Floats | None = np.zeros(len(stored))
    if isinstance(domain, L1Ball):
        require(exact.total(np.abs(stored)) <= domain.radius, "the witness is outside the ball")
    elif isinstance(domain, Polytope):
        with np.errstate(all="ignore"):
            feasible = (stored >= 0).all() and stored.max() < 1e130 and is_nearly_feasible(domain, stored)
        require(feasible, "the witness is outside the polytope")
        distance = distance_to_polytope(domain, stored)
    else:
        require((stored >= 0).all() and exact.total(stored) == 1, "the witness is outside the simplex")
    if isinstance(domain, Hull):
        true = exact.product(domain.vertices.T, stored)
        point = np.array([float(entry) for entry in true])
        distance = np.array([float_up(abs(entry - Fraction(float(entry)))) for entry in true])
    value = _ceiling(
        problem, point, np.zeros(len(point)) if distance is None else distance * caution, caution
    )
    return Attained(value, point, distance is not None)


def _ceiling(problem: QuadraticProblem, point: Floats, distance: Floats, caution: float) -> float:
    """An upper bound on the function to minimise, anywhere within `distance` of `point`."""
    used = np.flatnonzero((point != 0) | (distance != 0))
    matrix, linear = problem.matrix[np.ix_(used, used)], problem.linear[used]
    point, distance, reach = point[used], distance[used], np.abs(point[used])
    weight, linear_weight = map(Fraction, problem.weights)
    with np.errstate(all="ignore"):
        form_error = float(distance @ np.abs(matrix) @ (reach + distance) + reach @ np.abs(matrix) @ distance)
        form_error *= 1 + gamma(2 * len(used) + 4)
        rough = 0.0
        if len(used) > EXACT_SUPPORT:
            rough = float(point @ matrix @ point)
            form_error += caution * gamma(2 * len(used)) * float(reach @ np.abs(matrix) @ reach)
        if distance.any() or len(used) > EXACT_SUPPORT:
            form_error += (
                4 * caution * len(used) ** 2 * _SMALLEST_DOUBLE * (1 + float((reach + distance).max()))
            )
    require(abs(rough) + form_error < 1e300, "the objective at the witness is too large")
    form = Fraction(rough) if len(used) > EXACT_SUPPORT else exact.quadratic_form(matrix, point)
    value = weight * form + linear_weight * exact.dot(linear, point)
    value += abs(weight) * Fraction(form_error) + abs(linear_weight) * exact.dot(np.abs(linear), distance)
    require(abs(value) < 1e300, "the objective at the witness is too large")
    return float_up(value)
