"""Checks a record `colouring_tree`, which lists every node of a small search. The arithmetic is exact."""

import math
from collections.abc import Callable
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


def check_colouring_tree(
    compatible: Mask, weights: Floats, splits: list[int], budget: Fraction, poll: Callable[[], None]
) -> None:
    """`splits` lists the nodes in pre-order, each as its number of branching vertices and then those.

    A clique has a first branching vertex, and lies in that vertex's branch, or else it has none.
    The cliques with none must fit the remaining weight by a greedy colouring.
    """
    neighbours = as_bitsets(compatible)
    non_neighbours = [~(row | 1 << vertex) for vertex, row in enumerate(neighbours)]
    whole_weights, scale = integer_weights(weights)
    numbers = iter(splits)
    every_vertex = (1 << len(whole_weights)) - 1
    pending = [(every_vertex, math.floor(budget * scale))]
    while pending:
        poll()
        candidates, remaining_weight = pending.pop()
        count = next(numbers, -1)
        branching_vertices = list(islice(numbers, max(count, 0)))
        require(len(branching_vertices) == count, "a branch is missing from the tree")
        branches = []
        for vertex in branching_vertices:
            require(candidates >> vertex & 1, "a pivot is not in its part")
            candidates ^= 1 << vertex
            branches.append((candidates & neighbours[vertex], remaining_weight - whole_weights[vertex]))
        bound = _colouring_weight(candidates, non_neighbours, whole_weights)
        require(bound <= remaining_weight, "a leaf's colouring is too heavy")
        pending += reversed(branches)
    require(next(numbers, None) is None, "the tree has more branches than its splits call for")


def _colouring_weight(uncoloured: int, non_neighbours: list[int], weights: list[int]) -> int:
    """Each colour takes every vertex that it can, from the last to the first, and costs its heaviest."""
    total = 0
    while uncoloured:
        joinable, heaviest = uncoloured, 0
        while joinable:
            vertex = joinable.bit_length() - 1
            uncoloured ^= 1 << vertex
            joinable &= non_neighbours[vertex]
            if weights[vertex] > heaviest:
                heaviest = weights[vertex]
        total += heaviest
    return total
