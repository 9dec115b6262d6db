"""The problem that the interior-point method solves: a linear matrix inequality (LMI).

    maximise gᵀy   subject to   S = F₀ + F(y) ⪰ 0,   s = Gy ≥ 0,   and perhaps aᵀy = 1.

F(y) = Σ y_k F_k, and its adjoint F*(Z) has the entries F_k • Z. The dual asks for Z ⪰ 0, z ≥ 0 and λ with

    F*(Z) + Gᵀz + g = λa.

Where both are feasible, the gap between their objectives is S • Z + sᵀz.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from thetabound.model.arrays import Floats, Ints
from thetabound.sdp.solution import Iterate


@dataclass(frozen=True, eq=False)
class Point:
    """The unknowns y, S, s, Z, z and λ, in that order. A direction has the same parts."""

    variables: Floats
    matrix: Floats
    slacks: Floats
    dual_matrix: Floats
    dual_slacks: Floats
    equation_multiplier: float = 0.0

    @property
    def gap(self) -> float:
        return float(np.vdot(self.matrix, self.dual_matrix) + self.slacks @ self.dual_slacks)

    @property
    def mean_gap(self) -> float:
        """μ. On the central path SZ = μI, and each s_i z_i = μ."""
        return self.gap / (len(self.matrix) + len(self.slacks))

    def moved(self, direction: "Point", step: float, dual_step: float) -> "Point":
        return Point(
            self.variables + step * direction.variables,
            self.matrix + step * direction.matrix,
            self.slacks + step * direction.slacks,
            self.dual_matrix + dual_step * direction.dual_matrix,
            self.dual_slacks + dual_step * direction.dual_slacks,
            self.equation_multiplier + dual_step * direction.equation_multiplier,
        )


@dataclass(frozen=True, eq=False)
class Inequalities:
    """G. Its first rows say that signs[i] · y[signed[i]] ≥ 0, and the others are the dense `rows`."""

    signed: Ints
    signs: Floats
    rows: Floats

    def apply(self, variables: Floats) -> Floats:
        return np.concatenate([self.signs * variables[self.signed], self.rows @ variables])

    def adjoint(self, multipliers: Floats) -> Floats:
        total: Floats = multipliers[len(self.signed) :] @ self.rows
        total[self.signed] += self.signs * multipliers[: len(self.signed)]
        return total


class Lmi(ABC):
    """One way of writing a Program as an LMI: `objective` is g, `constant` F₀, and `equation` a."""

    objective: Floats
    constant: Floats
    inequalities: Inequalities
    equation: Floats | None

    @abstractmethod
    def apply(self, variables: Floats) -> Floats:
        """F(y)."""

    @abstractmethod
    def adjoint(self, matrix: Floats) -> Floats:
        """F*(Z), for a symmetric Z."""

    @abstractmethod
    def schur_complement(self, scaling: Floats, dtype: type) -> Floats:
        """The matrix of F_k • W F_l W for W = `scaling`. Only its lower triangle need be filled."""

    @abstractmethod
    def cold_start(self) -> Point:
        """A point well inside the cones, with aᵀy = 1. It need not meet the other equations."""

    @abstractmethod
    def as_iterate(self, point: Point) -> Iterate:
        """The point in the program's own terms."""


def with_centred_slacks(
    variables: Floats, matrix: Floats, slacks: Floats, dual_matrix: Floats, multiplier: float = 0.0
) -> Point:
    """The point whose z makes each s_i z_i equal to the mean eigenvalue of SZ."""
    mean_gap = float(np.vdot(matrix, dual_matrix)) / len(matrix)
    return Point(variables, matrix, slacks, dual_matrix, mean_gap / slacks, multiplier)
