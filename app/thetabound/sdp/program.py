"""The one family of semidefinite programs behind θ, θ′, θ⁺, cop and cved."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from thetabound.model.arrays import Floats, Mask
from thetabound.model.cut import Cut


@dataclass(frozen=True, eq=False)
class Program:
    """Maximise C • X over X ⪰ 0 with B • X = 1, X zero outside `free`, and K • X ≥ 0 for each cut K."""

    # C. Its entries should be near 1.
    objective: Floats
    # The entries of X that may be positive. The diagonal is among them.
    free: Mask
    # Whether the free entries must be at least zero.
    nonnegative: bool
    # B is the identity for "trace". It is all ones for "sum", which needs `nonnegative`.
    normalisation: Literal["trace", "sum"]
    cuts: tuple[Cut, ...] = ()
    # A guess at the relative sizes of √X_ii.
    scale: Floats | None = None
    # A matrix N with orthonormal columns, for the further constraint X · N = 0.
    kernel: Floats | None = None
    # Whether the entries outside `free` may be negative as well as zero.
    nonpositive: bool = False

    @property
    def order(self) -> int:
        return len(self.objective)

    @property
    def row_scale(self) -> Floats:
        return np.ones(self.order) if self.scale is None else self.scale

    @property
    def normal(self) -> Floats:
        """B."""
        return np.eye(self.order) if self.normalisation == "trace" else np.ones_like(self.objective)

    def normalisation_of(self, matrix: Floats) -> float:
        """B • matrix."""
        return float(np.trace(matrix) if self.normalisation == "trace" else matrix.sum())

    @property
    def signs(self) -> Floats:
        """1 where X_ij ≥ 0 is a constraint, −1 where X_ij ≤ 0 is, and 0 elsewhere, the diagonal included."""
        signs = np.where(self.free, float(self.nonnegative), -float(self.nonpositive))
        np.fill_diagonal(signs, 0)
        return signs

    @property
    def zero_entries(self) -> Mask:
        return np.zeros_like(self.free) if self.nonpositive else ~self.free

    @property
    def unconstrained_entries(self) -> Mask:
        return np.eye(self.order, dtype=np.bool_) if self.nonnegative else self.free

    @property
    def crude_upper_bound(self) -> float:
        """A number well above λ_max(C), by Gershgorin's theorem."""
        return 1.1 * float(np.abs(self.objective).sum(axis=1).max()) or 1.0
