"""Scaled blow-ups of the 5-cycle: minimise (E − 2A) • UᵀXU over U ≥ 0, ‖U‖ = 1, by projected gradient."""

from collections.abc import Iterator

import numpy as np

from thetabound.cuts.fractional_point import Candidate, FractionalPoint
from thetabound.model.arrays import Floats
from thetabound.model.cut import Cut

# The gradient method runs from this many random starts at once, for this many steps.
STARTS = 24
STEPS = 60
MOMENTUM = 0.8
# Entries under this share of the largest are dropped, which keeps a cut's support small.
NEGLIGIBLE = 0.02
# Starts that end with directions this close have found the same cut.
SAME_DIRECTION = 0.97

_PENTAGON = Cut.cycle(np.ones(5))


def candidates(point: FractionalPoint, random: np.random.Generator) -> Iterator[Candidate]:
    order = len(point.rows)
    if order < 5:
        return
    correlation, core = point.correlation.astype(np.float32), _PENTAGON.block().astype(np.float32)

    def gradient(factors: Floats) -> Floats:
        """Each start's Uᵀ is one layer of `factors`."""
        return core @ (factors.reshape(-1, order) @ correlation).reshape(factors.shape)

    # The core's eigenvalues are under 3.3, and the largest row sum bounds those of the correlation.
    step = 1 / (2.5 * float(correlation.sum(axis=1).max()))
    factors = previous = _normalised(random.random((STARTS, 5, order), np.float32) ** 8)
    for _ in range(STEPS):
        ahead = factors + MOMENTUM * (factors - previous)
        slope = gradient(ahead)
        slope -= (slope * ahead).sum(axis=(1, 2), keepdims=True) * ahead
        factors, previous = _normalised(np.maximum(ahead - step * slope, 0)), factors
    factors = _normalised(
        np.where(factors > NEGLIGIBLE * factors.max(axis=(1, 2), keepdims=True), factors, 0)
    )
    violations = -(gradient(factors) * factors).sum(axis=(1, 2))

    # Keep one start for each distinct cut. A profile holds the length of each row of U.
    profiles = np.sqrt((factors**2).sum(axis=1))
    kept: list[int] = []
    for start in np.argsort(-violations).tolist():
        same_rows = profiles[kept] @ profiles[start] > SAME_DIRECTION
        same_violation = np.isclose(violations[kept], violations[start], 1e-3)
        if violations[start] > 0 and not (same_rows & same_violation).any():
            kept.append(start)
            used = np.flatnonzero(profiles[start])
            factor = factors[start].T[used] / point.sizes[used, None]
            yield Candidate(
                float(violations[start]), Cut(2, _PENTAGON.pattern, point.rows[used], factor / factor.max())
            )


def _normalised(factors: Floats) -> Floats:
    scaled: Floats = factors / np.sqrt((factors**2).sum(axis=(1, 2), keepdims=True) + 1e-30)
    return scaled
