"""The matrices E_ij = e_i e_jᵀ + e_j e_iᵀ for a list of pairs (i, j). Note that E_ii = 2e_i e_iᵀ."""

import numpy as np

from thetabound.model.arrays import Floats, Mask

# The Schur complement is built in pieces of this many entries, which stay in the cache.
PIECE_ENTRIES = 2**15


class Pairs:
    """The pairs i ≤ j that a symmetric mask marks."""

    def __init__(self, mask: Mask) -> None:
        self._order = len(mask)
        self.first, self.second = np.nonzero(np.triu(mask))

    def __len__(self) -> int:
        return len(self.first)

    def entries(self, matrix: Floats | Mask) -> Floats:
        """The matrix at each pair. For a symmetric one, that is half of E_ij • matrix."""
        return np.asarray(matrix[self.first, self.second], dtype=np.float64)

    def combination(self, coefficients: Floats) -> Floats:
        """Σ coefficients[k] · E_k."""
        half = np.zeros((self._order, self._order))
        half[self.first, self.second] = coefficients
        return half + half.T

    def fill_schur_complement(self, scaling: Floats, schur: Floats) -> None:
        """Fill the lower triangle of `schur` with E_ij • W E_kl W = 2(W_ik W_jl + W_il W_jk)."""
        at_first = (2 * scaling).astype(schur.dtype).take(self.first, axis=1)
        at_second = scaling.astype(schur.dtype).take(self.second, axis=1)
        rows_per_piece = max(PIECE_ENTRIES // max(len(self), 1), 1)
        for start in range(0, len(self), rows_per_piece):
            end = min(start + rows_per_piece, len(self))
            i, j = self.first[start:end], self.second[start:end]
            straight, crossed = at_first[i, :end], at_first[j, :end]
            straight *= at_second[j, :end]
            crossed *= at_second[i, :end]
            np.add(straight, crossed, out=schur[start:end, :end])
