"""The one family of semidefinite programs behind θ, θ′, cop and cved."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from thetabound.model.arrays import Floats, Mask
from thetabound.model.cut import Cut


@dataclass(frozen=True, eq=False)
class Program:
    """Maximise C • X over X ⪰ 0 with B • X = 1, X zero outside `free`, and K • X ≥ 0 for each cut K.

    B is the identity for the normalisation "trace", and all ones for "sum", which needs `nonnegative`.
    The entries of the `objective` C should be near 1. `scale` hints at the sizes of √X_ii.
    With `kernel`, whose columns are orthonormal, X · kernel = 0 too.
    With `nonpositive`, the entries outside `free` may be negative as well as zero.
    """

    objective: Floats
    free: Mask
    nonnegative: bool
    normalisation: Literal["trace", "sum"]
    cuts: tuple[Cut, ...] = ()
    scale: Floats | None = None
    kernel: Floats | None = None
    nonpositive: bool = False

    @property
    def order(self) -> int:
        return len(self.objective)

    def mass(self, matrix: Floats) -> float:
        """B • matrix."""
        return float(np.trace(matrix) if self.normalisation == "trace" else matrix.sum())
