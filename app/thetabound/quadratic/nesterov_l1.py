"""Nesterov's bound (79) on the ℓ1 ball, through its dual: min C • Y over 0 ⪯ Y ⪯ Diag(d), Σd = 1."""

import cvxpy
import numpy as np

from thetabound.model.arrays import Floats
from thetabound.quadratic.decomposition import Candidate, Candidates, definite
from thetabound.runtime.run import Run
from thetabound.sdp.cone import project_psd
from thetabound.sdp.scs.refinement import Refinement


def candidates(block: Floats, tolerance: float, run: Run) -> Candidates:
    order = len(block)
    moments, shares = cvxpy.Variable((order, order), symmetric=True), cvxpy.Variable(order)
    cap = cvxpy.diag(shares) - moments >> 0
    objective = cvxpy.Minimize(cvxpy.sum(cvxpy.multiply(block, moments)))
    refinement = Refinement(
        cvxpy.Problem(objective, [cap, moments >> 0, cvxpy.sum(shares) == order]), tolerance, run
    )
    while refinement.step():
        feasible = project_psd(moments.value)
        lack = max(0.0, np.linalg.eigvalsh(feasible - np.diag(shares.value))[-1])
        feasible /= shares.value.sum() + order * lack
        convex = definite(cap.dual_value, block)
        yield Candidate(
            -float(convex.diagonal().max()), {"S": convex}, float(np.vdot(block, feasible)), feasible
        )
