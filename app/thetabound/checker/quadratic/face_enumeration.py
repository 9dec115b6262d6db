"""Proves xᵀQx ≥ λ on the simplex, by going through the sets of indices on which Q − λE is definite.

Let A be Q − λE, or any matrix under it. Suppose that some x ≥ 0 has xᵀAx < 0, and take such an x whose
support T is as small as can be. Then:

1. A is not semidefinite on T.
2. No d that is zero outside T, and has entries of both signs, has dᵀAd ≤ 0. If one had, choose its sign so
   that dᵀAx ≤ 0. Then the form stays negative on x + td for all t ≥ 0, and some t makes the support smaller.

Such a d *excludes* every set that holds its support. The walk grows sets one index at a time, and shows that
each is either semidefinite or excluded. It does not grow the excluded ones. If it finishes, there is no T.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from thetabound.certificate.reading import field, number, require
from thetabound.checker.quadratic import face_walk
from thetabound.checker.quadratic.face_walk import FINISHED, MOST_CHOSEN, PAUSED, STEPS, UNEXCLUDED
from thetabound.checker.rounding import UNDERFLOW_ALLOWANCE, gamma
from thetabound.model.arrays import Floats

# Up to this order the walk is over before its compiled form would have loaded.
LARGEST_INTERPRETED_ORDER = 12
STEPS_BETWEEN_POLLS = 1_000_000
# A record says how many steps to allow. It may ask for no more than this, which takes some minutes.
MOST_STEPS = 2**33

# If B can be factorised on k indices, then λ_min(B) ≥ −γ_{k+1}·tr B there (see checker/spectrum.py).
# Here k ≤ MOST_CHOSEN + 1, and each diagonal entry is under 4. So B = A − this·I proves A to be semidefinite.
FACTORISATION_ERROR = gamma(MOST_CHOSEN + 2) * 4 * (MOST_CHOSEN + 1) + UNDERFLOW_ALLOWANCE
# Any entry above 4 excludes its pair, so nothing is lost by lowering entries to this.
_LARGEST_ENTRY = 8.0


class FaceEnumeration:
    """One walk over the faces of a symmetric `matrix` Q, at the `level` λ.

    The diagonal of A is lowered by the share `shift`. A set on which Q − λE is exactly singular could be
    neither factorised nor excluded, and this makes it indefinite.
    """

    def __init__(self, matrix: Floats, level: float, shift: float) -> None:
        order = len(matrix)
        with np.errstate(all="ignore"):
            lowered = _down(matrix - level)
            diagonal = lowered.diagonal().copy()
            # The minimum holds whatever the shift is.
            np.fill_diagonal(lowered, np.minimum(diagonal, diagonal * (1 - shift)))
            # DAD is copositive exactly if A is. These powers of two bring a positive diagonal into [1, 4).
            self._exponents = -((np.frexp(lowered.diagonal())[1] - 1) // 2)
            scaled = np.ldexp(lowered, self._exponents + self._exponents[:, None])
            # Scaling is exact but for underflow, which the step down covers.
            self._matrix = np.minimum(_down(scaled), _LARGEST_ENTRY)

        self._factor = np.zeros((order, MOST_CHOSEN))
        self._pivots = np.zeros((MOST_CHOSEN + 1, order))
        self._pivots[0] = _down(self._matrix.diagonal() - FACTORISATION_ERROR)
        self._candidates = np.zeros((MOST_CHOSEN + 1, order), dtype=np.int64)
        self._candidates[0] = np.arange(order)
        self._counts, self._positions, self._chosen = np.zeros((3, MOST_CHOSEN + 1), dtype=np.int64)
        self._counts[0] = order
        self._direction = np.zeros(MOST_CHOSEN + 1)
        self._unexcluded = np.zeros(order)
        self._cursor = np.zeros(2, dtype=np.int64)

    @property
    def steps(self) -> int:
        return int(self._cursor[STEPS])

    @property
    def indices_begun(self) -> int:
        """The walk finishes all sets among the first k indices before it begins index k + 1."""
        return int(self._positions[0])

    def advance(self, steps: int) -> int:
        """Walk for about this many steps. The bound is proven if PAUSED is all that comes before FINISHED."""
        # The sets of one index come first.
        is_positive = (self._pivots[0] > 0) & (self._pivots[0] < 4)
        if not is_positive.all():
            self._unexcluded[:] = np.arange(len(is_positive)) == is_positive.argmin()
            return UNEXCLUDED

        walk = face_walk.walk
        if len(self._matrix) > LARGEST_INTERPRETED_ORDER:
            from thetabound.checker.quadratic import face_walk_kernel

            walk = face_walk_kernel.walk
        with np.errstate(all="ignore"):
            return walk(
                self._matrix,
                self._factor,
                self._pivots,
                self._candidates,
                self._counts,
                self._positions,
                self._chosen,
                self._direction,
                self._unexcluded,
                self._cursor,
                self.steps + steps,
            )

    def unexcluded_direction(self) -> Floats:
        """After UNEXCLUDED: the d that failed, for Q. Unless rounding is to blame, d ≥ 0 and dᵀAd < 0."""
        with np.errstate(all="ignore"):
            direction: Floats = np.ldexp(self._unexcluded, self._exponents - self._exponents.max())
        return direction


def check_proof(matrix: Floats, proof: Any, value: float, poll: Callable[[], None]) -> bool:
    """Whether the walk at the proof's `level` and `shift` shows that xᵀ·matrix·x ≥ `value` on the simplex."""
    level, shift = number(proof, "level"), number(proof, "shift")
    require(0 <= shift < 1, "the shift must be from 0 to 1")
    steps = field(proof, "steps")
    require(type(steps) is int and steps <= MOST_STEPS, f"steps must be an integer up to {MOST_STEPS}")
    if level < value:
        return False
    enumeration = FaceEnumeration(matrix, level, shift)
    while (status := enumeration.advance(min(steps, STEPS_BETWEEN_POLLS))) == PAUSED:
        require(enumeration.steps < steps, "an enumeration takes more steps than its record says")
        poll()
    return status == FINISHED


def _down(rounded: Floats) -> Floats:
    """Lower bounds on the exact results of the one operation that gave these numbers."""
    lowered: Floats = np.nextafter(rounded, -math.inf)
    return lowered
