"""Projects a slowly changing matrix onto the semidefinite cone, mostly without an eigendecomposition."""

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.sdp.cone import eigendecomposition, positive_part, project_psd

# Under this order an eigendecomposition costs less than the bookkeeping.
LEAST_TRACKED_ORDER = 60
# The band holds this share of the eigenvalues, those nearest zero, and at most this many.
BAND_SHARE = 0.12
WIDEST_BAND = 400
# The expansion is never trusted past this relative drift from the decomposed matrix.
LARGEST_DRIFT = 0.2
# Its error is measured again when the model puts it within this factor of the allowed one.
CALIBRATION_FACTOR = 30


class Expansion:
    """Projects matrices near V = QΛQᵀ with four thin products in its eigenbasis.

    To first order, Π(V + Δ) = Π(V) + Q(Ω ∘ QᵀΔQ)Qᵀ with Ω_ij = (λ_i⁺ + λ_j⁺) / (|λ_i| + |λ_j|), by Daleckii
    and Krein. The eigenvalues in a band around zero may change sign, so their block is projected exactly.
    Only Δ goes through the products, and it is so small that single precision is enough.
    """

    def __init__(self, projected: Floats, values: Floats, vectors: Floats) -> None:
        self._projected, order = projected, len(values)
        # Π(V) = V + Π(−V), so work on whichever has the lower rank.
        self._flipped = 2 * np.searchsorted(values, 0) < order
        if self._flipped:
            values, vectors = -values[::-1], vectors[:, ::-1]
        width = min(int(BAND_SHARE * order), WIDEST_BAND)
        near = np.argpartition(np.abs(values), width)[:width]
        zero = int(np.searchsorted(values, 0))
        first, last = min(zero, int(near.min())), max(zero, int(near.max()) + 1)
        self._band = slice(first, last), slice(0, last - first)
        self._band_values = np.diag(values[first:last])

        # Ω is 0 between two eigenvalues under the band, and 1 between two above it. So with U the
        # eigenvectors from the band up, and L those from the band down, the change in Π is H + Hᵀ for
        #     H = (ΔU / 2 + L(Γ ∘ LᵀΔU))Uᵀ,
        # where Γ is Ω less what the first term gives: ½ in the rows under the band, and 1 in the band.
        self._lower = np.ascontiguousarray(vectors[:, :last], np.float32)
        self._upper = np.ascontiguousarray(vectors[:, first:], np.float32)
        rows, columns = values[:last, None], values[first:]
        spans = np.abs(rows) + np.abs(columns) + np.finfo(values.dtype).tiny
        slopes = (np.maximum(rows, 0) + np.maximum(columns, 0)) / spans
        slopes[:first] -= 0.5
        slopes[first:] -= 1
        self._slopes = slopes.astype(np.float32)

    def project(self, change: Floats) -> Floats:
        """About Π(V + `change`)."""
        image = change.astype(np.float32, copy=False) @ self._upper
        if self._flipped:
            image *= -1
        rotated = self._lower.T @ image
        band_change = project_psd(self._band_values + rotated[self._band]) - np.maximum(self._band_values, 0)
        band_correction = (band_change - rotated[self._band]) / 2
        rotated *= self._slopes
        rotated[self._band] = band_correction
        image *= 0.5
        image += self._lower @ rotated
        half = image @ self._upper.T
        projected: Floats = self._projected + (half + half.T)
        if self._flipped:
            projected += change
        return projected


class _Decomposed:
    """A matrix with its exact projection. The expansion around it is built when it is first needed."""

    def __init__(self, matrix: Floats) -> None:
        self.matrix = matrix.copy()
        self._values, self._vectors = eigendecomposition(matrix)
        self.projected = positive_part(matrix, self._values, self._vectors)
        self.norm = float(np.linalg.norm(self._values))
        self._expansion: Expansion | None = None

    def project_nearby(self, change: Floats) -> Floats:
        self._expansion = self._expansion or Expansion(self.projected, self._values, self._vectors)
        return self._expansion.project(change)


class TrackedProjection:
    """Projects a sequence of matrices, and decomposes one only when the expansion would err too much.

    That error is modelled as curvature · drift², and each decomposition measures the curvature again.
    """

    def __init__(self) -> None:
        self._decomposed: _Decomposed | None = None
        self._curvature: float | None = None
        self._last_was_expanded = False

    def project(self, matrix: Floats, allowed_error: float) -> tuple[Floats, Floats | None]:
        """The projection and, on leaving an expansion behind, what that one would have given."""
        if len(matrix) < LEAST_TRACKED_ORDER:
            return project_psd(matrix), None
        expanded, drift, is_trusted = self._expand(matrix, allowed_error)
        if expanded is not None and is_trusted:
            self._last_was_expanded = True
            return expanded, None

        self._decomposed = None  # Frees its memory for the next one.
        self._decomposed = _Decomposed(matrix)
        exact = self._decomposed.projected
        if expanded is not None and drift > 0:
            self._curvature = float(np.linalg.norm(expanded - exact)) / drift**2
        left_behind = expanded if self._last_was_expanded else None
        self._last_was_expanded = False
        return exact, left_behind

    def _expand(self, matrix: Floats, allowed_error: float) -> tuple[Floats | None, float, bool]:
        """The expansion's answer if it is worth computing, the drift, and whether the answer may be used."""
        if self._decomposed is None:
            return None, 0.0, False
        change = matrix - self._decomposed.matrix
        drift = float(np.linalg.norm(change))
        is_near = drift < LARGEST_DRIFT * self._decomposed.norm
        if self._curvature is None:
            is_worth_trying, is_trusted = is_near, False
        else:
            error = self._curvature * drift**2
            is_worth_trying = error <= CALIBRATION_FACTOR * allowed_error
            is_trusted = is_near and error <= allowed_error
        if self._last_was_expanded or is_worth_trying:
            return self._decomposed.project_nearby(change), drift, is_trusted
        return None, drift, False
