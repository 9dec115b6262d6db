"""Where splitting starts."""

import numpy as np

from thetabound.sdp.program import Program
from thetabound.sdp.solution import Iterate

# The first guess at the optimum, over the root mean square of the first dual matrix's eigenvalues.
FIRST_OBJECTIVE = 1.1
# The guess needs at least this share of the objective to lie on entries that are not free.
LEAST_FIXED_SHARE = 1e-3


def first_guess(program: Program) -> Iterate:
    """For a graph, the best point with one multiplier for all fixed entries, as in Hoffman's bound."""
    cold, objective = Iterate.cold(program), program.objective
    if program.free.all():
        return cold
    squares = objective**2
    fixed_share = float(np.vdot(squares, ~program.free) / squares.sum())
    # X leaves its diagonal start along the objective's free entries.
    direction = objective * program.free * np.outer(cold.scale, cold.scale)
    np.fill_diagonal(direction, 0)
    gain = float(np.vdot(direction, objective))
    if not (fixed_share > LEAST_FIXED_SHARE and gain > 1e-9):
        return cold

    # The fixed entries cancel the objective's large eigenvalue: this matrix is orthogonal to the objective.
    dual = objective * (1 - ~program.free / fixed_share)
    value = FIRST_OBJECTIVE * float(np.linalg.norm(dual)) / program.order**0.5
    primal = cold.primal + direction * (max(value - float(np.vdot(cold.primal, objective)), 0) / gain)
    return Iterate(primal, value * np.eye(program.order) - dual, cold.cuts, cold.scale, value)
