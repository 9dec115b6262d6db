"""Nowak's bound (§5): the minimum of the convex underestimator W that the program (15) finds."""

import cvxpy
import numpy as np

from thetabound.certificate.reading import packed
from thetabound.model.arrays import Floats
from thetabound.quadratic.decomposition import Candidate, Candidates
from thetabound.quadratic.simplex_search import polished
from thetabound.quadratic.tangent import tangent
from thetabound.runtime.run import Run
from thetabound.sdp.scs.refinement import Refinement

# The gap sees only the W that was found, so W itself is solved for more finely.
EXTRA_ACCURACY = 0.03


def candidates(matrix: Floats, tolerance: float, run: Run) -> Candidates:
    order = len(matrix)
    lowering = cvxpy.Variable((order, order), symmetric=True)
    under = matrix - lowering
    # Φ(W) of §5: W on the directions e_i − e_n.
    curvature = under[:-1, :-1] - under[:-1, -1:] - under[-1:, :-1] + under[-1, -1]
    constraints = [curvature >> 0, cvxpy.upper_tri(lowering) >= 0, cvxpy.diag(lowering) == 0]
    program = cvxpy.Problem(cvxpy.Minimize(cvxpy.sum(lowering)), constraints)
    refinement = Refinement(program, EXTRA_ACCURACY * tolerance, run)
    while refinement.step():
        apart = 1 - np.eye(order)
        lowered = np.maximum(lowering.value, 0) * apart
        centred = (matrix - lowered) - (matrix - lowered).mean(axis=0)
        lowered += max(0.0, -np.linalg.eigvalsh(centred - centred.mean(axis=1, keepdims=True))[0]) * apart
        point = polished(matrix - lowered, np.full(order, 1 / order), Run())
        level, slopes = tangent(matrix - lowered, point)
        ceiling = np.inf if run.interruption() else float(point @ (matrix - lowered) @ point)
        yield Candidate(level, {"N": packed(lowered), "u": slopes}, ceiling, np.outer(point, point))
