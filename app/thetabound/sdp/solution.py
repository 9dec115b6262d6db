"""What a solver knows about a program's optimum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Self, TypeAlias, TypeVar

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.model.result import StopReason
from thetabound.sdp.program import Program

DualT = TypeVar("DualT")


@dataclass(frozen=True, eq=False)
class Multipliers:
    """A dual point of a Program: level · B − C − entries − Σ cuts[j] · K_j is nearly semidefinite.

    `level` is the dual objective, under the name that certificates give it.
    `entries` is zero on the diagonal. On the free entries it is nonnegative, or zero if X may be negative.
    With a kernel N, the objective C stands for C + NGᵀ + GNᵀ, where G is `kernel_multipliers`.
    """

    level: float
    entries: Floats
    cuts: Floats
    kernel_multipliers: Floats | None = None


@dataclass(frozen=True, eq=False)
class Solution(Generic[DualT]):
    """An enclosure of a maximum. The feasible `matrix` attains `lower`, and `dual` yields `upper`.

    `upper` is a close estimate and no proof: the caller turns `dual` into one.
    For a program with a kernel N, `kernel_image` is `matrix` · N, which is only nearly zero. Both ends then
    belong to the program in which the dual's kernel multipliers stand in for the equations X · N = 0.
    """

    lower: float
    matrix: Floats
    upper: float
    dual: DualT
    stop_reason: StopReason | None = None
    steps: int = 0
    kernel_image: Floats | None = None

    @property
    def gap(self) -> float:
        return self.upper - self.lower

    def merged(self, newer: Self) -> Self:
        """The better of each end."""
        if self.kernel_image is not None:
            return self._merged_with_kernel(newer)
        primal = self if self.lower > newer.lower else newer
        dual = self if self.upper < newer.upper else newer
        return replace(newer, lower=primal.lower, matrix=primal.matrix, upper=dual.upper, dual=dual.dual)

    def _merged_with_kernel(self, newer: Self) -> Self:
        """Values under different kernel multipliers cannot be compared, so both ends take those of one dual.

        An older matrix is further from X · N = 0, so it is never paired with a newer dual.
        """
        if newer.upper <= self.upper:
            return newer
        assert newer.kernel_image is not None
        # The multipliers G add (NGᵀ + GNᵀ) • X = 2 G • XN to the objective.
        change = _kernel_multipliers(self.dual) - _kernel_multipliers(newer.dual)
        lower = newer.lower + 2 * float(np.vdot(change, newer.kernel_image))
        if lower <= self.lower:
            return replace(self, steps=newer.steps)
        return replace(newer, lower=lower, upper=self.upper, dual=self.dual)


def _kernel_multipliers(dual: object) -> Floats:
    assert isinstance(dual, Multipliers)
    assert dual.kernel_multipliers is not None
    return dual.kernel_multipliers


@dataclass(frozen=True, eq=False)
class Iterate:
    """A point to start from: X, the dual slack, and a multiplier for each cut, all unscaled.

    `scale` estimates the sizes of √X_ii, and `dual_objective` the optimum.
    """

    primal: Floats
    slack: Floats
    cuts: Floats
    scale: Floats
    dual_objective: float

    @classmethod
    def cold(cls, program: Program) -> Self:
        scale = program.row_scale
        primal = np.diag(scale**2)
        primal /= program.normalisation_of(primal)
        return cls(primal, np.zeros_like(primal), np.zeros(len(program.cuts)), scale, 0.0)

    def with_cuts(self, multipliers: Sequence[float] | Floats) -> Self:
        """The same point for a program with other cuts. A new cut starts at zero."""
        return replace(self, cuts=np.asarray(multipliers, dtype=np.float64))

    def with_scale(self, scale: Floats) -> Self:
        return replace(self, scale=scale)

    def arrays(self) -> dict[str, Floats]:
        """The point as a checkpoint holds it. Single precision is enough to go on from."""
        halved = {"primal": self.primal.astype(np.float32), "slack": self.slack.astype(np.float32)}
        return {**halved, "cuts": self.cuts, "scale": self.scale, "level": np.array(self.dual_objective)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Floats]) -> Self:
        parts = (arrays[name].astype(np.float64) for name in ("primal", "slack", "cuts", "scale"))
        primal, slack, cuts, scale = parts
        return cls(primal, slack, cuts, scale, float(arrays["level"]))


# What a solve returns: the best enclosure found, and the last iterate, to start a related program from.
Solved: TypeAlias = tuple[Solution[Multipliers], Iterate]
