"""A relaxation's solution as the searches see it, and how they turn what they find into cuts."""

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


class Violation(NamedTuple):
    """`depth` is −K • X for a U that gives tr UᵀXU = 1."""

    depth: float
    cut: Cut


@dataclass(frozen=True, eq=False)
class View:
    """X on its significant `rows`, as the `correlation` matrix with unit diagonal and the `sizes` √X_ii.

    `shares` estimates each row's chance of being in a clique of `graph`: a subgraph with no clique of size
    k + 1 gives a violated cut if its shares sum to over k. `plain` is the diagonal U that weighs rows alike.
    """

    rows: Ints
    sizes: Floats
    correlation: Floats
    graph: Mask
    shares: Floats
    plain: Floats

    @classmethod
    def of(cls, matrix: Floats, graph: Mask | None, sqrt_weights: Floats) -> Self:
        """`sqrt_weights` is s in the objective sᵀXs of a graph, and all ones for an StQP."""
        rows = np.flatnonzero(matrix.diagonal() > LEAST_DIAGONAL * matrix.diagonal().max())
        block, sizes = matrix[np.ix_(rows, rows)], np.sqrt(matrix.diagonal()[rows])
        correlation = block / np.outer(sizes, sizes)
        adjacent = correlation > LEAST_CORRELATION if graph is None else graph[np.ix_(rows, rows)]
        np.fill_diagonal(adjacent, False)
        pull = block @ sqrt_weights[rows]
        return cls(
            rows,
            sizes,
            correlation,
            adjacent,
            (pull / sizes) ** 2 / (sqrt_weights[rows] @ pull),
            1 / sqrt_weights[rows],
        )

    @cached_property
    def conflicts(self) -> Mask:
        return ~(self.graph | np.eye(len(self.rows), dtype=np.bool_))

    def scaled_cut(self, members: Ints, k: int, pattern: Mask | None = None) -> Violation:
        """The cut with a diagonal U on these rows of the view. H is `pattern`, or else the graph on them."""
        block = np.ix_(members, members)
        pattern = self.graph[block] if pattern is None else pattern
        form = (k - 1.0 - k * pattern) * self.correlation[block]

        def depth(direction: Floats) -> float:
            return -float(direction @ form @ direction / (direction @ direction))

        # Where X vanishes off H the best direction is a Perron vector, and so nonnegative.
        best = np.abs(np.linalg.eigh(form)[1][:, 0])
        plain = self.plain[members] * self.sizes[members]
        direction = plain if depth(plain) > PLAIN_SHARE * depth(best) else best
        factor = direction / self.sizes[members]
        return Violation(depth(direction), Cut(k, pattern, self.rows[members], factor / factor.max()))


# The one interface of a search. It may yield cuts that are not violated: the caller sorts them out.
Search: TypeAlias = Callable[[View, np.random.Generator], Iterable[Violation]]
