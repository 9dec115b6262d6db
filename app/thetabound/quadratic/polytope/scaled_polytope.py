"""The set {y ≥ 0 : Ay = b} in units that suit a linear-programming solver, whose tolerances are absolute.

Rows and columns are scaled by powers of two, which rounds nothing.
"""

from typing import Any, Self

import numpy as np

from thetabound.model.arrays import Floats, Ints
from thetabound.model.quadratic import Polytope

_INFEASIBLE = 2
_LARGEST_EXPONENT = 1000
# A ray's residual may be this share of its row's terms.
_RAY_RESIDUAL = 1e-12


def linear_program(costs: Floats, **constraints: Any) -> Any:
    from scipy.optimize import linprog

    return linprog(costs / (np.abs(costs).max() or 1), **constraints)


class ScaledPolytope:
    """Its points are y / `column_scale`. Its rows are the user's times `row_scale`, with no entry above 1."""

    def __init__(self, polytope: Polytope, column_exponents: Ints) -> None:
        column_exponents = np.clip(column_exponents, -_LARGEST_EXPONENT, _LARGEST_EXPONENT)
        augmented = np.column_stack([polytope.rows, polytope.sides])
        # Exponents are added, and not scales multiplied, so that nothing overflows on the way.
        mantissas, exponents = np.frexp(augmented)
        exponents = exponents + np.append(column_exponents, 0)
        largest = exponents.max(axis=1, where=augmented != 0, initial=-_LARGEST_EXPONENT)
        largest[~augmented.any(axis=1)] = 0
        scaled = np.ldexp(mantissas, exponents - largest[:, None])
        self.rows, self.sides = scaled[:, :-1], scaled[:, -1]
        self.row_scale: Floats = np.ldexp(1.0, -largest)
        self.column_scale: Floats = np.ldexp(1.0, column_exponents)

    @classmethod
    def with_sizes(cls, polytope: Polytope, sizes: Floats) -> Self:
        """With these sizes of the coordinates as their units."""
        return cls(polytope, np.frexp(sizes)[1].astype(np.int64))

    @classmethod
    def equilibrated(cls, polytope: Polytope) -> Self:
        """Whatever units the rows and columns came in, the result is the same up to factors of two.

        The exponents r and c minimise Σ (log₂|a_ij| + r_i + c_j)² over the nonzero entries of [A b]
        (Curtis and Reid, "On the automatic scaling of matrices for Gaussian elimination", 1972).
        """
        augmented = np.column_stack([polytope.rows, polytope.sides])
        pattern = (augmented != 0).astype(np.float64)
        logarithms = np.log2(np.abs(augmented), where=augmented != 0, out=np.zeros_like(augmented))
        column_counts = np.maximum(pattern.sum(axis=0), 1)
        column_means = logarithms.sum(axis=0) / column_counts
        # The best c_j is minus the mean of its column once the rows are scaled. That leaves a system for r.
        system = np.diag(pattern.sum(axis=1)) - (pattern / column_counts) @ pattern.T
        rows = np.linalg.lstsq(system, pattern @ column_means - logarithms.sum(axis=1), rcond=1e-11)[0]
        columns = -column_means - rows @ pattern / column_counts
        return cls(polytope, np.rint(columns[:-1] - columns[-1]).astype(np.int64))

    def vertex(self, costs: Floats) -> Floats | None:
        """A vertex of least cost."""
        answer = linear_program(costs, A_eq=self.rows, b_eq=self.sides)
        return np.maximum(answer.x, 0) if answer.success else None

    def is_empty(self) -> bool:
        answer = linear_program(np.zeros(self.rows.shape[1]), A_eq=self.rows, b_eq=self.sides)
        return bool(answer.status == _INFEASIBLE)

    def has_ray(self) -> bool:
        """Whether a nonzero d ≥ 0 with Ad = 0 is found, and holds up when it is put into the rows."""
        order = self.rows.shape[1]
        rows, _ = self._rows_without_sides()
        system = np.vstack([rows, np.ones(order)])
        answer = linear_program(np.zeros(order), A_eq=system, b_eq=np.eye(len(system))[-1])
        if not answer.success:
            return False
        ray = np.where(answer.x > _RAY_RESIDUAL, answer.x, 0)
        return bool((np.abs(rows @ ray) <= _RAY_RESIDUAL * (np.abs(rows) @ ray)).all())

    def positive_combination(self) -> Floats | None:
        """Some z with Aᵀz > 0, for these rows. The set is bounded if there is one."""
        rows, row_sizes = self._rows_without_sides()
        column_sizes = np.abs(rows).max(axis=0)
        if not column_sizes.all():
            return None
        columns = (rows / column_sizes).T
        floor = np.ones(len(columns))
        answer = linear_program(columns.sum(axis=0), A_ub=-columns, b_ub=-floor, bounds=(None, None))
        if not answer.success or (columns @ answer.x).min() < 0.5:
            return None
        combination: Floats = answer.x / row_sizes
        return combination

    def interior(self) -> Floats | None:
        """A point that is positive in every coordinate that can be.

        It maximises Σ u_j over A(u + v) = bt with 0 ≤ u ≤ 1, v ≥ 0 and t ≥ 1, and returns (u + v) / t.
        """
        order = self.rows.shape[1]
        answer = linear_program(
            np.concatenate([-np.ones(order), np.zeros(order + 1)]),
            A_eq=np.column_stack([self.rows, self.rows, -self.sides]),
            b_eq=np.zeros(len(self.rows)),
            bounds=[(0, 1)] * order + [(0, None)] * order + [(1, None)],
        )
        if not answer.success:
            return None
        limited, rest, stretch = answer.x[:order], answer.x[order:-1], answer.x[-1]
        point: Floats = np.where(limited > 0.5, limited + rest, 0) / stretch
        return point

    def _rows_without_sides(self) -> tuple[Floats, Floats]:
        """For questions that b has no part in: each row over its largest entry, and those entries."""
        sizes = np.abs(self.rows).max(axis=1)
        sizes[sizes == 0] = 1
        return self.rows / sizes[:, None], sizes
