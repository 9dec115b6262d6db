"""Projection onto the semidefinite cone."""

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.sdp import constants


def eigendecomposition(matrix: Floats) -> tuple[Floats, Floats]:
    """Ascending eigenvalues, and eigenvectors as columns, in the matrix's own precision."""
    if matrix.dtype == np.float64:
        return np.linalg.eigh(matrix)
    # NumPy would compute in double precision.
    from scipy.linalg.lapack import ssyevd

    values, vectors, failed = ssyevd(matrix.T, lower=1)
    return np.linalg.eigh(matrix) if failed else (values, vectors)


def positive_part(matrix: Floats, values: Floats, vectors: Floats) -> Floats:
    """The nearest semidefinite matrix, rebuilt from the smaller side of the spectrum."""
    negative = int(np.searchsorted(values, 0))
    if 2 * negative >= len(values):
        root = vectors[:, negative:] * np.sqrt(values[negative:])
        return root @ root.T
    root = vectors[:, :negative] * np.sqrt(-values[:negative])
    return matrix + root @ root.T


def project_psd(matrix: Floats) -> Floats:
    return positive_part(matrix, *eigendecomposition(matrix))


def cancelling_multipliers(matrix: Floats, kernel: Floats) -> Floats:
    """The G for which matrix + kernel·Gᵀ + G·kernelᵀ vanishes on the orthonormal columns `kernel`."""
    image = matrix @ kernel
    kernel_multipliers: Floats = kernel @ (kernel.T @ image) / 2 - image
    return kernel_multipliers


def with_kernel_terms(matrix: Floats, kernel: Floats, kernel_multipliers: Floats) -> Floats:
    half = kernel @ kernel_multipliers.T
    return matrix + (half + half.T)


class NearbyProjection:
    """Projects matrices near a decomposed one with four thin products in its eigenbasis.

    It is the projection's first-order expansion (Daleckii and Krein), except on the band of eigenvalues
    around zero. Those may change sign, so their block is projected exactly. Only the shift from the
    decomposed matrix goes through the products, and it is so small that single precision is enough.
    """

    def __init__(self, projected: Floats, values: Floats, vectors: Floats) -> None:
        self._projected, order = projected, len(values)
        # The positive part of V is V plus that of −V, so work on whichever has the lower rank.
        self._flipped = 2 * np.searchsorted(values, 0) < order
        if self._flipped:
            values, vectors = -values[::-1], vectors[:, ::-1]
        width = min(int(constants.BAND_SHARE * order), constants.WIDEST_BAND)
        near = np.argpartition(np.abs(values), width)[:width]
        zero = int(np.searchsorted(values, 0))
        first, last = min(zero, int(near.min())), max(zero, int(near.max()) + 1)
        self._band = slice(first, last), slice(0, last - first)
        self._band_values = np.diag(values[first:last] / 2)
        self._basis = np.ascontiguousarray(vectors, np.float32)
        self._upper = np.ascontiguousarray(vectors[:, first:], np.float32)

        rows, columns = values[:, None], values[first:]
        spans = np.abs(rows) + np.abs(columns) + np.finfo(values.dtype).tiny
        self._slopes = ((np.maximum(rows, 0) + np.maximum(columns, 0)) / spans).astype(np.float32)
        self._slopes[first:] /= 2  # This block is counted again in the transpose.
        if self._flipped:
            self._slopes *= -1

    def __call__(self, shift: Floats) -> Floats:
        """The projection of the decomposed matrix plus `shift`."""
        rotated = self._basis.T @ (shift.astype(np.float32, copy=False) @ self._upper)
        band = project_psd(self._band_values + rotated[self._band] * (-0.5 if self._flipped else 0.5))
        rotated *= self._slopes
        rotated[self._band] = band - np.maximum(self._band_values, 0)
        half = (self._basis @ rotated) @ self._upper.T
        projected: Floats = self._projected + (half + half.T)
        if self._flipped:
            projected += shift
        return projected


class Cone:
    """Projects a sequence of matrices, decomposing one only when the cheap projection would err too much.

    That error is modelled as curvature · drift², and each decomposition measures the curvature again.
    """

    def __init__(self) -> None:
        self._decomposed: tuple[Floats, Floats, Floats, Floats] | None = None
        self._nearby: NearbyProjection | None = None
        self._curvature: float | None = None
        self._last_was_cheap = False

    def project(self, matrix: Floats, allowed_error: float) -> tuple[Floats, Floats | None]:
        """The projection and, on leaving a cheap projection behind, what that one gives."""
        if len(matrix) < constants.LEAST_TRACKED_ORDER:
            return project_psd(matrix), None
        cheap, drift = None, 0.0
        if self._decomposed:
            centre, exact, values, vectors = self._decomposed
            drift = float(np.linalg.norm(shift := matrix - centre))
            if self._last_was_cheap or self._is_worth_trying(drift, values, allowed_error):
                self._nearby = self._nearby or NearbyProjection(exact, values, vectors)
                cheap = self._nearby(shift)
                near = drift < constants.LARGEST_DRIFT * np.linalg.norm(values)
                if near and self._curvature is not None and self._curvature * drift**2 <= allowed_error:
                    self._last_was_cheap = True
                    return cheap, None
        self._decomposed = self._nearby = None  # Frees their memory for the decomposition.
        values, vectors = eigendecomposition(matrix)
        exact = positive_part(matrix, values, vectors)
        self._decomposed = matrix.copy(), exact, values, vectors
        if cheap is not None and drift > 0:
            self._curvature = float(np.linalg.norm(cheap - exact)) / drift**2
        left_behind, self._last_was_cheap = cheap if self._last_was_cheap else None, False
        return exact, left_behind

    def _is_worth_trying(self, drift: float, values: Floats, allowed_error: float) -> bool:
        if self._curvature is None:
            return bool(drift < constants.LARGEST_DRIFT * np.linalg.norm(values))
        return self._curvature * drift**2 <= constants.CALIBRATION_REACH * allowed_error
