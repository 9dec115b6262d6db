"""Local search for the minimum of a quadratic function on {y ≥ 0 : Ay = b}."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from thetabound.checker.quadratic.reduction import symmetric_part
from thetabound.model.arrays import Floats
from thetabound.model.quadratic import Polytope, QuadraticProblem
from thetabound.quadratic.polytope import ScaledPolytope
from thetabound.quadratic.simplex_search import faces, polished
from thetabound.runtime.run import Run

# Shares of an interior point that are mixed in, until an exactly feasible point is proven to be near.
INTERIOR_SHARES = (1e-13, 1e-11, 1e-9)
_NEGLIGIBLE = 1e-11


class PolytopeSearch:
    """It takes and gives points in the user's variables."""

    def __init__(self, problem: QuadraticProblem, polytope: Polytope, run: Run) -> None:
        self._set, self._run = ScaledPolytope(polytope), run
        weight, linear_weight = problem.weights
        matrix = symmetric_part(problem.matrix) * (weight * self._set.size)
        linear = problem.linear * (linear_weight / 2)
        unit = max(np.abs(matrix).max(), np.abs(linear).max()) or 1.0
        self._matrix, self._linear = matrix / unit, linear / unit

    def global_minimum(self) -> Floats | None:
        """The best stationary point over all faces."""
        rows, sides, candidates = self._set.rows, self._set.sides, [np.zeros((1, len(self._matrix)))]
        if len(rows) > len(self._matrix):
            turn = np.linalg.qr(rows)[0].T
            rows, sides = turn @ rows, turn @ sides
        for members in faces(len(self._matrix)):
            count, size = members.shape
            systems = np.zeros((count, size + len(rows), size + len(rows)))
            systems[:, :size, :size] = self._matrix[members[:, :, None], members[:, None]]
            systems[:, :size, size:] = rows.T[members]
            systems[:, size:, :size] = rows.T[members].swapaxes(1, 2)
            targets = np.hstack([-self._linear[members], np.tile(sides, (count, 1))])
            solved = (np.linalg.pinv(systems, 1e-13, hermitian=True) @ targets[:, :, None])[:, :size, 0]
            candidates.append(np.zeros((count, len(self._matrix))))
            np.put_along_axis(candidates[-1], members, np.maximum(solved, 0), axis=1)
        points = np.concatenate(candidates)
        points = points[np.abs(points @ self._set.rows.T - self._set.sides).max(axis=1) < 1e-10]
        totals = ((points @ self._matrix + 2 * self._linear) * points).sum(axis=1)
        return points[totals.argmin()] * self._set.size if len(points) else None

    def descend(self, start: Floats) -> Floats | None:
        """Simplicial decomposition: add the best vertex for the slope, and solve on the hull."""
        point = start / self._set.size
        shares: Floats = np.zeros(0)
        corners = np.zeros((0, len(point)))
        for _ in range(3 * len(point) + 20):
            slope = self._matrix @ point + self._linear
            vertex = self._set.vertex(slope)
            if vertex is None or (
                len(shares) and (slope @ (point - vertex) < 1e-12 or self._run.interruption())
            ):
                break
            corners = np.vstack([corners[shares > 0], vertex])
            halves = corners @ self._linear
            hull = symmetric_part(corners @ self._matrix @ corners.T) + halves + halves[:, None]
            shares = np.append(shares[shares > 0], 0.0 if len(shares) else 1.0)
            shares = polished((hull - hull.min()) / (np.ptp(hull) or 1), shares, self._run)
            point = shares @ corners
            if not shares[-1]:
                break
        return point * self._set.size if len(shares) else None

    def refinements(self, point: Floats) -> Iterator[Floats]:
        """The point with its rounding errors corrected, and then moved ever further inside."""
        point = point / self._set.size
        point = np.where(point > _NEGLIGIBLE * point.max(), point, 0)
        yield self._corrected(point)
        if self._interior is not None:
            for share in INTERIOR_SHARES:
                yield self._corrected(point + share * (self._interior - point))

    @cached_property
    def _interior(self) -> Floats | None:
        return self._set.interior()

    def _corrected(self, point: Floats) -> Floats:
        for _ in range(2):
            change = np.linalg.lstsq(self._set.rows * point, self._set.sides - self._set.rows @ point, 1e-15)[
                0
            ]
            point = np.maximum(point + point * change, 0)
        return point * self._set.size
