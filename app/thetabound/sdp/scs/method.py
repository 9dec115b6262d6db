"""A program of the native family, solved by SCS."""

import numpy as np

from thetabound.runtime.run import Run
from thetabound.sdp.program import Program
from thetabound.sdp.repair import repair
from thetabound.sdp.scs.refinement import Refinement
from thetabound.sdp.solution import Iterate, Multipliers, Solution


class Scs:
    """Each step is one call of SCS. Its variable is the scaled Z, with X a multiple of D Z D."""

    def __init__(self, program: Program, tolerance: float, run: Run) -> None:
        import cvxpy

        self._program = program
        order = program.order
        self._point = Iterate.cold(program)
        self._scale = self._point.scale
        self._outer = np.outer(self._scale, self._scale)
        # SCS does much better when the variable's entries are near 1.
        self._normalised_to = program.normalisation_of(np.diag(self._scale**2))
        self._matrix = matrix = cvxpy.Variable((order, order), symmetric=True)
        normal = np.diag(self._scale**2) if program.normalisation == "trace" else self._outer
        self._cone = matrix >> 0
        self._normalisation = cvxpy.sum(cvxpy.multiply(normal, matrix)) == self._normalised_to
        self._cuts = [
            cvxpy.sum(cvxpy.multiply(cut.block() * self._outer[rows], matrix[rows])) >= 0
            for cut in program.cuts
            for rows in [np.ix_(cut.support, cut.support)]
        ]
        constraints = [self._cone, self._normalisation, *self._cuts]
        if len((fixed := np.nonzero(np.triu(~program.free)))[0]):
            constraints.append(matrix[fixed] <= 0 if program.nonpositive else matrix[fixed] == 0)
        if program.nonnegative and len((free := np.nonzero(np.triu(program.free, 1)))[0]):
            constraints.append(matrix[free] >= 0)
        objective = cvxpy.sum(cvxpy.multiply(program.objective * self._outer, matrix))
        if program.kernel is not None:
            self._kernel = matrix @ (program.kernel * self._scale[:, None]) == 0
            constraints.append(self._kernel)
        self._refinement = Refinement(cvxpy.Problem(cvxpy.Maximize(objective), constraints), tolerance, run)

    def advance(self) -> float | None:
        if not self._refinement.step():
            return None
        primal, slack = (
            self._matrix.value * self._outer / self._normalised_to,
            self._cone.dual_value / self._outer,
        )
        if self._program.kernel is not None:
            slack = slack - (self._kernel.dual_value / self._scale[:, None]) @ self._program.kernel.T
        cuts = np.array([float(cut.dual_value) for cut in self._cuts])
        dual_objective = float(self._normalisation.dual_value)
        self._point = Iterate(
            (primal + primal.T) / 2, (slack + slack.T) / 2, cuts, self._scale, dual_objective
        )
        return 0.0

    def evaluate(self) -> Solution[Multipliers]:
        return repair(self._program, self._point)

    def iterate(self) -> Iterate:
        return self._point
