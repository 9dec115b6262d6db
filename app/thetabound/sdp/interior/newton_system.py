"""The Newton system at one point, with the scaling of Nesterov and Todd.

There is an R with RᵀSR = R⁻¹ZR⁻ᵀ = Λ, a diagonal matrix. In the scaled directions ΔS̃ = RᵀΔS R and
ΔZ̃ = R⁻¹ΔZ R⁻ᵀ, and with W = RRᵀ and d = z / s, the system is

    ΔS = F(Δy) + (F₀ + F(y) − S)            Δs = GΔy + (Gy − s)
    ΔZ̃ + ΔS̃ = the matrix target             Δz + d·Δs = the slack target
    F*(Z + ΔZ) + Gᵀ(z + Δz) + g = (λ + Δλ)a     aᵀΔy = 0.

Putting the first four equations into the fifth leaves the Schur complement system for Δy and Δλ.
Reference: Todd, Toh and Tütüncü, "On the Nesterov–Todd direction in semidefinite programming", 1998.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.sdp.interior.lmi import Lmi, Point
from thetabound.sdp.interior.schur_solver import SchurSolver

# The least eigenvalue of Z is about μ / ‖S‖. The dual equations may err by this share of it.
HARMLESS_ERROR = 0.5
MOST_CORRECTIONS = 25
# S counts as F₀ + F(y) once they differ by this share of its size, which rounding alone explains.
FEASIBLE_ERROR = 1e-14


class Direction(NamedTuple):
    """A direction, with its ΔS̃ and ΔZ̃."""

    change: Point
    scaled_matrix: Floats
    scaled_dual_matrix: Floats


class NewtonSystem:
    """`eigenvalues` is the diagonal of Λ. `corrections` is the most that any solve has needed."""

    def __init__(self, lmi: Lmi, point: Point, solver: SchurSolver) -> None:
        self._lmi, self._solver = lmi, solver
        self._root, self.eigenvalues = _scaling_root(point.matrix, point.dual_matrix)
        self._ratios = point.dual_slacks / point.slacks
        solver.factorise(self._root @ self._root.T, self._ratios)

        self._matrix_residual = lmi.constant + lmi.apply(point.variables) - point.matrix
        size = float(np.linalg.norm(point.matrix))
        feasible = np.linalg.norm(self._matrix_residual) <= FEASIBLE_ERROR * size
        if feasible:
            self._matrix_residual[:] = 0
        self._scaled_residual = self._matrix_residual if feasible else self._scaled(self._matrix_residual)
        self._slack_residual = lmi.inequalities.apply(point.variables) - point.slacks
        self._dual_residual = lmi.objective + self._dual_side(point.dual_matrix, point.dual_slacks)
        self._dual_residual -= self._equation_term(point.equation_multiplier)
        self._allowed_error = HARMLESS_ERROR * point.mean_gap / size
        self.corrections = 0

    def solve(self, matrix_target: Floats, slack_target: Floats) -> Direction:
        """Start from Δy = 0, and meet the dual equations by preconditioned conjugate gradients.

        Each correction is added to ΔZ as it stands, so that its rounding error shrinks with it.
        """
        scaled_dual = matrix_target - self._scaled_residual
        change = Point(
            np.zeros(len(self._lmi.objective)),
            self._matrix_residual,
            self._slack_residual,
            self._unscaled(scaled_dual),
            slack_target - self._ratios * self._slack_residual,
        )
        scaled = self._scaled_residual
        residual = self._dual_residual + self._dual_side(change.dual_matrix, change.dual_slacks)

        best, least_error = Direction(change, scaled, scaled_dual), np.inf
        search, last_product = np.zeros(len(residual)), np.inf
        for count in range(MOST_CORRECTIONS):
            preconditioned, multiplier = self._solver.solve(residual)
            residual = residual - self._equation_term(multiplier)
            product = float(residual @ preconditioned)
            search, last_product = preconditioned + product / last_product * search, product
            response, scaled_response = self._response(search)
            image = -self._dual_side(response.dual_matrix, response.dual_slacks)  # M · search
            curvature = float(search @ image)
            length = product / curvature if product > 0 and curvature > 0 else 0.0

            change = change.moved(response, length, length)
            change = replace(change, equation_multiplier=change.equation_multiplier + multiplier)
            scaled = scaled + length * scaled_response
            residual = residual - length * image
            self.corrections = max(self.corrections, count)
            if (error := self._error(residual)) < least_error:
                best, least_error = Direction(change, scaled, matrix_target - scaled), error
            if error <= self._allowed_error or length == 0:
                break
        return best

    def _response(self, variables: Floats) -> tuple[Point, Floats]:
        """How every part of a direction changes when Δy changes by `variables`, and how ΔS̃ does."""
        matrix, slacks = self._lmi.apply(variables), self._lmi.inequalities.apply(variables)
        scaled = self._scaled(matrix)
        return Point(variables, matrix, slacks, -self._unscaled(scaled), -self._ratios * slacks), scaled

    def _error(self, residual: Floats) -> float:
        """The size of a residual, apart from what a change of λ can remove."""
        equation = self._lmi.equation
        if equation is not None:
            residual = residual - equation * (equation @ residual) / (equation @ equation)
        return float(np.linalg.norm(residual))

    def _dual_side(self, dual_matrix: Floats, dual_slacks: Floats) -> Floats:
        return self._lmi.adjoint(dual_matrix) + self._lmi.inequalities.adjoint(dual_slacks)

    def _equation_term(self, multiplier: float) -> Floats | float:
        return 0.0 if self._lmi.equation is None else multiplier * self._lmi.equation

    def _scaled(self, matrix: Floats) -> Floats:
        return _symmetric_part(self._root.T @ matrix @ self._root)

    def _unscaled(self, scaled_dual: Floats) -> Floats:
        return _symmetric_part(self._root @ scaled_dual @ self._root.T)


def _scaling_root(matrix: Floats, dual_matrix: Floats) -> tuple[Floats, Floats]:
    """R and Λ. With S = LLᵀ and LᵀZL = UΛ²Uᵀ, R = L⁻ᵀU√Λ. Raises LinAlgError outside the cones."""
    from scipy.linalg import solve_triangular

    lower = np.linalg.cholesky(matrix)
    squares, vectors = np.linalg.eigh(lower.T @ dual_matrix @ lower)
    if not squares[0] > 0:
        raise np.linalg.LinAlgError("the dual matrix is not definite")
    root = solve_triangular(lower.T, vectors * squares**0.25, check_finite=False)
    return root, np.sqrt(squares)


def _symmetric_part(matrix: Floats) -> Floats:
    return (matrix + matrix.T) / 2
