"""Local search for the minimum of xᵀQx on the simplex. Its matrices are shifted and scaled to near 1.

Several points are held as the rows of one array. The slope of a coordinate is its entry of Qx.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from thetabound.model.arrays import Floats, Ints
from thetabound.runtime.run import Run

# Up to this order every face is tried, which finds the global minimum.
ENUMERATED_ORDER = 12
STARTS = 32
EXCHANGES = 200
POLISH_ROUNDS = 40
NEWTON_STEPS = 12
LARGEST_NEWTON_FACE = 1000
# A point is stationary when no coordinate in use has a slope this far over the least.
STATIONARY = 1e-14
# This much curvature makes a flat direction a long step to the boundary, and not a singular system.
RIDGE = 1e-13


def values(matrix: Floats, points: Floats) -> Floats:
    totals: Floats = ((points @ matrix) * points).sum(axis=1)
    return totals


def faces(order: int) -> Iterator[Ints]:
    """For each size, the faces of that size as rows."""
    return (np.array(list(combinations(range(order), size))) for size in range(1, order + 1))


def global_minimum(matrix: Floats) -> Floats:
    """Some minimum is the only stationary point of its face, so singular faces can be passed over."""
    candidates = []
    for members in faces(len(matrix)):
        # A stationary point solves [[Q, e], [eᵀ, 0]]·(x, μ) = (0, 1).
        count, size = members.shape
        systems = np.ones((count, size + 1, size + 1))
        systems[:, :size, :size] = matrix[members[:, :, None], members[:, None]]
        systems[:, size, size] = 0
        regular = np.abs(np.linalg.det(systems)) > 1e-200
        shares = np.maximum(np.linalg.inv(systems[regular])[:, :size, size], 0)
        points = np.zeros((len(shares), len(matrix)))
        np.put_along_axis(points, members[regular], shares, axis=1)
        candidates.append(points[points.any(axis=1)])
    points = np.concatenate(candidates)
    points /= points.sum(axis=1, keepdims=True)
    best: Floats = points[values(matrix, points).argmin()]
    return best


def edge_starts(matrix: Floats, random: np.random.Generator) -> Floats:
    """Midpoints of the lowest edges at a sample of vertices, and the lowest vertex."""
    diagonal = matrix.diagonal()
    sample = random.permutation(len(matrix))[: 16 * STARTS]
    # Four times the value at each midpoint.
    middles = 2 * matrix[sample] + diagonal + diagonal[sample, None]
    lowest = np.argsort(middles.min(axis=1))[:STARTS]
    points = np.zeros((len(lowest) + 1, len(matrix)))
    for ends in (sample[lowest], middles[lowest].argmin(axis=1)):
        points[np.arange(len(lowest)), ends] += 0.5
    points[-1, diagonal.argmin()] = 1
    return points


def guided_starts(solution: Floats) -> Floats:
    """A relaxation's mean point Xe, and its mean given each of the likeliest coordinates."""
    mean = solution.sum(axis=1)
    points = np.maximum(np.vstack([mean, solution[np.argsort(-mean)[:STARTS]]]), 0)
    points[points < 1e-3 * points.max(axis=1, keepdims=True)] = 0
    points = points[points.any(axis=1)]
    normalised: Floats = points / points.sum(axis=1, keepdims=True)
    return normalised


def best_descent(matrix: Floats, starts: Floats, run: Run) -> Floats:
    """Descend roughly from every start, and to full precision from the best."""
    points = starts.copy()
    _exchange(matrix, points, EXCHANGES, run)
    return local_minimum(matrix, points[values(matrix, points).argmin()], run)


def local_minimum(matrix: Floats, start: Floats, run: Run) -> Floats:
    """A local minimum to full precision: exchanges choose the face, and Newton's method solves it."""
    point = start.copy()
    for _ in range(POLISH_ROUNDS):
        _newton(matrix, point, run)
        is_stationary = _exchange(matrix, point[None], max(20, len(point) // 4), run)
        if is_stationary or run.interruption():
            break
    return point


def tangent(matrix: Floats, point: Floats) -> tuple[float, Floats]:
    """A convex function lies over its tangent, and at the minimum that is a proof with no SDP.

    Returns the λ and u ≥ 0 for which Q − λE − ueᵀ − euᵀ is semidefinite, if Q is convex on the simplex.
    """
    slopes = matrix @ point
    least = float(slopes.min())
    return 2 * least - float(point @ slopes), slopes - least


def least_curvature(matrix: Floats) -> tuple[float, Floats]:
    """The least dᵀQd over the unit vectors with eᵀd = 0, and its d. Where Q is convex, it gives 0."""
    centred = matrix - matrix.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    eigenvalues, vectors = np.linalg.eigh(centred)
    return float(eigenvalues[0]), vectors[:, 0]


def _exchange(matrix: Floats, points: Floats, steps: int, run: Run) -> bool:
    """Move mass from each point's worst coordinate to its best, in place. True once all are stationary."""
    each = np.arange(len(points))
    diagonal = matrix.diagonal()
    slopes = points @ matrix
    for step in range(steps):
        gaining = slopes.argmin(axis=1)
        losing = np.where(points > 0, slopes, -np.inf).argmax(axis=1)
        descent = slopes[each, losing] - slopes[each, gaining]
        if descent.max() <= STATIONARY:
            return True
        if step % 16 == 15 and run.interruption():
            break
        # Moving t changes the value by curvature·t² − 2·descent·t.
        curvature = diagonal[gaining] + diagonal[losing] - 2 * matrix[gaining, losing]
        moved = np.minimum(points[each, losing], descent / np.maximum(curvature, 1e-30))
        points[each, gaining] += moved
        points[each, losing] -= moved
        slopes += moved[:, None] * (matrix[gaining] - matrix[losing])
    return False


def _newton(matrix: Floats, point: Floats, run: Run) -> None:
    """Go towards the stationary point of the face, in place, dropping the coordinates that reach zero."""
    for _ in range(NEWTON_STEPS):
        face = np.flatnonzero(point > 0)
        if not 1 < len(face) <= LARGEST_NEWTON_FACE or run.interruption():
            return
        block, shares = matrix[np.ix_(face, face)], point[face]
        # The move d solves [[Q, e], [eᵀ, 0]]·(d, μ) = (−Qx, 0).
        system = np.ones((len(face) + 1, len(face) + 1))
        system[:-1, :-1] = block + RIDGE * np.eye(len(face))
        system[-1, -1] = 0
        try:
            move = np.linalg.solve(system, np.append(-block @ shares, 0))[:-1]
        except np.linalg.LinAlgError:
            return

        # The step length at which each coordinate reaches zero.
        limits = np.where(move < -1e-300, shares / np.maximum(-move, 1e-300), np.inf)
        length = min(1, limits.min())
        moved = np.where(limits <= length, 0, np.maximum(shares + length * move, 0))
        moved /= moved.sum() or 1
        if not (moved.any() and moved @ block @ moved <= shares @ block @ shares + 1e-16):
            return
        point[face] = moved
        if limits.min() > 1:
            return
