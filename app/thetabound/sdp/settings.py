"""What a caller may choose about a solve."""

from dataclasses import dataclass, replace
from typing import Self

from thetabound.sdp.constants import TOLERANCE_MARGIN


@dataclass(frozen=True)
class Settings:
    """A solve has converged when its gap is at most tolerance · max(|upper + offset|, least_scale)."""

    tolerance: float
    solver: str = "native"
    least_scale: float = 0.0
    offset: float = 0.0
    max_steps: int | None = None

    def scale(self, upper: float) -> float:
        return max(abs(upper + self.offset), self.least_scale)

    def allowed_gap(self, upper: float) -> float:
        return TOLERANCE_MARGIN * self.tolerance * self.scale(upper)

    def roughly(self, tolerance: float, max_steps: int) -> Self:
        return replace(self, tolerance=max(tolerance, self.tolerance), max_steps=max_steps)
