"""Packs the state of splitting without its mirror image, which halves the work of acceleration."""

import numpy as np

from thetabound.model.arrays import Floats


class Triangle:
    """A state is a flat symmetric matrix of this order, followed by `extra` numbers."""

    def __init__(self, order: int, extra: int) -> None:
        lower = np.tri(order, dtype=np.bool_)
        self._kept = np.concatenate([np.flatnonzero(lower), order * order + np.arange(extra)])
        self._sources = np.empty(order * order + extra, dtype=np.intp)
        self._sources[self._kept] = np.arange(len(self._kept))
        square = self._sources[: order * order].reshape(order, order)
        square.T[lower] = square[lower]

    # The indices are in range. "wrap" only spares NumPy a check and a copy.
    def pack(self, state: Floats) -> Floats:
        return state.take(self._kept, mode="wrap")

    def unpack(self, packed: Floats, state: Floats) -> None:
        packed.take(self._sources, out=state, mode="wrap")
