"""Local search for the minimum of a quadratic function on {y ≥ 0 : Ay = b}."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from thetabound.checker.quadratic.reduction import symmetric_part
from thetabound.model.arrays import Floats, Ints
from thetabound.model.quadratic import Polytope, QuadraticProblem
from thetabound.quadratic.polytope.scaled_polytope import ScaledPolytope
from thetabound.quadratic.simplex_search import faces, local_minimum
from thetabound.runtime.run import Run

# Shares of an interior point that are mixed in, until an exactly feasible point is proven to be near.
INTERIOR_SHARES = (1e-13, 1e-11, 1e-9)
# A coordinate under this share of the largest is taken for rounding noise.
NEGLIGIBLE = 1e-11
# A descent ends when the best vertex promises less than this share of the slope's terms.
LEAST_DESCENT = 1e-12
# A linear program cannot tell costs apart that are far under its largest, so penalties are cut to this ratio.
COST_RANGE = 1e4


class PolytopeSearch:
    """It takes and gives points in the user's variables. `lengths` are the edges of the enclosing simplex.

    Inside, it minimises yᵀ·matrix·y + 2·linearᵀy, in units in which the set's centre is near all ones.
    """

    def __init__(self, problem: QuadraticProblem, polytope: Polytope, lengths: Floats, run: Run) -> None:
        self._set = ScaledPolytope.with_sizes(polytope, lengths / len(lengths))
        self._run = run
        units = self._set.column_scale
        weight, linear_weight = problem.weights
        matrix = symmetric_part(problem.matrix) * weight * np.outer(units, units)
        linear = problem.linear * (linear_weight / 2) * units
        largest = max(np.abs(matrix).max(), np.abs(linear).max()) or 1.0
        self._matrix, self._linear = matrix / largest, linear / largest

    def global_minimum(self) -> Floats | None:
        """The best stationary point over all faces."""
        order = len(self._matrix)
        points = np.concatenate([np.zeros((1, order)), *map(self._stationary_points, faces(order))])
        residuals = np.abs(points @ self._set.rows.T - self._set.sides).max(axis=1)
        points = points[residuals < 1e-10]
        if not len(points):
            return None
        values = ((points @ self._matrix + 2 * self._linear) * points).sum(axis=1)
        best: Floats = points[values.argmin()] * self._set.column_scale
        return best

    def descend(self, start: Floats) -> Floats | None:
        """Simplicial decomposition: add the best vertex for the slope, and minimise on the vertices' hull."""
        point = start / self._set.column_scale
        corners = np.zeros((0, len(point)))
        shares: Floats = np.zeros(0)
        for _ in range(3 * len(point) + 20):
            slope = self._matrix @ point + self._linear
            vertex = self._best_vertex(slope, point)
            if vertex is None:
                break
            if len(shares):
                is_stationary = slope @ (point - vertex) <= LEAST_DESCENT * (np.abs(slope) @ (point + vertex))
                if is_stationary or self._run.interruption():
                    break
            corners = np.vstack([corners[shares > 0], vertex])
            shares = np.append(shares[shares > 0], 0.0 if len(shares) else 1.0)
            halves = corners @ self._linear
            on_hull = symmetric_part(corners @ self._matrix @ corners.T) + halves + halves[:, None]
            shares = local_minimum((on_hull - on_hull.min()) / (np.ptp(on_hull) or 1), shares, self._run)
            point = shares @ corners
            if not shares[-1]:
                break
        return point * self._set.column_scale if len(shares) else None

    def corrected(self, point: Floats) -> Floats:
        """The point without its noise, and with its residual down to rounding."""
        point = point / self._set.column_scale
        return self._onto_equations(np.where(point > NEGLIGIBLE * point.max(), point, 0))

    def moved_inside(self, point: Floats) -> Iterator[Floats]:
        """The point moved ever further from the boundary, where there is room to prove it feasible."""
        if self._interior is not None:
            point = point / self._set.column_scale
            for share in INTERIOR_SHARES:
                yield self._onto_equations(point + share * (self._interior - point))

    @cached_property
    def _interior(self) -> Floats | None:
        return self._set.interior()

    def _best_vertex(self, slope: Floats, point: Floats) -> Floats | None:
        ordinary = max(-slope.min(), np.abs(slope[point > 0]).max(initial=0.0))
        return self._set.vertex(np.minimum(slope, COST_RANGE * ordinary) if ordinary > 0 else slope)

    def _stationary_points(self, members: Ints) -> Floats:
        """Solves [[C, Aᵀ], [A, 0]]·(y, μ) = (−c, b) on each of these faces, which are of one size."""
        rows, sides = self._set.rows, self._set.sides
        if len(rows) > len(self._matrix):
            rotation = np.linalg.qr(rows)[0].T
            rows, sides = rotation @ rows, rotation @ sides
        count, size = members.shape
        blocks, slopes = self._matrix[members[:, :, None], members[:, None]], self._linear[members]
        # Each face gets its own scale, so that a penalty elsewhere does not drown its entries.
        scales = np.maximum(np.abs(blocks).max(axis=(1, 2)), np.abs(slopes).max(axis=1))
        scales[scales == 0] = 1
        systems = np.zeros((count, size + len(rows), size + len(rows)))
        systems[:, :size, :size] = blocks / scales[:, None, None]
        systems[:, :size, size:] = rows.T[members]
        systems[:, size:, :size] = rows.T[members].swapaxes(1, 2)
        targets = np.hstack([-slopes / scales[:, None], np.tile(sides, (count, 1))])
        solved = np.linalg.pinv(systems, 1e-13, hermitian=True) @ targets[:, :, None]
        points = np.zeros((count, len(self._matrix)))
        np.put_along_axis(points, members, np.maximum(solved[:, :size, 0], 0), axis=1)
        return points

    def _onto_equations(self, point: Floats) -> Floats:
        """Changes each coordinate by a share of itself. Rows weigh by their terms, as in the checker."""
        rows, sides = self._set.rows, self._set.sides
        for _ in range(2):
            sizes = np.abs(rows) @ point + np.abs(sides)
            sizes[sizes == 0] = 1
            shares = np.linalg.lstsq(rows * point / sizes[:, None], (sides - rows @ point) / sizes, 1e-14)[0]
            point = np.where(shares > NEGLIGIBLE - 1, point + point * shares, 0)
        return point * self._set.column_scale
