"""The pairs of vertices whose vectors are constrained, and the lists by which the kernels reach them."""

import numpy as np
from scipy.sparse import csr_array

from thetabound.model.arrays import Floats, Ints


class Constraints:
    """⟨v_i, v_j⟩ = 0 on the first `edge_count` rows of `pairs`, and ⟨v_i, v_j⟩ ≥ 0 on the others.

    Each pair is also two arcs, one from each end. The arcs from vertex i are those from arc_starts[i] up to
    arc_starts[i + 1].
    """

    def __init__(self, order: int, pairs: Ints, edge_count: int) -> None:
        self.order, self.edge_count = order, edge_count
        self.pairs = pairs.astype(np.int64, copy=False)
        self.first, self.second = np.ascontiguousarray(self.pairs.T)
        tails = self.pairs.ravel()
        by_tail = np.argsort(tails, kind="stable")
        # Unsigned indices spare the kernels a test for negative ones.
        self.heads = self.pairs[:, ::-1].ravel()[by_tail].astype(np.uint32)
        self.arc_starts = np.append(0, np.bincount(tails, minlength=order).cumsum())
        self.pair_of_arc = by_tail // 2
        self.arc_of_pair = np.empty(len(pairs), dtype=np.int64)
        self.arc_of_pair[self.pair_of_arc] = np.arange(len(tails))

    def __len__(self) -> int:
        return len(self.pairs)

    def matrix(self, on_arcs: Floats) -> csr_array:
        return csr_array(
            (on_arcs, self.heads.astype(np.int64), self.arc_starts), shape=(self.order, self.order)
        )

    def at_vertices(self, for_first: Floats, for_second: Floats) -> Floats:
        """For each vertex, the sum of what its pairs give it."""
        sums = np.zeros(self.order)
        sums += np.bincount(self.first, for_first, self.order)
        sums += np.bincount(self.second, for_second, self.order)
        return sums
