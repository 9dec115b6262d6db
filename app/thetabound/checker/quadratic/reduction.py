"""Turns a quadratic program into min xᵀQx on the simplex (§1, §10), with a bound on the rounding in Q.

The function to minimise is α·yᵀCy + β·cᵀy. Every feasible y is Vx for some x on the simplex, where V is

    I                     for the simplex itself,
    the vertices          for a hull, as columns,
    radius · [I, −I]      for the ℓ1 ball,
    Diag(bᵀz / Aᵀz)       for Ay = b, given a combination z of the rows with Aᵀz > 0.

Since eᵀx = 1, the function is then xᵀQx with Q = α·VᵀCV + heᵀ + ehᵀ and h = (β/2)·Vᵀc.
"""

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
from thetabound.model.quadratic import Hull, L1Ball, Polytope, QuadraticProblem, Simplex

# This leaves room for the sums over any matrix that fits in memory.
LARGEST_ENTRY = 1e290
# An operation that underflows is off by less than this.
SMALLEST_DOUBLE = 2.0**-1074
# The product of two lengths between 2⁻⁴⁰⁰ and 2⁴⁰⁰ neither underflows nor overflows.
# The reader keeps a ball's radius in that range too.
_LONGEST_EDGE = 2**400
_LEAST_UNIT = 2.0**-1000


@dataclass(frozen=True, eq=False)
class Reduction:
    """A symmetric `matrix` such that xᵀQx ≥ xᵀ·matrix·x − `error` on the simplex."""

    matrix: Floats
    error: float
    # For Ay = b, the diagonal of V, with each entry rounded to nearest.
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
        _, exponent = math.frexp(max(self.spread, _LEAST_UNIT))
        return math.ldexp(1.0, exponent)

    def capped(self, cap: float) -> "Reduction":
        """Lowering entries cannot raise xᵀQx, since x ≥ 0. So any cap is sound."""
        require(cap >= self.least, "the cap is under every entry")
        return Reduction(np.minimum(self.matrix, cap), self.error, self.lengths)


def reduce_to_simplex(problem: QuadraticProblem, combination: Floats | None = None) -> Reduction:
    """Q as computed. Each entry is within `error` of the exact one. Ay = b needs the `combination` z."""
    lengths = None
    if isinstance(problem.domain, Polytope):
        assert combination is not None
        lengths = enclosing_lengths(problem.domain, combination)
    weight, _ = problem.weights
    is_given = isinstance(problem.domain, Simplex) and problem.symmetric and not problem.linear.any()
    if is_given and abs(weight) == 1:
        reduction = Reduction(problem.matrix if weight == 1 else -problem.matrix, 0.0)
        _refuse_overflow(abs(reduction.least) + reduction.spread)
        return reduction

    with np.errstate(all="ignore"):
        # No entry of Q is larger than this, even with all of its terms made positive.
        quadratic, half = _parts(problem, lengths, positive=True)
        size = float(quadratic.max() + 2 * half.max())
        del quadratic
        relative, absolute = _rounding(problem, lengths)
        _refuse_overflow(size)
        matrix = _with_linear_term(*_parts(problem, lengths, positive=False))
    return Reduction(matrix, relative * size + absolute, lengths)


def rounded_down(problem: QuadraticProblem, reduction: Reduction) -> Reduction:
    """A matrix that is nowhere above the exact Q. Each entry pays for its own rounding, and no other's."""
    if reduction.error == 0:
        return reduction
    relative, absolute = _rounding(problem, reduction.lengths)
    with np.errstate(under="ignore"):
        errors = _with_linear_term(*_parts(problem, reduction.lengths, positive=True))
        errors *= relative
        errors += absolute
        matrix = np.subtract(reduction.matrix, errors, out=errors)
        return Reduction(np.nextafter(matrix, -np.inf, out=matrix), 0.0, reduction.lengths)


def enclosing_lengths(polytope: Polytope, combination: Floats) -> Floats:
    """The edges, along the axes, of a simplex that holds the polytope (Lemma 6).

    Every feasible y has pᵀy = π, for p = Aᵀz and π = bᵀz. If p > 0, then y_j = (π / p_j)·x_j with x on the
    simplex.
    """
    normal = exact.product(polytope.rows.T, combination)
    level = exact.dot(polytope.sides, combination)
    require(min(normal) > 0 and level >= 0, "the combination of the rows of A does not enclose the polytope")
    lengths = [level / entry for entry in normal]
    in_range = level == 0 or Fraction(1, _LONGEST_EDGE) < min(lengths) <= max(lengths) < _LONGEST_EDGE
    require(in_range, "the simplex around the polytope is too large or too small for double precision")
    return np.array([float(length) for length in lengths])


def symmetric_part(matrix: Floats) -> Floats:
    total = matrix + matrix.T
    total /= 2
    return total


def _parts(problem: QuadraticProblem, lengths: Floats | None, *, positive: bool) -> tuple[Floats, Floats]:
    """α·VᵀCV and h as computed, or else the same sums with every term made `positive`."""
    weight, linear_weight = problem.weights
    matrix = problem.matrix.copy() if problem.symmetric else symmetric_part(problem.matrix)
    matrix *= weight
    half = problem.linear * (linear_weight / 2)
    if positive:
        np.abs(matrix, out=matrix)
        np.abs(half, out=half)

    domain = problem.domain
    if isinstance(domain, Hull):
        vertices = np.abs(domain.vertices) if positive else domain.vertices
        return symmetric_part(vertices @ matrix @ vertices.T), vertices @ half
    if isinstance(domain, L1Ball):
        matrix *= domain.radius * domain.radius
        half *= domain.radius
        opposite, opposite_half = (matrix, half) if positive else (-matrix, -half)
        return np.block([[matrix, opposite], [opposite, matrix]]), np.concatenate([half, opposite_half])
    if lengths is not None:
        matrix *= np.outer(lengths, lengths)
        half *= lengths
    return matrix, half


def _with_linear_term(matrix: Floats, half: Floats) -> Floats:
    """matrix + heᵀ + ehᵀ, in place. It stays exactly symmetric."""
    if half.any():
        for row, own in zip(matrix, half, strict=True):
            row += own + half
    return matrix


def _rounding(problem: QuadraticProblem, lengths: Floats | None) -> tuple[float, float]:
    """(r, a) such that an entry of Q is off by at most r·s + a, where s is the sum of its terms' sizes."""
    domain = problem.domain
    weight = abs(problem.weights[0])
    # A term is rounded in C + Cᵀ, by α, in h_i + h_j and in the last sum: four times. V adds the rest.
    if isinstance(domain, Hull):
        # Two matrix products with n terms to a sum, making their result symmetric, and one to spare.
        roundings = 4 + 2 * len(problem.matrix) + 2
        longest = float(np.abs(domain.vertices).sum(axis=1).max())
    else:
        # Two lengths, their product, and the product with that.
        roundings = 4 + 4
        longest = domain.radius if isinstance(domain, L1Ball) else 1.0 if lengths is None else lengths.max()

    # An underflow is magnified by the factors that come after it: at most α, and V twice.
    magnification = float((1 + longest) * (1 + longest) * (1 + weight))
    _refuse_overflow(magnification)
    return gamma(roundings), 4 * roundings * magnification * SMALLEST_DOUBLE


def _refuse_overflow(size: float) -> None:
    if math.isnan(size) or size > LARGEST_ENTRY:
        raise InputError(f"the numbers are too large: products reach past {LARGEST_ENTRY:g}; rescale them")
