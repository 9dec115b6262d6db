"""A primal-dual interior-point method for θ, which beats splitting where few entries of X are fixed.

It takes the direction of Helmberg, Rendl, Vanderbei and Wolkowicz with Mehrotra's corrector. The start is
feasible on both sides, and every step stays so.
"""

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.sdp import constants
from thetabound.sdp.program import Program
from thetabound.sdp.repair import enclose
from thetabound.sdp.solution import Iterate, Multipliers, Solution


def interior_cost(program: Program) -> int | None:
    """About how many steps of splitting a whole solve costs, or None if the method does not apply."""
    if (
        program.nonnegative
        or program.nonpositive
        or program.cuts
        or program.order < constants.LEAST_SINGLE_ORDER
    ):
        return None
    equations = int(np.count_nonzero(~program.free)) // 2
    if equations > constants.MOST_EQUATIONS:
        return None
    ratio = equations / program.order
    return int(constants.INTERIOR_BASE_COST + constants.INTERIOR_EQUATION_COST * ratio**2 * (1 + ratio / 20))


class InteriorPoint:
    """The equations are tr X = 1 and 2·X_ij = 0 for each fixed pair. In `_dual` the trace comes last."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._first, self._second = np.nonzero(np.triu(~program.free))
        self._primal: Floats = np.eye(program.order) / program.order
        self._dual = np.zeros(len(self._first) + 1)
        self._dual[-1] = 1.1 * float(np.abs(program.objective).sum(axis=1).max())
        self._slack = self._combined(self._dual) - program.objective

    def advance(self) -> float | None:
        try:
            self._step()
        except np.linalg.LinAlgError:
            return None
        return float(np.vdot(self._primal, self._slack) / self._dual[-1]) * constants.FIRST_PROMISING_RESIDUAL

    def assess(self) -> Solution[Multipliers]:
        return enclose(self._program, self.iterate())

    def iterate(self) -> Iterate:
        scale = np.ones(self._program.order)
        return Iterate(self._primal, self._slack, np.zeros(0), scale, float(self._dual[-1]))

    def _step(self) -> None:
        from scipy.linalg import cho_factor, cho_solve

        primal, slack = self._primal, self._slack
        primal_root, slack_root = _inverse_root(primal), _inverse_root(slack)
        inverse = slack_root.T @ slack_root
        factor = cho_factor(self._schur(inverse).T, overwrite_a=True, check_finite=False)

        def direction(aim: Floats) -> tuple[Floats, Floats, Floats]:
            """Newton's step towards X = `aim` − X·ΔS·S⁻¹."""
            side = self._measured(aim)
            side[-1] -= 1
            dual_move = cho_solve(factor, side, check_finite=False)
            slack_move = self._combined(dual_move)
            move = aim - primal - primal @ slack_move @ inverse
            return (move + move.T) / 2, slack_move, dual_move

        move, slack_move, _ = direction(np.zeros_like(primal))
        reach, slack_reach = _reach(primal_root, move), _reach(slack_root, slack_move)
        gap = float(np.vdot(primal, slack))
        predicted = float(np.vdot(primal + reach * move, slack + slack_reach * slack_move))
        centre = min(1.0, predicted / gap) ** 2 * gap / len(primal)
        move, slack_move, dual_move = direction(centre * inverse - move @ slack_move @ inverse)
        self._primal = primal + _reach(primal_root, move) * move
        self._dual = self._dual + _reach(slack_root, slack_move) * dual_move
        self._slack = self._combined(self._dual) - self._program.objective

    def _schur(self, inverse: Floats) -> Floats:
        """The matrix of A_k • X A_l S⁻¹. Only its lower triangle is complete."""
        first, second, primal = self._first, self._second, self._primal
        schur = np.zeros((len(first) + 1, len(first) + 1))
        for start in range(0, len(first), constants.SCHUR_ROWS):
            rows = slice(start, end := min(start + constants.SCHUR_ROWS, len(first)))
            block = schur[rows, :end]
            for own, other in ((first[rows], second[rows]), (second[rows], first[rows])):
                left, right = primal[own], inverse[other]
                block += left.take(first[:end], axis=1) * right.take(second[:end], axis=1)
                block += left.take(second[:end], axis=1) * right.take(first[:end], axis=1)
        schur[-1] = self._measured(primal @ inverse)
        return schur

    def _measured(self, matrix: Floats) -> Floats:
        """The left sides of the equations."""
        pairs = matrix[self._first, self._second] + matrix[self._second, self._first]
        return np.append(pairs, np.trace(matrix))

    def _combined(self, dual: Floats) -> Floats:
        """Σ dual[k] · A_k."""
        matrix: Floats = np.eye(self._program.order) * dual[-1]
        matrix[self._first, self._second] = matrix[self._second, self._first] = dual[:-1]
        return matrix


def _inverse_root(matrix: Floats) -> Floats:
    """L⁻¹ for matrix = LLᵀ."""
    from scipy.linalg.lapack import dtrtri

    inverse: Floats = dtrtri(np.linalg.cholesky(matrix), lower=1)[0]
    return inverse


def _reach(inverse_root: Floats, move: Floats) -> float:
    """How far along `move` a matrix stays well inside the cone, up to a full step."""
    from scipy.linalg.lapack import ssyevx

    relative = (inverse_root @ move @ inverse_root.T).astype(np.float32)
    least = float(ssyevx(relative.T, compute_v=0, range="I", il=1, iu=1, lower=1)[0][0])
    return constants.INTERIOR_STEP_SHARE / max(-least, constants.INTERIOR_STEP_SHARE)
