"""Turns a quadratic program into min xᵀQx on the simplex (§1, §10), with a bound on the rounding in Q."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from thetabound.certificate.reading import require
from thetabound.checker.quadratic import exact
from thetabound.checker.rounding import gamma
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError
from thetabound.model.quadratic import Hull, L1Ball, Polytope, QuadraticProblem

# With room for the sums over a matrix that fits in memory.
LARGEST_ENTRY = 1e290
_SMALLEST_DOUBLE = 2.0**-1074
_LONGEST_EDGE = 2**400
_LEAST_UNIT = 2.0**-1000


@dataclass(frozen=True, eq=False)
class Reduction:
    """`matrix` is symmetric, and each entry is within `error` of that of the exact Q.

    For Ay = b, `lengths` is the diagonal of D in y = Dx, each entry rounded to nearest.
    """

    matrix: Floats
    error: float
    lengths: Floats | None = None

    @cached_property
    def least(self) -> float:
        return float(self.matrix.min())

    @cached_property
    def spread(self) -> float:
        return float(self.matrix.max()) - self.least

    @cached_property
    def unit(self) -> float:
        """The power of two in which proofs measure matrices: the least one over the spread."""
        return math.ldexp(1.0, math.frexp(max(self.spread, _LEAST_UNIT))[1])


def reduce_to_simplex(problem: QuadraticProblem, combination: Floats | None = None) -> Reduction:
    """The StQP of the function to minimise. Ay = b needs the `combination` z of its rows from Lemma 6."""
    weight, linear_weight = problem.weights
    domain = problem.domain
    lengths = None
    if isinstance(domain, Polytope):
        assert combination is not None
        lengths = enclosing_lengths(domain, combination)
    elif isinstance(domain, L1Ball):
        lengths = np.full(len(problem.matrix), domain.radius)
    plain = lengths is None and not isinstance(domain, Hull)
    if plain and problem.symmetric and abs(weight) == 1 and not problem.linear.any():
        reduction = Reduction(problem.matrix if weight == 1 else -problem.matrix, 0.0)
        _refuse_overflow(abs(reduction.least) + reduction.spread)
        return reduction

    with np.errstate(all="ignore"):
        matrix = symmetric_part(problem.matrix) if not problem.symmetric else problem.matrix.copy()
        matrix *= weight
        half = problem.linear * (linear_weight / 2)
        # `size` limits each entry of Q with all of its terms taken positive.
        if isinstance(domain, Hull):
            vertices, reach = domain.vertices, np.abs(domain.vertices)
            size = (reach @ np.abs(matrix) @ reach.T).max() + 2 * (reach @ np.abs(half)).max()
            matrix, half = symmetric_part(vertices @ matrix @ vertices.T), vertices @ half
            operations, longest = 2 * len(problem.matrix) + 6, float(reach.sum(axis=1).max())
        else:
            if lengths is not None:
                matrix *= np.outer(lengths, lengths)
                half *= lengths
            size = np.maximum(matrix.max(), -matrix.min()) + 2 * np.abs(half).max()
            operations, longest = 8, 1.0 if lengths is None else float(lengths.max())
    # An operation that underflows errs by the smallest double, which later factors can magnify.
    magnification = (1 + longest) * (1 + longest) * (1 + abs(weight))
    _refuse_overflow(float(size) + magnification)
    error = gamma(operations) * float(size) + 4 * operations * magnification * _SMALLEST_DOUBLE
    if isinstance(domain, L1Ball):
        opposite = -matrix
        matrix, half = np.block([[matrix, opposite], [opposite, matrix]]), np.concatenate([half, -half])
    if half.any():
        for row, own in zip(matrix, half, strict=True):
            row += own + half
    return Reduction(matrix, error, lengths if isinstance(domain, Polytope) else None)


def enclosing_lengths(polytope: Polytope, combination: Floats) -> Floats:
    """π/p for p = Aᵀz and π = bᵀz: the polytope lies in the simplex with these edges along the axes."""
    normal, level = exact.product(polytope.rows.T, combination), exact.dot(polytope.sides, combination)
    require(min(normal) > 0 and level >= 0, "the combination of the rows of A does not enclose the polytope")
    lengths = [level / entry for entry in normal]
    within = level == 0 or Fraction(1, _LONGEST_EDGE) < min(lengths) <= max(lengths) < _LONGEST_EDGE
    require(within, "the simplex around the polytope is too large or too small for double precision")
    return np.array([float(length) for length in lengths])


def symmetric_part(matrix: Floats) -> Floats:
    total = matrix + matrix.T
    total /= 2
    return total


def _refuse_overflow(size: float) -> None:
    if math.isnan(size) or size > LARGEST_ENTRY:
        raise InputError(f"the numbers are too large: products reach past {LARGEST_ENTRY:g}; rescale them")
