"""Checks that cuts are copositive, and sums them with a bound on the rounding error."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from thetabound.certificate.reading import field, floats, indices, listed, number, require
from thetabound.checker.rounding import gamma
from thetabound.checker.spectrum import norm_bound
from thetabound.model.arrays import Floats, Mask
from thetabound.model.bitsets import as_bitsets
from thetabound.model.cut import Cut

MAX_K = 16
MAX_ENUMERATION_STEPS = 1_000_000
# Keeps the error that underflow causes in a cut's products within the checker's allowance.
_LARGEST_FACTOR = 2.0**30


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


def checked_cuts(proof: Any, order: int) -> Iterable[tuple[Cut, float]]:
    """Each cut of `proof["cuts"]` with its multiplier, once it is known to be copositive."""
    for written in listed(proof, "cuts"):
        k, multiplier = field(written, "k"), number(written, "multiplier")
        require(type(k) is int and 1 <= k <= MAX_K, f"a cut's k must be an integer from 1 to {MAX_K}")
        support = indices(written, "support", order)
        require(len(set(support.tolist())) == len(support) > 0, "a cut's support is empty or repeats a row")
        factor = floats(written, "factor", (len(support),), (len(support), None))
        require((factor >= 0).all(), "a cut's U has a negative entry")
        size = factor.shape[-1]
        require(0 < size <= max(order, 256), "a cut's H has no vertices, or too many")
        require(factor.max() <= _LARGEST_FACTOR, "a cut's U is too large")
        first, second = indices(written, "edges", size, (None, 2)).T
        require((first != second).all(), "a cut's H has a loop")
        pattern = np.zeros((size, size), dtype=np.bool_)
        pattern[first, second] = pattern[second, first] = True
        too_large = has_clique(pattern, k + 1)
        require(too_large is not None, "a cut's H has too many cliques to enumerate")
        require(not too_large, f"a cut's H has a clique of size {k + 1}")
        yield Cut(k, pattern, support, factor), multiplier


def cut_sum(cuts: Iterable[tuple[Cut, float]], order: int) -> tuple[Floats, float]:
    """Σ multiplier · K as computed, and a bound on its distance from the exact sum in the 2-norm."""
    total, magnitude = np.zeros((order, order)), np.zeros((order, order))
    count = widest = 0
    for cut, multiplier in cuts:
        require(0 <= multiplier <= _LARGEST_FACTOR**2, "a cut's multiplier is negative or too large")
        rows = np.ix_(cut.support, cut.support)
        total[rows] += multiplier * cut.block()
        magnitude[rows] += multiplier * cut.lift(np.full(cut.pattern.shape, float(cut.k)))
        count, widest = count + 1, max(widest, len(cut.pattern))
    # The 12 spare operations also cover a factor that is itself a rounded square root.
    return total, gamma(2 * widest + count + 12) * norm_bound(magnitude)


def require_only_cycle(cuts: Iterable[tuple[Cut, float]], scale: Floats) -> None:
    cycle = vars(Cut.cycle(scale))
    same = (np.array_equal(part, cycle[name]) for cut, _ in cuts for name, part in vars(cut).items())
    require(all(same), "cved_cycle allows only the cycle's cut")


def has_clique(adjacency: Mask, size: int, steps: int = MAX_ENUMERATION_STEPS) -> bool | None:
    """Whether the graph has a clique of this size, or None if the search would take too long."""
    if size == 3:
        # Path counts are small integers, so the product is exact.
        links = adjacency.astype(np.float32)
        return bool((links @ links)[adjacency].any())
    neighbours = as_bitsets(adjacency)
    pending = [((1 << len(adjacency)) - 1, size)]
    for _ in range(steps):
        if not pending:
            return False
        candidates, missing = pending.pop()
        if missing == 0:
            return True
        if candidates.bit_count() >= missing:
            last = candidates.bit_length() - 1
            rest = candidates ^ (1 << last)
            pending += [(rest, missing), (rest & neighbours[last], missing - 1)]
    return None
