"""What a solver knows about a program's optimum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Self, TypeVar

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.model.result import StopReason
from thetabound.sdp.program import Program

DualT = TypeVar("DualT")


@dataclass(frozen=True, eq=False)
class Multipliers:
    """A dual point of a Program: level · B − C − entries − Σ cuts[j] · K_j is nearly semidefinite.

    `entries` is zero on the diagonal. On the free entries it is nonnegative, or zero if X may be negative.
    With a kernel N, the objective C stands for C + N·pricesᵀ + prices·Nᵀ.
    """

    level: float
    entries: Floats
    cuts: Floats
    kernel_multipliers: Floats | None = None


@dataclass(frozen=True, eq=False)
class Solution(Generic[DualT]):
    """An enclosure of a maximum. The feasible `matrix` attains `lower`, and `dual` yields `upper`.

    `upper` is a close estimate and no proof: the caller turns `dual` into one.
    """

    lower: float
    matrix: Floats
    upper: float
    dual: DualT
    stop_reason: StopReason | None = None
    steps: int = 0

    @property
    def gap(self) -> float:
        return self.upper - self.lower

    def merged(self, newer: Self) -> Self:
        """The better of each end."""
        primal = self if self.lower > newer.lower else newer
        dual = self if self.upper < newer.upper else newer
        return replace(newer, lower=primal.lower, matrix=primal.matrix, upper=dual.upper, dual=dual.dual)


@dataclass(frozen=True, eq=False)
class Iterate:
    """A point to start from: X, the dual slack, and a multiplier for each cut, all unscaled.

    `scale` estimates the sizes of √X_ii, and `level` the optimum.
    """

    primal: Floats
    slack: Floats
    cuts: Floats
    scale: Floats
    level: float

    @classmethod
    def cold(cls, program: Program) -> Self:
        scale = np.ones(program.order) if program.scale is None else program.scale
        primal = np.diag(scale**2)
        primal /= program.mass(primal)
        return cls(primal, np.zeros_like(primal), np.zeros(len(program.cuts)), scale, 0.0)

    def with_cuts(self, multipliers: Sequence[float] | Floats) -> Self:
        """The same point for a program with other cuts. A new cut starts at zero."""
        return replace(self, cuts=np.asarray(multipliers, dtype=np.float64))

    def with_scale(self, scale: Floats) -> Self:
        return replace(self, scale=scale)

    def arrays(self) -> dict[str, Floats]:
        """The point as a checkpoint holds it. Single precision is enough to go on from."""
        halved = {"primal": self.primal.astype(np.float32), "slack": self.slack.astype(np.float32)}
        return {**halved, "cuts": self.cuts, "scale": self.scale, "level": np.array(self.level)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Floats]) -> Self:
        parts = (arrays[name].astype(np.float64) for name in ("primal", "slack", "cuts", "scale"))
        primal, slack, cuts, scale = parts
        return cls(primal, slack, cuts, scale, float(arrays["level"]))
