"""Scaled blow-ups of the 5-cycle: minimise (E − 2A) • UᵀXU over U ≥ 0, ‖U‖ = 1, by projected gradient."""

from collections.abc import Iterator

import numpy as np

from thetabound.cuts.view import View, Violation
from thetabound.model.arrays import Floats
from thetabound.model.cut import Cut

STARTS = 24
STEPS = 60
MOMENTUM = 0.8
# Entries under this share of the largest are dropped, which keeps a cut's support small.
NEGLIGIBLE = 0.02
# Starts that end with directions this close have found the same cut.
SAME_DIRECTION = 0.97

_PENTAGON = Cut.cycle(np.ones(5))


def search(view: View, random: np.random.Generator) -> Iterator[Violation]:
    order = len(view.rows)
    if order < 5:
        return
    correlation, core = view.correlation.astype(np.float32), _PENTAGON.block().astype(np.float32)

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
    depths = -(gradient(factors) * factors).sum(axis=(1, 2))
    profiles = np.sqrt((factors**2).sum(axis=1))
    kept: list[int] = []
    for start in np.argsort(-depths).tolist():
        twins = (profiles[kept] @ profiles[start] > SAME_DIRECTION) & np.isclose(
            depths[kept], depths[start], 1e-3
        )
        if depths[start] > 0 and not twins.any():
            kept.append(start)
            used = np.flatnonzero(profiles[start])
            factor = factors[start].T[used] / view.sizes[used, None]
            yield Violation(
                float(depths[start]), Cut(2, _PENTAGON.pattern, view.rows[used], factor / factor.max())
            )


def _normalised(factors: Floats) -> Floats:
    scaled: Floats = factors / np.sqrt((factors**2).sum(axis=(1, 2), keepdims=True) + 1e-30)
    return scaled
