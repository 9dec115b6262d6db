"""The steps of a reduction, as the certificate lists them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from thetabound.graphs.reductions.conflicts import ConflictGraph
from thetabound.model.arrays import Ints


class Steps(NamedTuple):
    """Step i is of `kinds[i]`, and names the next `sizes[i]` of the `vertices`. local_rules has the kinds."""

    kinds: Ints
    sizes: Ints
    vertices: Ints
    # One for each step of the kind COVER.
    amounts: Ints


class Pass(NamedTuple):
    """What one group of rules did: its `steps` left the `graph` on the vertices `kept`."""

    steps: Steps
    graph: ConflictGraph
    kept: Ints
    # The optimum fell by this weight.
    offset: int


def joined(parts: Sequence[Steps]) -> Steps:
    kinds, sizes, vertices, amounts = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    return Steps(
        kinds.astype(np.uint8), sizes.astype(np.int32), vertices.astype(np.int32), amounts.astype(np.int64)
    )


def uniform_steps(kind: int, rows: Ints, amounts: Ints | None = None) -> Steps:
    """One step of this kind for each row of vertices."""
    count, size = rows.shape
    listed = np.zeros(0, dtype=np.int64) if amounts is None else amounts
    return Steps(np.full(count, kind), np.full(count, size), rows.ravel(), listed)
