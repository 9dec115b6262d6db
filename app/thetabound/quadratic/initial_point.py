"""The option initial_witness of a quadratic program, as a point for the search to start from."""

from typing import Any

import numpy as np

from thetabound.model import option_values
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError
from thetabound.model.quadratic import Hull, L1Ball, Polytope, QuadraticProblem

# How far it may be from feasible, relative to the size of the set.
SLACK = 1e-6
LARGEST_ENTRY = 1e130


def initial_point(problem: QuadraticProblem, given: tuple[Any, ...]) -> Floats:
    """The caller's point on the simplex, or as it is for Ay = b. Raises InputError unless it is feasible."""
    try:
        point = np.array([option_values.number(entry) for entry in given])
    except InputError:
        raise InputError("initial_witness must be a list of finite numbers") from None
    if len(point) != len(problem.matrix) or np.abs(point).max() > LARGEST_ENTRY:
        raise InputError(f"initial_witness must have {len(problem.matrix)} entries of ordinary size")

    domain = problem.domain
    if isinstance(domain, Polytope):
        point, miss = _in_polytope(domain, point)
    elif isinstance(domain, Hull):
        point, miss = _in_hull(domain, point)
    elif isinstance(domain, L1Ball):
        point, miss = _in_ball(domain, point)
    else:
        point, miss = np.maximum(point, 0), max(abs(point.sum() - 1), -point.min())
    if not miss <= SLACK:
        raise InputError("initial_witness is not a feasible point")
    return point


def _in_polytope(polytope: Polytope, point: Floats) -> tuple[Floats, float]:
    """Negative entries become zero. Each row's residual is then judged against its own terms."""
    point = np.maximum(point, 0)
    with np.errstate(all="ignore"):
        sizes = np.abs(polytope.rows) @ point + np.abs(polytope.sides)
        residuals = np.abs(polytope.rows @ point - polytope.sides)
        return point, float((residuals / np.where(sizes > 0, sizes, 1)).max())


def _in_hull(hull: Hull, point: Floats) -> tuple[Floats, float]:
    """The weights on the vertices that come nearest, with each coordinate in units of its own extent."""
    from scipy.optimize import nnls

    extents = np.maximum(np.abs(hull.vertices).max(axis=0), np.abs(point))
    extents[extents == 0] = 1
    system = np.vstack([(hull.vertices / extents).T, np.ones(len(hull.vertices))])
    weights, miss = nnls(system, np.append(point / extents, 1))
    return weights, float(miss)


def _in_ball(ball: L1Ball, point: Floats) -> tuple[Floats, float]:
    """The positive and the negative parts. What is left of the radius is spread evenly, and so cancels."""
    if np.abs(point).sum() > (1 + SLACK) * ball.radius:
        return point, np.inf
    shares = np.maximum(np.concatenate([point, -point]), 0) / (ball.radius or 1)
    return shares + max(0.0, 1 - shares.sum()) / len(shares), 0.0
