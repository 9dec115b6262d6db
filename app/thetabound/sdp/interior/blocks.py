"""Splits a coherent closure into small blocks.

In a suitable basis every matrix of the algebra is block diagonal, and most blocks repeat. One copy of each
is enough to tell whether a matrix is semidefinite. The blocks are found from the eigenvectors of one random
member, as in Murota, Kanno, Kojima and Kojima, "A numerical algorithm for block-diagonal decomposition of
matrix *-algebras", 2010.
"""

from itertools import pairwise

import numpy as np

from thetabound.model.arrays import Floats, Ints

# Eigenvalues that differ by less than this share of the largest are one repeated eigenvalue.
REPEATED_EIGENVALUE = 1e-10
# A component under this share of a vector's length is rounding noise.
NOISE = 1e-7
# A block meets an eigenspace in 1, 2 or 4 dimensions, as it is of real, complex or quaternion type.
# This many random members reach all of them.
SAMPLES = 5


def block_bases(classes: Ints, random: np.random.Generator) -> list[Floats]:
    """For one copy of each block, a matrix Q with orthonormal columns. The block of a member A is QᵀAQ."""
    count = int(classes.max()) + 1
    subspace = _one_orbit(classes, random) if 2 * count <= len(classes) else None

    def random_member() -> Floats:
        member = random.normal(size=count)[classes]
        return member if subspace is None else subspace.T @ member @ subspace

    member = random_member()
    values, vectors = np.linalg.eigh(member + member.T)
    starts = np.flatnonzero(np.diff(values, prepend=-np.inf) > REPEATED_EIGENVALUE * np.abs(values).max())
    eigenspaces = [slice(start, end) for start, end in pairwise([*starts, len(values)])]
    # images[:, k] holds the first vector of eigenspace k times each random member, in the eigenbasis.
    images = np.stack([vectors.T @ (random_member() @ vectors[:, starts]) for _ in range(SAMPLES)], axis=2)
    noise = NOISE * np.abs(images).max()

    # The images of one eigenvector span a block. The eigenspaces that they reach belong to its copies.
    bases, covered = [], np.zeros(len(starts), dtype=np.bool_)
    for index in range(len(starts)):
        if covered[index]:
            continue
        reached = np.maximum.reduceat(np.abs(images[:, index]).max(axis=1), starts) > noise
        covered |= reached
        spaces = [eigenspaces[other] for other in np.flatnonzero(reached)]
        basis = np.hstack([vectors[:, space] @ _range(images[space, index], noise) for space in spaces])
        bases.append(basis if subspace is None else subspace @ basis)
    return bases


def _one_orbit(classes: Ints, random: np.random.Generator) -> Floats:
    """A basis for the images of one random vector under the algebra. They hold a copy of every block."""
    order, count = len(classes), int(classes.max()) + 1
    cells = classes + count * np.arange(order)[:, None]
    images = np.bincount(cells.ravel(), np.tile(random.normal(size=order), order), order * count)
    return _range(images.astype(np.float64).reshape(order, count), NOISE * np.abs(images).max())


def _range(matrix: Floats, noise: float) -> Floats:
    vectors, singular_values, _ = np.linalg.svd(matrix, full_matrices=False)
    basis: Floats = vectors[:, singular_values > noise]
    return basis
