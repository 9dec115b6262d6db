"""Nesterov's bound (79) on the ℓ1 ball, through its dual.

    min C • Y  over  0 ⪯ Y ⪯ Diag(d),  Σ d_i = 1.

The multiplier of Y ⪯ Diag(d) is the S of the proof.
"""

from collections.abc import Iterator

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.quadratic.decomposition.candidate import Candidate, made_definite
from thetabound.runtime.run import Run
from thetabound.sdp.cone import project_psd
from thetabound.sdp.scs.refinement import Refinement


def candidates(block: Floats, tolerance: float, run: Run) -> Iterator[Candidate]:
    import cvxpy

    # The variables are nY and nd, since SCS does better when their entries are near 1.
    order = len(block)
    moments = cvxpy.Variable((order, order), symmetric=True)
    shares = cvxpy.Variable(order)
    under_diagonal = cvxpy.diag(shares) - moments >> 0
    objective = cvxpy.Minimize(cvxpy.sum(cvxpy.multiply(block, moments)))
    program = cvxpy.Problem(objective, [under_diagonal, moments >> 0, cvxpy.sum(shares) == order])
    refinement = Refinement(program, tolerance, run)
    while refinement.step():
        # Raising every d_i by the shortfall makes Y ⪯ Diag(d) hold.
        feasible = project_psd(moments.value)
        shortfall = max(0.0, np.linalg.eigvalsh(feasible - np.diag(shares.value))[-1])
        feasible /= shares.value.sum() + order * shortfall
        convex = made_definite(under_diagonal.dual_value, block)
        level = -float(convex.diagonal().max())
        yield Candidate(level, {"S": convex}, float(np.vdot(block, feasible)), feasible)
