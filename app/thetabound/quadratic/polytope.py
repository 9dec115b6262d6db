"""The linear programs on {y ≥ 0 : Ay = b}: whether it is empty or unbounded, and the simplex around it."""

from typing import Any

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError
from thetabound.model.quadratic import Polytope

_INFEASIBLE = 2


def linear_program(costs: Floats, **constraints: Any) -> Any:
    from scipy.optimize import linprog

    return linprog(costs / (np.abs(costs).max() or 1), **constraints)


class ScaledPolytope:
    """The same set with rows and sides near 1, since the solver's tolerances are absolute.

    Its points are y / `size`, and its rows are the user's times `row_scale`.
    """

    def __init__(self, polytope: Polytope) -> None:
        largest = np.abs(polytope.rows).max(axis=1)
        with np.errstate(all="ignore"):
            self.row_scale = np.ldexp(1.0, 1 - np.frexp(np.where(largest > 0, largest, 1))[1])
            self.rows, sides = polytope.rows * self.row_scale[:, None], polytope.sides * self.row_scale
            self.size = float(np.abs(sides).max()) or 1.0
            self.sides = sides / self.size
        if not (np.isfinite(self.rows).all() and np.isfinite(self.sides).all()):
            raise InputError("the entries of A and b are too far apart in size; rescale them")

    def vertex(self, costs: Floats) -> Floats | None:
        """A vertex of least cost."""
        answer = linear_program(costs, A_eq=self.rows, b_eq=self.sides)
        return np.maximum(answer.x, 0) if answer.success else None

    def combination(self) -> Floats:
        """Lemma 6's z for the user's rows, with the least bᵀz. Refuses an empty or unbounded set."""
        if (
            linear_program(np.zeros(self.rows.shape[1]), A_eq=self.rows, b_eq=self.sides).status
            == _INFEASIBLE
        ):
            raise InputError("the polytope is empty: no y ≥ 0 has Ay = b")
        floor = -np.ones(self.rows.shape[1])
        answer = linear_program(self.sides, A_ub=-self.rows.T, b_ub=floor, bounds=(None, None))
        if not answer.success:
            raise InputError("the polytope is unbounded: some y ≥ 0 other than 0 has Ay = 0")
        combination: Floats = answer.x * self.row_scale
        return combination

    def interior(self) -> Floats | None:
        """A point that is positive in every coordinate that can be, from a program on the set's cone."""
        order = self.rows.shape[1]
        answer = linear_program(
            np.concatenate([-np.ones(order), np.zeros(order + 1)]),
            A_eq=np.column_stack([self.rows, self.rows, -self.sides]),
            b_eq=np.zeros(len(self.rows)),
            bounds=[(0, 1)] * order + [(0, None)] * order + [(1, None)],
        )
        if not answer.success:
            return None
        point: Floats = (
            np.where(answer.x[:order] > 0.5, answer.x[:order] + answer.x[order:-1], 0) / answer.x[-1]
        )
        return point
