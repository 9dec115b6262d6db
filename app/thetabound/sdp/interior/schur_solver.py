"""Solves the Schur complement system of an interior-point step.

    M Δy + a Δλ = r,   aᵀΔy = 0,   where   M = F*(W F(·) W) + Gᵀ Diag(d) G.

The solve is only approximate, since M may be factorised in single precision or with a raised diagonal.
The caller corrects it by conjugate gradients.
"""

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.runtime.run import Run
from thetabound.sdp.interior.cholesky import factorise_in_place
from thetabound.sdp.interior.lmi import Lmi

# From this many variables the factorisation is most of a step, and single precision halves its time.
LEAST_SINGLE_SIZE = 900
# Near a degenerate optimum M is singular in floating point. Its diagonal is then raised by this many
# roundings, and by RIDGE_GROWTH times more after each failure.
FIRST_RIDGE = 8
RIDGE_GROWTH = 10
LARGEST_RIDGE = 1e-6
LARGEST_SINGLE_RIDGE = 2e-5


class SchurSolver:
    """Keeps, from one step to the next, the precision and the ridge that the last factorisation needed."""

    # U, with M = UᵀU.
    _factor: Floats
    # M⁻¹a.
    _equation_solution: Floats

    def __init__(self, lmi: Lmi, run: Run) -> None:
        self.lmi, self._run = lmi, run
        self.single = len(lmi.objective) >= LEAST_SINGLE_SIZE
        self._ridge = FIRST_RIDGE * float(np.finfo(np.float32).eps) if self.single else 0.0

    def use_double_precision(self) -> None:
        self.single, self._ridge = False, FIRST_RIDGE * float(np.finfo(np.float64).eps)

    def factorise(self, scaling: Floats, ratios: Floats) -> None:
        """Factorise M for W = `scaling` and d = `ratios`. Raises LinAlgError if no small ridge will do."""
        while not self._try_to_factorise(scaling, ratios):
            self._ridge = max(RIDGE_GROWTH * self._ridge, FIRST_RIDGE * float(np.finfo(np.float64).eps))
            if self.single and self._ridge > LARGEST_SINGLE_RIDGE:
                self.use_double_precision()
            elif not self.single and self._ridge > LARGEST_RIDGE:
                raise np.linalg.LinAlgError("the Schur complement is not definite")
        if self.lmi.equation is not None:
            self._equation_solution = self._divide(self.lmi.equation)

    def solve(self, right_side: Floats) -> tuple[Floats, float]:
        """Δy and Δλ."""
        solution, equation = self._divide(right_side), self.lmi.equation
        if equation is None:
            return solution, 0.0
        multiplier = float(equation @ solution) / float(equation @ self._equation_solution)
        return solution - multiplier * self._equation_solution, multiplier

    def _try_to_factorise(self, scaling: Floats, ratios: Floats) -> bool:
        from scipy.linalg import get_blas_funcs

        self._factor = np.zeros((0, 0))  # Frees the last factor's memory.
        lmi, signed = self.lmi, self.lmi.inequalities.signed
        # BLAS wants columns, so it gets the transpose, whose upper triangle is filled.
        schur = lmi.schur_complement(scaling, np.float32 if self.single else np.float64).T
        rows = lmi.inequalities.rows * np.sqrt(ratios[len(signed) :, None])
        if lmi.equation is not None:
            # M is nearly singular along y itself. Adding ρaaᵀ mends that and changes nothing, as aᵀΔy = 0.
            used = lmi.equation != 0
            weight = np.median(schur.diagonal()[used] / lmi.equation[used] ** 2)
            rows = np.vstack([rows, np.sqrt(weight) * lmi.equation])
        if len(rows):
            schur = get_blas_funcs("syrk", [schur])(1.0, rows.T, beta=1.0, c=schur, overwrite_c=True)
        schur[signed, signed] += ratios[: len(signed)]
        np.fill_diagonal(schur, schur.diagonal() * (1 + self._ridge))
        self._factor = schur
        return factorise_in_place(schur.T, self._run)

    def _divide(self, vector: Floats) -> Floats:
        """M⁻¹ · vector."""
        from scipy.linalg import get_blas_funcs

        triangular_solve = get_blas_funcs("trsv", [self._factor])
        size = float(np.abs(vector).max()) or 1.0  # Keeps single precision clear of underflow.
        half = triangular_solve(self._factor, vector / size, trans=1)
        return size * np.asarray(triangular_solve(self._factor, half), dtype=np.float64)
