"""Checks that cuts are copositive, and sums them with a bound on the rounding error.

A cut is K = U((k − 1)E − kA_H)Uᵀ, where E is all ones and A_H is the adjacency matrix of a graph H.
If H has no clique of size k + 1, then yᵀA_H y ≤ (1 − 1/k) yᵀEy for all y ≥ 0 (Motzkin and Straus, 1965).
If also U ≥ 0, then y = Uᵀx shows that xᵀKx ≥ 0 for all x ≥ 0: K is copositive.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from thetabound.certificate.reading import field, floats, indices, listed, number, require
from thetabound.checker.rounding import gamma
from thetabound.checker.spectrum import norm_bound
from thetabound.model.arrays import Floats, Mask
from thetabound.model.bitsets import as_bitsets
from thetabound.model.cut import Cut

# These limit the work of checking one cut. H may also have as many vertices as the problem has.
MAX_K = 16
MAX_ENUMERATION_STEPS = 1_000_000
_MAX_PATTERN_ORDER = 256
# These keep the error that underflow causes in a cut's products within the checker's allowance.
_LARGEST_FACTOR = 2.0**30
_LARGEST_MULTIPLIER = 2.0**60


def checked_cuts(
    proof: Any, order: int, poll: Callable[[], None] = lambda: None
) -> Iterator[tuple[Cut, float]]:
    """Each cut of `proof["cuts"]` with its multiplier, once it is known to be copositive.

    `poll` is called before each cut, and may abandon the check by raising an exception.
    """
    for written in listed(proof, "cuts"):
        poll()
        yield _checked_cut(written, order), number(written, "multiplier")


def _checked_cut(written: Any, order: int) -> Cut:
    k = field(written, "k")
    require(type(k) is int and 1 <= k <= MAX_K, f"a cut's k must be an integer from 1 to {MAX_K}")

    # U, as its nonzero rows or as their diagonal.
    support = indices(written, "support", order)
    require(len(set(support.tolist())) == len(support) > 0, "a cut's support is empty or repeats a row")
    factor = floats(written, "factor", (len(support),), (len(support), None))
    require((factor >= 0).all(), "a cut's U has a negative entry")
    size = factor.shape[-1]
    require(0 < size <= max(order, _MAX_PATTERN_ORDER), "a cut's H has no vertices, or too many")
    require(factor.max() <= _LARGEST_FACTOR, "a cut's U is too large")

    # H, which has a vertex for each column of U.
    first, second = indices(written, "edges", size, (None, 2)).T
    require((first != second).all(), "a cut's H has a loop")
    pattern = np.zeros((size, size), dtype=np.bool_)
    pattern[first, second] = pattern[second, first] = True
    has_larger_clique = has_clique(pattern, k + 1)
    require(has_larger_clique is not None, "a cut's H has too many cliques to enumerate")
    require(not has_larger_clique, f"a cut's H has a clique of size {k + 1}")
    return Cut(k, pattern, support, factor)


def cut_sum(cuts: Iterable[tuple[Cut, float]], order: int) -> tuple[Floats, float]:
    """Σ multiplier · K as computed, and a bound on its distance from the exact sum in the 2-norm.

    The bound also covers this sum's share of the rounding in up to four additions that follow.
    """
    total = np.zeros((order, order))
    # The same sum with every term made positive. Each entry of (k − 1)E − kA_H is at most k in size.
    magnitude = np.zeros((order, order))
    count = 0
    largest_pattern = 0
    for cut, multiplier in cuts:
        require(0 <= multiplier <= _LARGEST_MULTIPLIER, "a cut's multiplier is negative or too large")
        rows = np.ix_(cut.support, cut.support)
        total[rows] += multiplier * cut.block()
        magnitude[rows] += multiplier * cut.lift(np.full(cut.pattern.shape, float(cut.k)))
        count += 1
        largest_pattern = max(largest_pattern, len(cut.pattern))
    if count == 0:
        return total, 0.0

    roundings = (
        2 * largest_pattern  # Two matrix products, whose sums have a term for each vertex of H.
        + 2  # Making the block symmetric, and the multiplier.
        + count  # The additions to the total.
        + 2  # U's two entries, where they stand for exact square roots, as in cved_cycle.
        + 4  # The caller's additions.
    )
    return total, gamma(roundings) * norm_bound(magnitude)


def require_only_cycle(cuts: Iterable[tuple[Cut, float]], scale: Floats) -> None:
    """Raise Rejected unless each cut is that of the cycle through all vertices, with U = Diag(scale)."""
    cycle = Cut.cycle(scale)
    for cut, _ in cuts:
        is_cycle = (
            cut.k == cycle.k
            and np.array_equal(cut.pattern, cycle.pattern)
            and np.array_equal(cut.support, cycle.support)
            and np.array_equal(cut.factor, cycle.factor)
        )
        require(is_cycle, "cved_cycle allows only the cycle's cut")


def has_clique(adjacency: Mask, size: int, steps: int = MAX_ENUMERATION_STEPS) -> bool | None:
    """Whether the graph has a clique of this size, or None if the search would take more `steps`."""
    if size == 3:
        # A triangle is an edge whose ends a path of length two joins. The counts of paths are exact.
        links = adjacency.astype(np.float32)
        return bool((links @ links)[adjacency].any())

    neighbours = as_bitsets(adjacency)
    # Each open question is whether a set of candidates holds a clique of `missing` vertices.
    pending = [((1 << len(adjacency)) - 1, size)]
    for _ in range(steps):
        if not pending:
            return False
        candidates, missing = pending.pop()
        if missing == 0:
            return True
        if candidates.bit_count() >= missing:
            # Such a clique either leaves out the last candidate, or lies among it and its neighbours.
            last = candidates.bit_length() - 1
            others = candidates ^ (1 << last)
            pending.append((others, missing))
            pending.append((others & neighbours[last], missing - 1))
    return None


# Making proofs. No check calls what follows, so it need not be trusted.


def written_cuts(cuts: Iterable[Cut], multipliers: Iterable[float]) -> list[dict[str, Any]]:
    """The certificate's form of the cuts that have a positive multiplier."""
    return [
        {
            "k": cut.k,
            "edges": np.argwhere(np.triu(cut.pattern)),
            "support": cut.support,
            "factor": cut.factor,
            "multiplier": float(multiplier),
        }
        for cut, multiplier in zip(cuts, multipliers, strict=True)
        if multiplier > 0
    ]
