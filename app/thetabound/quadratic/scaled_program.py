"""A program on the simplex as the solvers see it: penalties capped, then shifted and scaled to [0, 1]."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from thetabound.checker.quadratic import copositive
from thetabound.checker.quadratic.reduction import Reduction
from thetabound.model.arrays import Floats
from thetabound.model.cut import Cut
from thetabound.model.quadratic import Domain
from thetabound.sdp.program import Program
from thetabound.sdp.settings import Settings

# In units of min q_ii − min Q, no entry stays further than this above the least. A coordinate with such a
# diagonal entry is at most 1/WIDEST_RANGE at the minimum, and the cap takes about that much off it.
WIDEST_RANGE = 1e7
# In the same units, a coordinate whose diagonal entry is above this is known to be small.
ORDINARY_RANGE = 100.0
# The share of the allowed gap at which a solver stops. The rest is for the rounding in its proof.
SOLVER_SHARE = 0.9
# The solvers choose their precision from a relative tolerance. It is never lowered by more than this factor.
LEAST_TOLERANCE_SHARE = 0.01


def penalty_cap(matrix: Floats, widest_range: float = WIDEST_RANGE) -> float:
    """A cap that removes penalties, and keeps the minimum on the simplex and the bound cop.

    Let a row *count* if its least entry is at most min q_ii. A minimiser has (Qx)_i = xᵀQx ≤ min q_ii where
    x_i > 0, so it uses only rows that count. Nor does it use both ends of an edge with 2q_ij > q_ii + q_jj.
    Both facts stay true under any cap that is above the diagonal entries of the rows that count.

    The cap is lower than that, and may lose something, where those entries are beyond the `widest_range`.
    """
    diagonal = matrix.diagonal()
    row_minima = matrix.min(axis=1)
    least, lowest_vertex = float(row_minima.min()), float(diagonal.min())
    highest_vertex = float(diagonal[row_minima <= lowest_vertex].max())
    return least + min(2 * (highest_vertex - least), widest_range * (lowest_vertex - least))


class Proof(NamedTuple):
    """A lower bound on the minimum, and the fields of a certificate that prove it."""

    value: float
    fields: dict[str, Any]


@dataclass(frozen=True)
class _AnswerSettings(Settings):
    """Settings whose allowed gap follows the answer, which changes with the witness during a solve."""

    allowance: Callable[[float], float] = abs

    def allowed_gap(self, upper: float) -> float:
        return self.allowance(upper)

    def roughly(self, tolerance: float, max_steps: int) -> Any:
        plain = Settings(self.tolerance, self.solver, self.least_scale, self.offset)
        return plain.roughly(tolerance, max_steps)


class ScaledProgram:
    """`matrix` is (Q − least) / unit. With a `cap`, `reduction` must be rounded down, as in the checker."""

    def __init__(self, reduction: Reduction, cap: float | None = None) -> None:
        self.cap = cap
        self.reduction = reduction if cap is None else reduction.capped(cap)
        self.uncapped = reduction.matrix

    @cached_property
    def matrix(self) -> Floats:
        matrix = self.reduction.matrix - self.reduction.least
        matrix /= self.reduction.unit
        return matrix

    def unscaled(self, scaled_value: float) -> float:
        return self.reduction.least + self.reduction.unit * scaled_value

    def scaled(self, value: float) -> float:
        return (value - self.reduction.least) / self.reduction.unit

    def program(self, cuts: tuple[Cut, ...] = (), kernel: Floats | None = None) -> Program:
        """The doubly nonnegative relaxation. The solvers maximise, so its values are minus scaled values."""
        free = np.ones(self.matrix.shape, dtype=np.bool_)
        diagonal = self.matrix.diagonal()
        ordinary = ORDINARY_RANGE * float(diagonal.min())
        sizes = None
        if kernel is None and 0 < ordinary < diagonal.max():
            sizes = np.sqrt(ordinary / np.maximum(diagonal, ordinary))
        return Program(-self.matrix, free, True, "sum", cuts, scale=sizes, kernel=kernel)

    def settings(self, tolerance: float, solver: str, allowance: Callable[[float], float]) -> Settings:
        """For a solve that may stop when its gap is under `allowance(bound)`, both unscaled."""
        least, spread, unit = self.reduction.least, self.reduction.spread, self.reduction.unit

        def allowed_gap(upper: float) -> float:
            return SOLVER_SHARE * allowance(self.unscaled(-upper)) / unit

        relative = min(max(allowance(0.0) / unit, LEAST_TOLERANCE_SHARE * tolerance), tolerance)
        return _AnswerSettings(relative, solver, spread / unit, -least / unit, allowance=allowed_gap)

    def proof(self, domain: Domain, scaled_level: float, parts: Mapping[str, Any]) -> Proof | None:
        """What these parts of R prove at this level, unless a solver has left them too large."""
        fields = {"method": "copositive", "level": self.unscaled(scaled_level), **parts}
        if self.cap is not None:
            fields["cap"] = self.cap
        try:
            return Proof(copositive.make_proof(self.reduction, domain, fields), fields)
        except ArithmeticError:
            return None

    def cost_on_cap(self, solution: Floats) -> float:
        """What the capped entries add to a solution X. If it is not nearly 0, the cap has mattered."""
        if self.cap is None:
            return 0.0
        return float(solution[self.uncapped > self.cap].sum()) * self.reduction.spread
