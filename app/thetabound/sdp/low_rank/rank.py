"""Chooses the vectors' length, the rank.

With too small a rank the descent settles where I + Z still has negative eigenvalues. A new coordinate along
such an eigenvector lowers the Lagrangian again (Burer and Monteiro, 2003).
"""

import math
from collections.abc import Callable

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.sdp.low_rank.dual import DualPoint, vertex_ratios
from thetabound.sdp.low_rank.lagrangian import Lagrangian

# Ranks are multiples of this, which suits the processor's vector instructions.
RANK_STEP = 8
# The rank grows by this factor. It shrinks only if it can fall to this share.
GROWTH, SHRINK = 1.5, 0.8
# An axis's use is the sum of the vectors' squares along it, as a share of the mean over all axes.
UNUSED, FULL, CROWDED = 1e-4, 3e-3, 0.3
# A quantity is stuck if a stretch leaves more than this share of it.
STUCK = 0.6
# How many times the gradient the shift must be, for each kind of change.
CROWDED_EXCESS, FULL_EXCESS, ESCAPE_EXCESS = 2.5, 6.0, 40.0
# The degree of the polynomial in Z that brings out its lowest eigenvectors.
FILTER_DEGREE = 30
# The largest entry of a new coordinate.
LARGEST_ENTRY = 0.1


def largest_rank(order: int, pair_count: int) -> int:
    """Some optimum has a rank r with r(r + 1)/2 at most the number of constraints (Barvinok; Pataki)."""
    return _rounded_up(min(order + 1, math.sqrt(2 * (order + pair_count)) + 2))


def first_rank(order: int, edge_count: int) -> int:
    """Graphs of low degree often need a very small rank, however large they are."""
    return min(_rounded_up(2 * (2 * edge_count / order)), largest_rank(order, edge_count), 64) or RANK_STEP


class RankControl:
    """Decides after each stretch of rounds whether the vectors get other coordinates."""

    def __init__(self, most_rank: int, random: np.random.Generator) -> None:
        self._most_rank, self._random = most_rank, random
        # The shift and the use of the least used axis, one stretch ago. None right after a change.
        self._previous: tuple[float, float] | None = None
        self._next_escape = 0

    def adapted(
        self,
        lagrangian: Lagrangian,
        dual: DualPoint,
        steps: int,
        poll: Callable[[], None],
    ) -> Floats | None:
        """The new vectors, or None to go on with the old ones."""
        vectors = lagrangian.vectors
        order, rank = vectors.shape
        # The principal axes other than e, the most used first.
        squares, axes = np.linalg.eigh(vectors[:, 1:].T @ vectors[:, 1:])
        uses, axes = squares[::-1] / max(squares.mean(), 1e-300), axes[:, ::-1]
        used = int(np.count_nonzero(uses > UNUSED))
        previous, self._previous = self._previous, (dual.shift, uses[-1])

        # The part of the shift that is due to an unfinished descent is about the size of the gradient.
        excess = dual.shift / max(lagrangian.relative_gradient, 1e-300)
        is_stuck = previous is not None and dual.shift > STUCK * previous[0]
        stays_full = previous is not None and uses[-1] > max(FULL, STUCK * previous[1])
        is_crowded = uses[-1] > CROWDED and excess > CROWDED_EXCESS
        most_rank = min(self._most_rank, largest_rank(order, len(lagrangian.constraints)))
        if rank < most_rank and (is_crowded or (is_stuck and stays_full and excess > FULL_EXCESS)):
            new_rank, kept = min(_rounded_up(GROWTH * rank), most_rank), rank - 1
        elif is_stuck and excess > ESCAPE_EXCESS and steps >= self._next_escape and used < rank - 1:
            # The unused axes are too near zero to grow by themselves.
            new_rank, kept, self._next_escape = rank, used, 2 * steps
        elif (new_rank := _rounded_up(1.1 * used + 4)) <= SHRINK * rank and excess < FULL_EXCESS:
            kept = new_rank - 1
        else:
            return None

        self._previous = None
        columns = [vectors[:, :1], vectors[:, 1:] @ axes[:, :kept]]
        if kept < new_rank - 1:
            ratios = vertex_ratios(lagrangian.weights, lagrangian.descent.normals)
            added = _low_eigenvectors(dual, new_rank - 1 - kept, self._random, poll) * ratios[:, None]
            columns.append(added * (min(LARGEST_ENTRY, math.sqrt(dual.shift)) / np.abs(added).max(axis=0)))
        return _on_spheres(np.hstack(columns))


def _low_eigenvectors(
    dual: DualPoint, count: int, random: np.random.Generator, poll: Callable[[], None]
) -> Floats:
    """Random mixtures of them, by a Chebyshev polynomial that is small on Z's spectrum above −0.9."""
    constraints = dual.constraints
    matrix = constraints.matrix(dual.entries[constraints.pair_of_arc])
    low, high = -0.9, 1.05 * max(dual.largest, 1.0)
    centre, radius = (high + low) / 2, (high - low) / 2
    previous = random.normal(size=(constraints.order, count))
    current = (matrix @ previous - centre * previous) / radius
    # A large shift needs a low degree, or the lowest eigenvector would drown all others.
    for _ in range(min(FILTER_DEGREE, math.ceil(2 * math.sqrt(radius / dual.shift)))):
        poll()
        previous, current = current, 2 / radius * (matrix @ current - centre * current) - previous
    return np.asarray(current)


def _on_spheres(vectors: Floats) -> Floats:
    """Move each row, in place, to the nearest point of the sphere with centre e/2 and radius 1/2."""
    vectors[:, 0] -= 0.5
    vectors *= 0.5 / np.linalg.norm(vectors, axis=1, keepdims=True)
    vectors[:, 0] += 0.5
    return vectors


def _rounded_up(rank: float) -> int:
    return RANK_STEP * math.ceil(rank / RANK_STEP)
