"""The inner loop of face_enumeration.py, which has the proof. It runs as it is, or compiled.

A depth-first walk holds a set of `chosen` indices, and the candidates u such that the Cholesky factorisation
of the matrix B on chosen + {u} runs to its end. Choosing a candidate adds one column to each factor.
"""

import math

from thetabound.checker.rounding import gamma
from thetabound.model.arrays import Floats, Ints

# The walk gives up at a definite set of this size, which has too many subsets in any case.
MOST_CHOSEN = 30
# What `walk` returns. After PAUSED or UNEXCLUDED it can be called again, to go on.
FINISHED, PAUSED, UNEXCLUDED, TOO_DEEP = range(4)
# The entries of `cursor`.
DEPTH, STEPS = range(2)

# dᵀAd is two nested sums of products, each with at most MOST_CHOSEN + 1 terms.
_FORM_ERROR = gamma(2 * (MOST_CHOSEN + 1))
# Three products are rounded.
_PAIR_MARGIN = 1 + gamma(3)


def walk(
    matrix: Floats,  # (n, n): A.
    factor: Floats,  # (n, MOST_CHOSEN): row u is u's row of the Cholesky factor, without its diagonal.
    pivots: Floats,  # (MOST_CHOSEN + 1, n): at each depth, the square of that diagonal entry.
    candidates: Ints,  # (MOST_CHOSEN + 1, n): at each depth, the first `counts[depth]` are the candidates.
    counts: Ints,  # (MOST_CHOSEN + 1,)
    positions: Ints,  # (MOST_CHOSEN + 1,): at each depth, how many of the candidates have been chosen.
    chosen: Ints,  # (MOST_CHOSEN + 1,)
    direction: Floats,  # (MOST_CHOSEN + 1,): room for d.
    unexcluded: Floats,  # (n,): receives the last d that did not exclude its set.
    cursor: Ints,
    until_step: int,
) -> int:
    """Go on until `cursor[STEPS]` reaches `until_step`. A step tries one candidate against one set."""
    while cursor[STEPS] < until_step:
        depth = cursor[DEPTH]
        position = positions[depth]
        if position == counts[depth]:
            if depth == 0:
                return FINISHED
            cursor[DEPTH] = depth - 1
            continue
        if depth == MOST_CHOSEN:
            return TOO_DEEP

        # Each set is reached once, since only the candidates before the new vertex stay.
        vertex = candidates[depth, position]
        positions[depth] = position + 1
        chosen[depth] = vertex
        root = math.sqrt(pivots[depth, vertex])
        factor[vertex, depth] = root
        kept = 0
        all_excluded = True
        for index in range(position):
            other = candidates[depth, index]
            entry = matrix[vertex, other]
            # d = (a_uv, −a_uu) has dᵀAd = a_uu·(a_uu·a_vv − a_uv²), so this pair is excluded at once.
            if entry > 0 and entry * entry > matrix[vertex, vertex] * matrix[other, other] * _PAIR_MARGIN:
                continue
            for column in range(depth):
                entry -= factor[vertex, column] * factor[other, column]
            entry /= root
            factor[other, depth] = entry
            pivot = pivots[depth, other] - entry * entry
            if pivot > 0:
                pivots[depth + 1, other] = pivot
                candidates[depth + 1, kept] = other
                kept += 1
                continue
            chosen[depth + 1] = other
            _solve_for_direction(factor, chosen, depth + 2, direction)
            if not _excludes(matrix, chosen, depth + 2, direction):
                all_excluded = False
                _scatter(direction, chosen, depth + 2, unexcluded)

        counts[depth + 1] = kept
        positions[depth + 1] = 0
        cursor[DEPTH] = depth + 1
        cursor[STEPS] += position + 1
        if not all_excluded:
            return UNEXCLUDED
    return PAUSED


def _solve_for_direction(factor: Floats, chosen: Ints, size: int, direction: Floats) -> None:
    """The d with a last entry of 1 that makes dᵀBd least, by back substitution. It need not be accurate."""
    direction[size - 1] = 1.0
    for column in range(size - 2, -1, -1):
        total = 0.0
        for row in range(column + 1, size):
            total += factor[chosen[row], column] * direction[row]
        direction[column] = -total / factor[chosen[column], column]


def _excludes(matrix: Floats, chosen: Ints, size: int, direction: Floats) -> bool:
    """Whether d, whose last entry is 1, is proven to have a negative entry and dᵀAd < 0."""
    has_negative = False
    form = 0.0
    # The same sum with every term made positive. It is at least 1, so no underflow matters.
    magnitude = 0.0
    for row in range(size):
        has_negative |= direction[row] < 0
        row_sum = 0.0
        row_magnitude = 0.0
        for column in range(size):
            term = matrix[chosen[row], chosen[column]] * direction[column]
            row_sum += term
            row_magnitude += abs(term)
        form += direction[row] * row_sum
        magnitude += abs(direction[row]) * row_magnitude
    # This is false after an overflow, which leaves infinity or NaN.
    return has_negative and form + _FORM_ERROR * magnitude < 0


def _scatter(direction: Floats, chosen: Ints, size: int, target: Floats) -> None:
    for index in range(len(target)):
        target[index] = 0.0
    for index in range(size):
        target[chosen[index]] = direction[index]
