"""The size to which the tolerance of a quadratic program is relative.

It is the size of the answer. Entries that the witness does not use, such as penalties, have no part in it.
An answer near zero has no size of its own, so the terms that cancel in it stand in.
"""

import numpy as np

from thetabound.checker.rounding import gamma
from thetabound.model.arrays import Floats
from thetabound.model.quadratic import Hull, L1Ball, QuadraticProblem
from thetabound.quadratic.scaled_program import ScaledProgram

# An answer under this share of its terms cannot be told from zero, and the terms are its scale.
ZERO_SHARE = 1e-12
# Any other answer's scale is at least this share of its terms, since the solvers resolve little more.
LEAST_SHARE = 1e-3
# The two ends of an objective that is all zero still differ by what may underflow.
LEAST_SCALE = 1e-290


def answer_scale(problem: QuadraticProblem, scaled: ScaledProgram, stored: Floats, tolerance: float) -> float:
    """The scale at a witness: the point y, or for a hull its weights on the vertices."""
    point, sizes = stored, np.abs(stored)
    if isinstance(problem.domain, Hull):
        point, sizes = stored @ problem.domain.vertices, stored @ np.abs(problem.domain.vertices)
    used = np.flatnonzero(sizes)
    matrix, linear = problem.matrix[np.ix_(used, used)], problem.linear[used]
    point, sizes = point[used], sizes[used]

    weight, linear_weight = problem.weights
    answer = abs(float(weight * (point @ matrix @ point) + linear_weight * (linear @ point)))
    terms = float(
        abs(weight) * (sizes @ np.abs(matrix) @ sizes) + abs(linear_weight) * (np.abs(linear) @ sizes)
    )
    if terms == 0:
        return max(_least_term(problem, scaled), _rounding_in_a_proof(scaled) / tolerance, LEAST_SCALE)
    if answer <= ZERO_SHARE * terms:
        return max(terms, LEAST_SCALE)
    return max(answer, LEAST_SHARE * terms, LEAST_SCALE)


def _least_term(problem: QuadraticProblem, scaled: ScaledProgram) -> float:
    """The smallest term of the objective, with each coordinate at its largest. It is 0 if there is none."""
    domain = problem.domain
    if isinstance(domain, Hull):
        extents = np.abs(domain.vertices).max(axis=0)
    elif scaled.reduction.lengths is not None:
        extents = scaled.reduction.lengths
    else:
        extents = np.full(len(problem.matrix), domain.radius if isinstance(domain, L1Ball) else 1.0)
    weight, linear_weight = problem.weights
    quadratic = np.abs(weight * problem.matrix) * extents * extents[:, None]
    linear = np.abs(linear_weight * problem.linear) * extents
    least = min(float(terms.min(where=terms > 0, initial=np.inf)) for terms in (quadratic, linear))
    return least if least < np.inf else 0.0


def _rounding_in_a_proof(scaled: ScaledProgram) -> float:
    """About what the checker's allowances take off a spectral proof: n² roundings of the largest entries."""
    reduction = scaled.reduction
    return 4 * gamma((len(reduction.matrix) + 10) ** 2) * (abs(reduction.least) + reduction.spread)
