"""The vectors from which the low-rank solver starts."""

import math
from collections.abc import Callable

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.sdp.low_rank.constraints import Constraints

# Up to this mean degree, neighbours start out pointing away from each other. That takes this many steps.
MOST_SPREAD_DEGREE, SPREADING_STEPS = 6.5, 120


def random_vectors(constraints: Constraints, rank: int, random: np.random.Generator) -> Floats:
    """All have the same x = ⟨v, e⟩. On a mesh, random differences in x would fade very slowly."""
    directions = _unit_rows(random.normal(size=(constraints.order, rank - 1)))
    share = 1 / math.sqrt(max(4, 2 * len(constraints) / constraints.order))
    return np.column_stack([np.full(constraints.order, share), math.sqrt(share - share**2) * directions])


def spread(constraints: Constraints, vectors: Floats, poll: Callable[[], None]) -> Floats:
    """Turn each vector about e, away from the mean of its neighbours, with Nesterov's momentum.

    A long cycle or a mesh needs directions that agree over great distances. These steps bring that about far
    sooner than the solver's, which must also keep the constraints.
    """
    if 2 * len(constraints) > MOST_SPREAD_DEGREE * constraints.order:
        return vectors
    degrees = np.diff(constraints.arc_starts)
    # A little under the mean, so that no direction is ever cancelled altogether.
    means = constraints.matrix(np.repeat(0.99 / np.maximum(degrees, 1), degrees).astype(np.float32))
    current = ahead = _unit_rows(vectors[:, 1:].astype(np.float32))
    for step in range(SPREADING_STEPS):
        poll()
        previous, current = current, _unit_rows(ahead - means @ ahead)
        ahead = current + step / (step + 3) * (current - previous)
    shares = vectors[:, :1]
    return np.hstack([shares, np.sqrt(shares - shares**2) * _unit_rows(current.astype(np.float64))])


def _unit_rows(rows: Floats) -> Floats:
    rows /= np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None]
    return rows
