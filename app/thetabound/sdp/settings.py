"""What a caller may choose about a solve."""

from dataclasses import dataclass, replace
from typing import Self

# A solve aims a little inside the tolerance, since the proof then rounds its value outward.
TOLERANCE_MARGIN = 0.99


@dataclass(frozen=True)
class Settings:
    """A solve has converged when its gap is at most tolerance · max(|upper + offset|, least_scale)."""

    tolerance: float
    # "native" or "scs".
    solver: str = "native"
    # Keeps the allowed gap from vanishing where the optimum is near zero.
    least_scale: float = 0.0
    # The caller's value is the program's plus this.
    offset: float = 0.0
    # A solve with a limit on its steps is a rough one, and uses the splitting method alone.
    max_steps: int | None = None

    def scale(self, upper: float) -> float:
        return max(abs(upper + self.offset), self.least_scale)

    def allowed_gap(self, upper: float) -> float:
        return TOLERANCE_MARGIN * self.tolerance * self.scale(upper)

    def roughly(self, tolerance: float, max_steps: int) -> Self:
        return replace(self, tolerance=max(tolerance, self.tolerance), max_steps=max_steps)
