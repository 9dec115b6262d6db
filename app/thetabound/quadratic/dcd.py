"""The best difference-of-convex bound (§7.1), by the program (31)."""

import cvxpy
import numpy as np

from thetabound.certificate.reading import packed
from thetabound.model.arrays import Floats
from thetabound.quadratic.decomposition import Candidate, Candidates, definite
from thetabound.runtime.run import Run
from thetabound.sdp.scs.refinement import Refinement


def candidates(matrix: Floats, tolerance: float, run: Run) -> Candidates:
    """Xe ≥ 0 is left out, since the diagonals of the two cones imply it."""
    order = len(matrix)
    moments = cvxpy.Variable((order, order), symmetric=True)
    mass = cvxpy.sum(moments) == order
    concave = cvxpy.diag(cvxpy.sum(moments, axis=1)) - moments >> 0
    objective = cvxpy.Minimize(cvxpy.sum(cvxpy.multiply(matrix, moments)))
    refinement = Refinement(cvxpy.Problem(objective, [mass, concave, moments >> 0]), tolerance, run)
    while refinement.step():
        feasible = _feasible(moments.value / order)
        parts = {"P": packed(definite(concave.dual_value))}
        yield Candidate(-float(mass.dual_value), parts, float(np.vdot(matrix, feasible)), feasible)


def _feasible(moments: Floats) -> Floats:
    """Adding I + E/n raises both X and Diag(Xe) − X, whose kernel always holds e."""
    order = len(moments)
    lack = -min(np.linalg.eigvalsh(side)[0] for side in (moments, np.diag(moments.sum(axis=1)) - moments))
    raised: Floats = moments + (max(lack, 0) + 1e-15) * (np.eye(order) + 1 / order)
    return raised / float(raised.sum())
