"""Nowak's bound (§5): the minimum of a convex function xᵀWx that lies under xᵀQx.

The program (15) takes W = Q − N, for the N ≥ 0 of least sum that has a zero diagonal and makes W convex.
"""

from collections.abc import Iterator

import numpy as np

from thetabound.certificate.reading import packed
from thetabound.model.arrays import Floats
from thetabound.quadratic.decomposition.candidate import Candidate
from thetabound.quadratic.simplex_search import least_curvature, local_minimum, tangent
from thetabound.runtime.run import Run
from thetabound.sdp.scs.refinement import Refinement

# The gap sees only the W that was found, so W itself is solved for more finely.
EXTRA_ACCURACY = 0.03
# After the run has stopped, the last W is still minimised for this long, since it gives no bound otherwise.
GRACE_SECONDS = 0.5


def candidates(matrix: Floats, tolerance: float, run: Run) -> Iterator[Candidate]:
    import cvxpy

    order = len(matrix)
    lowering = cvxpy.Variable((order, order), symmetric=True)
    under = matrix - lowering
    # Φ(W) of §5: W on the directions e_i − e_n.
    curvature = under[:-1, :-1] - under[:-1, -1:] - under[-1:, :-1] + under[-1, -1]
    constraints = [curvature >> 0, cvxpy.upper_tri(lowering) >= 0, cvxpy.diag(lowering) == 0]
    program = cvxpy.Problem(cvxpy.Minimize(cvxpy.sum(lowering)), constraints)
    refinement = Refinement(program, EXTRA_ACCURACY * tolerance, run)

    off_diagonal = 1 - np.eye(order)
    while refinement.step():
        lowered = np.maximum(lowering.value, 0) * off_diagonal
        # Lowering every entry off the diagonal by t adds t to each curvature.
        lowered += max(0.0, -least_curvature(matrix - lowered)[0]) * off_diagonal
        convex = matrix - lowered
        point = local_minimum(
            convex, np.full(order, 1 / order), Run(GRACE_SECONDS) if run.interruption() else run
        )
        level, slopes = tangent(convex, point)
        # A W that SCS did not finish is not Nowak's, so its minimum does not limit the bound.
        primal_value = np.inf if run.interruption() else float(point @ convex @ point)
        yield Candidate(level, {"N": packed(lowered), "u": slopes}, primal_value, np.outer(point, point))
