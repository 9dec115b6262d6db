"""A sparse Cholesky factorisation that bounds its own residual.

For a symmetric A, all rows but the last are eliminated. With e the last unit vector, that gives

    A = LLᵀ + corner · eeᵀ + E.

Whatever L is, A + Diag(errors) − corner · eeᵀ ⪰ 0 if errors_i ≥ Σ_j |E_ij|, by diagonal dominance.
So nothing rests on how L was found, only on the bound on E.

The method is multifrontal (Duff and Reid, 1983). Consecutive rows are eliminated together, as a block.
A block's front is the dense matrix on its own rows and on the later ones that they touch. What is left of a
front is its update, which is added into the front of the first block that it touches.
Only lower triangles have a meaning.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from thetabound.certificate.reading import require
from thetabound.checker.rounding import UNDERFLOW_ALLOWANCE, gamma
from thetabound.model.arrays import Floats, Ints

# A front and the updates that wait may hold this many numbers together.
MOST_HELD = 30_000**2
# Columns that are worked on between two calls of `poll`.
PANEL = 128


class LowerTriangle(NamedTuple):
    """The entries of A with row ≥ column. No position comes twice."""

    rows: Ints
    columns: Ints
    values: Floats


class Elimination(NamedTuple):
    corner: float
    errors: Floats


class _Update(NamedTuple):
    rows: Ints
    matrix: Floats


class _Residual:
    """Bounds the row sums of |E|.

    Each entry of E is a_ij − Σ_k l_ik l_jk, and the factorisation computes that sum, in some order.
    The corner is the same sum for the last row, so there the computed E is zero.
    A sum of a_ij and t products is off by at most γ_{t+1} (|a_ij| + Σ_k |l_ik| |l_jk|).
    """

    def __init__(self, matrix: LowerTriangle, size: int) -> None:
        # For each row: Σ_j |computed E_ij|; Σ_j (|a_ij| + Σ_k |l_ik| |l_jk|); and its entries in L.
        self._computed = np.zeros(size)
        self._magnitudes = np.bincount(matrix.rows, np.abs(matrix.values), size)
        self._magnitudes += np.bincount(matrix.columns, np.abs(matrix.values), size)
        self._terms = np.zeros(size, dtype=np.int64)

    def add(self, rows: Ints, panel: Floats, factor: Floats) -> None:
        """`factor` holds the columns of L that stand for `panel`. Those columns are the first of `rows`."""
        width = factor.shape[1]
        left_over = np.abs(np.tril(panel - factor @ factor[:width].T))
        self._computed[rows] += left_over.sum(axis=1)
        self._computed[rows[:width]] += left_over.sum(axis=0)
        sizes = np.abs(factor)
        self._magnitudes[rows] += sizes @ sizes.sum(axis=0)
        self._terms[rows] += width

    def row_sums(self) -> Floats:
        # γ_{t+1} is at most (t + 1) γ_1. The 2 covers the rounding in the sums of `_computed`.
        rounding = (self._terms + 1) * gamma(1) * self._magnitudes
        return np.asarray(2 * self._computed + rounding + UNDERFLOW_ALLOWANCE)


def eliminate(matrix: LowerTriangle, block_ends: Ints, poll: Callable[[], None]) -> Elimination | None:
    """None if a pivot is not positive, or a number overflows.

    `block_ends` must rise strictly from above 0. Its last entry is the index of the row that stays.
    """
    last = int(block_ends[-1])
    by_column = np.argsort(matrix.columns, kind="stable")
    rows, columns, values = matrix.rows[by_column], matrix.columns[by_column], matrix.values[by_column]
    column_starts = np.searchsorted(columns, np.arange(last + 2))
    waiting: defaultdict[int, list[_Update]] = defaultdict(list)
    held, start = 0, 0

    with np.errstate(all="ignore"):
        residual = _Residual(matrix, last + 1)
        for block, end in enumerate(block_ends.tolist()):
            own, updates = slice(column_starts[start], column_starts[end]), waiting.pop(block, [])
            touched = [
                np.arange(start, end),
                rows[own],
                np.array([last]),
                *(update.rows for update in updates),
            ]
            front_rows = np.unique(np.concatenate(touched))
            require(held + len(front_rows) ** 2 <= MOST_HELD, "a sparse factorisation fills in too much")
            front = np.zeros((len(front_rows), len(front_rows)))
            front[np.searchsorted(front_rows, rows[own]), columns[own] - start] = values[own]
            while updates:
                held -= updates[-1].matrix.size
                _add_update(front, front_rows, updates.pop(), poll)

            pivots = end - start
            if not _factorise_front(front, front_rows, pivots, residual, poll):
                return None
            update = _Update(front_rows[pivots:], front[pivots:, pivots:].copy())
            waiting[int(np.searchsorted(block_ends, update.rows[0], side="right"))].append(update)
            held += update.matrix.size
            start = end

        # Only updates of the last row alone are left.
        corner = float(values[column_starts[last] :].sum())
        for update in waiting[len(block_ends)]:
            corner += float(update.matrix[0, 0])
        errors = residual.row_sums()
    return Elimination(corner, errors) if np.isfinite(corner) and np.isfinite(errors).all() else None


def _add_update(front: Floats, front_rows: Ints, update: _Update, poll: Callable[[], None]) -> None:
    """Both lists of rows ascend, so the update's lower triangle lands in the front's."""
    places = np.searchsorted(front_rows, update.rows)
    for first in range(0, len(places), PANEL):
        poll()
        end = first + PANEL
        front[places[first:end, None], places[:end]] += update.matrix[first:end, :end]


def _factorise_front(
    front: Floats, rows: Ints, pivots: int, residual: _Residual, poll: Callable[[], None]
) -> bool:
    """Turn the first `pivots` columns into columns of L, and the rest into the update."""
    for first in range(0, pivots, PANEL):
        poll()
        end = min(first + PANEL, pivots)
        panel = front[first:, first:end] - front[first:, :first] @ front[first:end, :first].T
        try:
            top = np.linalg.cholesky(panel[: end - first])
            below = np.linalg.solve(top, panel[end - first :].T).T
        except np.linalg.LinAlgError:
            return False
        front[first:end, first:end], front[end:, first:end] = top, below
        residual.add(rows[first:], panel, front[first:, first:end])

    for first in range(pivots, len(rows), PANEL):
        poll()
        end = first + PANEL
        front[first:, first:end] -= front[first:, :pivots] @ front[first:end, :pivots].T
    return True
