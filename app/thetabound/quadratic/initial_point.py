"""The option initial_witness of a quadratic program, as a point for the search to start from."""

from typing import Any

import numpy as np

from thetabound.model import option_values
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError
from thetabound.model.quadratic import Hull, L1Ball, Polytope, QuadraticProblem

# How far it may be from feasible, relative to the size of the set.
INITIAL_SLACK = 1e-6


def initial_point(problem: QuadraticProblem, given: tuple[Any, ...]) -> Floats:
    """The caller's point on the simplex, or as it is for Ay = b. Raises InputError unless it is feasible."""
    try:
        point = np.array([option_values.number(entry) for entry in given])
    except InputError:
        raise InputError("initial_witness must be a list of finite numbers") from None
    if len(point) != len(problem.matrix) or np.abs(point).max() > 1e130:
        raise InputError(f"initial_witness must have {len(problem.matrix)} entries of ordinary size")
    domain = problem.domain
    if isinstance(domain, Polytope):
        sizes = np.abs(domain.rows) @ np.abs(point) + np.abs(domain.sides)
        miss = (np.abs(domain.rows @ point - domain.sides) / np.where(sizes > 0, sizes, 1)).max()
    elif isinstance(domain, Hull):
        from scipy.optimize import nnls

        size = np.abs(domain.vertices).max() or 1.0
        system = np.vstack([domain.vertices.T / size, np.ones(problem.order)])
        point, miss = nnls(system, np.append(point / size, 1))
    else:
        if isinstance(domain, L1Ball):
            point = np.maximum(np.concatenate([point, -point]), 0) / (domain.radius or 1)
            point += max(0.0, 1 - point.sum()) / len(point)
        miss = abs(point.sum() - 1)
    if max(miss, -point.min() / (point.max() or 1)) > INITIAL_SLACK or point.max() < 0:
        raise InputError("initial_witness is not a feasible point")
    clipped: Floats = np.maximum(point, 0)
    return clipped
