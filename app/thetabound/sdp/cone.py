"""Projection onto the semidefinite cone, and onto its face X · N = 0."""

import numpy as np

from thetabound.model.arrays import Floats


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


def with_kernel_terms(matrix: Floats, kernel: Floats, multipliers: Floats) -> Floats:
    """matrix + NGᵀ + GNᵀ, for the kernel N and the multipliers G. The terms vanish against X if XN = 0."""
    half = kernel @ multipliers.T
    return matrix + (half + half.T)


def cancelling_multipliers(matrix: Floats, kernel: Floats) -> Floats:
    """The G for which matrix + NGᵀ + GNᵀ vanishes on N, whose columns are orthonormal."""
    image = matrix @ kernel
    multipliers: Floats = kernel @ (kernel.T @ image) / 2 - image
    return multipliers
