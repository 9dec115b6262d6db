"""A compact tree whose every leaf is closed by a greedy colouring, in exact integer arithmetic."""

import math
from fractions import Fraction
from itertools import islice

from thetabound.certificate.reading import require
from thetabound.model.arrays import Floats, Mask
from thetabound.model.bitsets import as_bitsets


def integer_weights(weights: Floats) -> tuple[list[int], int]:
    """The weights times a power of two that makes them all integers, and that power."""
    ratios = [weight.as_integer_ratio() for weight in weights.tolist()]
    scale = max((denominator for _, denominator in ratios), default=1)
    return [numerator * (scale // denominator) for numerator, denominator in ratios], scale


def check_colouring_tree(compatible: Mask, weights: Floats, splits: list[int], budget: Fraction) -> None:
    """`splits` lists the nodes in pre-order, each as its number of pivots and then the pivots."""
    neighbours, (whole, scale) = as_bitsets(compatible), integer_weights(weights)
    non_neighbours = [~(row | 1 << vertex) for vertex, row in enumerate(neighbours)]
    numbers = iter(splits)
    pending = [((1 << len(whole)) - 1, math.floor(budget * scale))]
    while pending:
        part, room = pending.pop()
        count = next(numbers, -1)
        pivots = list(islice(numbers, max(count, 0)))
        require(len(pivots) == count, "a branch is missing from the tree")
        branches = []
        for pivot in pivots:
            require(part >> pivot & 1, "a pivot is not in its part")
            part ^= 1 << pivot
            branches.append((part & neighbours[pivot], room - whole[pivot]))
        require(_colouring_weight(part, non_neighbours, whole) <= room, "a leaf's colouring is too heavy")
        pending += reversed(branches)
    require(next(numbers, None) is None, "the tree has more branches than its splits call for")


def _colouring_weight(part: int, non_neighbours: list[int], weights: list[int]) -> int:
    """Each colour takes every vertex that it can, from the last to the first."""
    total = 0
    while part:
        candidates, heaviest = part, 0
        while candidates:
            vertex = candidates.bit_length() - 1
            part ^= 1 << vertex
            candidates &= non_neighbours[vertex]
            if weights[vertex] > heaviest:
                heaviest = weights[vertex]
        total += heaviest
    return total
