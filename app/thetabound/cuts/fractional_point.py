"""A relaxation's solution as the separators see it, and how they turn what they find into cuts."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.model.cut import Cut

# A row with less than this share of the largest diagonal entry is noise, which scaling would magnify.
LEAST_DIAGONAL = 1e-3
# Where no graph is given, two rows count as adjacent from this correlation.
LEAST_CORRELATION = 0.05
# The plain scaling of a cut often gives a facet, so it is kept if it has this share of the best violation.
PLAIN_SHARE = 0.4


class Candidate(NamedTuple):
    """A cut and its violation: −K • X, for the multiple of U that gives tr UᵀXU = 1."""

    violation: float
    cut: Cut


@dataclass(frozen=True, eq=False)
class FractionalPoint:
    """X on its significant rows. Every other field has one entry, or one row and column, for each of them."""

    rows: Ints
    # √X_ii.
    sizes: Floats
    # X scaled to a unit diagonal.
    correlation: Floats
    graph: Mask
    # x_i, the fractional membership of row i in a clique. A subgraph with no clique of size k + 1 gives a
    # violated cut if its memberships sum to over k.
    memberships: Floats
    # The diagonal of the U that weighs all rows alike.
    plain_factor: Floats

    @classmethod
    def of(cls, matrix: Floats, graph: Mask | None, sqrt_weights: Floats) -> Self:
        """`sqrt_weights` is s in the objective sᵀXs of a graph, and all ones for an StQP."""
        rows = np.flatnonzero(matrix.diagonal() > LEAST_DIAGONAL * matrix.diagonal().max())
        block, sizes = matrix[np.ix_(rows, rows)], np.sqrt(matrix.diagonal()[rows])
        correlation = block / np.outer(sizes, sizes)
        adjacent = correlation > LEAST_CORRELATION if graph is None else graph[np.ix_(rows, rows)]
        np.fill_diagonal(adjacent, False)
        # x_i = (Xs)_i² / (X_ii · sᵀXs), which is 1 on a clique.
        image = block @ sqrt_weights[rows]
        memberships = (image / sizes) ** 2 / (sqrt_weights[rows] @ image)
        return cls(rows, sizes, correlation, adjacent, memberships, 1 / sqrt_weights[rows])

    @cached_property
    def complement(self) -> Mask:
        """The pairs that are not adjacent."""
        return ~(self.graph | np.eye(len(self.rows), dtype=np.bool_))

    def scaled_cut(self, members: Ints, k: int, pattern: Mask | None = None) -> Candidate:
        """The cut with a diagonal U on these of the point's rows. H is `pattern`, or the graph on them."""
        block = np.ix_(members, members)
        pattern = self.graph[block] if pattern is None else pattern
        # K • X = dᵀ · form · d, for the direction d_i = U_ii √X_ii.
        form = (k - 1.0 - k * pattern) * self.correlation[block]

        def violation(direction: Floats) -> float:
            return -float(direction @ form @ direction / (direction @ direction))

        # Where X vanishes off H the best direction is a Perron vector, and so nonnegative.
        best = np.abs(np.linalg.eigh(form)[1][:, 0])
        plain = self.plain_factor[members] * self.sizes[members]
        direction = plain if violation(plain) > PLAIN_SHARE * violation(best) else best
        factor = direction / self.sizes[members]
        return Candidate(violation(direction), Cut(k, pattern, self.rows[members], factor / factor.max()))


# The one interface of a separator. It may yield cuts that are not violated: the caller sorts them out.
Separator: TypeAlias = Callable[[FractionalPoint, np.random.Generator], Iterable[Candidate]]
