"""The best difference-of-convex bound (§7.1), by the program (31).

    min Q • X  over  X ⪰ 0,  Diag(Xe) − X ⪰ 0,  E • X = 1.

The multiplier of the second cone is the convex part P. Xe ≥ 0 is left out, since the two cones imply it.
"""

from collections.abc import Iterator

import numpy as np

from thetabound.certificate.reading import packed
from thetabound.model.arrays import Floats
from thetabound.quadratic.decomposition.candidate import Candidate, made_definite
from thetabound.runtime.run import Run
from thetabound.sdp.scs.refinement import Refinement


def candidates(matrix: Floats, tolerance: float, run: Run) -> Iterator[Candidate]:
    import cvxpy

    # The variable is nX, since SCS does better when its entries are near 1.
    order = len(matrix)
    moments = cvxpy.Variable((order, order), symmetric=True)
    normalisation = cvxpy.sum(moments) == order
    concave = cvxpy.diag(cvxpy.sum(moments, axis=1)) - moments >> 0
    objective = cvxpy.Minimize(cvxpy.sum(cvxpy.multiply(matrix, moments)))
    refinement = Refinement(cvxpy.Problem(objective, [normalisation, concave, moments >> 0]), tolerance, run)
    while refinement.step():
        feasible = _made_feasible(moments.value / order)
        parts = {"P": packed(made_definite(concave.dual_value))}
        yield Candidate(-float(normalisation.dual_value), parts, float(np.vdot(matrix, feasible)), feasible)


def _made_feasible(moments: Floats) -> Floats:
    """Adding I + E/n raises both X and Diag(Xe) − X, whose kernel always holds e."""
    order = len(moments)
    cones = (moments, np.diag(moments.sum(axis=1)) - moments)
    shortfall = max(0.0, *(-np.linalg.eigvalsh(cone)[0] for cone in cones))
    raised: Floats = moments + (shortfall + 1e-15) * (np.eye(order) + 1 / order)
    return raised / float(raised.sum())
