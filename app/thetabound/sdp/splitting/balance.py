"""Splitting converges fastest when the primal and the slack are of one size, in all and row by row.

The penalty is bias · ‖slack‖ / ‖primal‖, so a bias of 1 makes the two parts of the state equally large.
"""

import numpy as np

from thetabound.model.arrays import Floats

FIRST_BIAS = 0.8
# A restart loses the acceleration's history, so a penalty within this factor of the wanted one stays.
REBALANCE_THRESHOLD = 1.3
# The bias changes by at most the first factor at a time, and stays within the second of 1.
LARGEST_BIAS_STEP = 4
LARGEST_BIAS = 50
# The penalty rises if repairing the primal makes up more than this share of the gap.
LARGEST_REPAIR_SHARE = 0.7

# A row's scale is multiplied by its ratio of the two diagonals, to this power.
RESCALE_POWER = 0.28
# Each diagonal is first raised by this share of its mean, since either may vanish.
RESCALE_FLOOR = 0.03
# The scale changes only if the logarithms of its changes have this standard deviation.
RESCALE_THRESHOLD = 0.05
LEAST_SCALE = 0.03


def is_unbalanced(bias: float, primal: Floats, slack: Floats) -> bool:
    sizes = float(np.linalg.norm(primal)), bias * float(np.linalg.norm(slack))
    return 0 < REBALANCE_THRESHOLD * min(sizes) < max(sizes)


def adapted_bias(bias: float, primal_move: Floats, slack_move: Floats, repair_share: float) -> float:
    """The bias that lets the side with further to go take the longer steps.

    A low penalty leaves the primal infeasible, so it rises instead if repairing that is most of the gap.
    """
    primal, slack = float(np.linalg.norm(primal_move)), float(np.linalg.norm(slack_move))
    if not (primal > 0 and slack > 0):
        return bias
    factor = (slack / primal) ** 0.5
    if repair_share > LARGEST_REPAIR_SHARE:
        factor = max(factor, 2)
    if 1 / REBALANCE_THRESHOLD < factor < REBALANCE_THRESHOLD:
        return bias
    return _within_factor(bias * _within_factor(factor, LARGEST_BIAS_STEP), LARGEST_BIAS)


def rescaled(scale: Floats, primal: Floats, slack: Floats) -> Floats:
    """A scale that evens out the two diagonals, or `scale` itself if they are even enough.

    Degenerate programs need this: many of their rows of X tend to zero, and slowly if left unscaled.
    """
    diagonals = [np.maximum(matrix.diagonal(), 0, dtype=np.float64) for matrix in (primal, slack)]
    if not all(diagonal.any() for diagonal in diagonals):
        return scale
    of_primal, of_slack = (diagonal / diagonal.mean() + RESCALE_FLOOR for diagonal in diagonals)
    new: Floats = scale * (of_primal / of_slack) ** RESCALE_POWER
    new = np.maximum(new / new.max(), LEAST_SCALE)
    return new if np.log(new / scale).std() > RESCALE_THRESHOLD else scale


def _within_factor(value: float, factor: float) -> float:
    return min(max(value, 1 / factor), factor)
