"""Checks a record `search` by recomputation: the whole search is run again, at the value that it states.

The record gives only the order of the vertices, and the number of nodes. Neither can make a false value pass.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from thetabound.certificate.reading import exact_number, field, indices, require
from thetabound.checker.colouring_tree import integer_weights
from thetabound.model.arrays import Floats, Ints, Mask

# These two limit the work that one record can ask for.
LARGEST_SEARCH = 4096
MOST_NODES_TIMES_ORDER = 2**31
# Weights in units have a sum of at most 2⁶¹ + LARGEST_SEARCH, so they fit a signed 64-bit word.
WEIGHT_BITS = 61


def check_search(
    compatible: Mask, weights: Floats, record: Any, budget: Fraction, poll: Callable[[], None]
) -> None:
    """Raises Rejected unless the record shows that no clique weighs over `budget`. Weights are positive."""
    count = len(weights)
    require(1 <= count <= LARGEST_SEARCH, "a search has no vertices, or too many")
    order = indices(record, "order", count, (count,))
    require(len(np.unique(order)) == count, "an order repeats a vertex")
    nodes = field(record, "nodes")
    require(type(nodes) is int and nodes >= 1, "a search's number of nodes is not a positive whole number")
    require(nodes * count <= MOST_NODES_TIMES_ORDER, "a search has more nodes than one record may have")
    value = Fraction(exact_number(record, "value"))
    require(0 <= value <= budget, "a leaf's bound is over the claim")

    units, unit = _in_units(weights[order])
    room = min(math.floor(value / unit), int(units.sum()))
    _repeat_search(compatible.take(order, 0).take(order, 1), units, room, nodes, poll)


def warm_up() -> None:
    """Compile the kernel."""
    _repeat_search(np.zeros((1, 1), dtype=np.bool_), np.ones(1, dtype=np.int64), 1, 1, lambda: None)


def _in_units(weights: Floats) -> tuple[Ints, Fraction]:
    """The weights as whole numbers of a unit, and that unit. Rounding a weight up is safe."""
    whole, scale = integer_weights(weights)
    divisor = math.gcd(*whole)
    divisor <<= max(0, (sum(whole) // divisor).bit_length() - WEIGHT_BITS)
    return np.array([-(-weight // divisor) for weight in whole], dtype=np.int64), Fraction(divisor, scale)


def _repeat_search(compatible: Mask, weights: Ints, room: int, nodes: int, poll: Callable[[], None]) -> None:
    from thetabound.checker import search_kernel as kernel

    count, words = len(weights), math.ceil(len(weights) / 64)
    # One row more than there are vertices: it is the set of them all.
    bits = np.zeros((count + 1, 64 * words), dtype=np.bool_)
    bits[:count, :count] = ~compatible
    bits[count, :count] = True
    bits[np.arange(count), np.arange(count)] = False
    rows = np.packbits(bits, axis=1, bitorder="little").view("<u8").astype(np.uint64)

    def sets(how_many: int) -> Any:
        return np.zeros((how_many, words), dtype=np.uint64)

    def numbers(how_many: int) -> Any:
        return np.zeros(how_many, dtype=np.int64)

    space = kernel.Workspace(
        conflicts=rows[:count],
        weights=weights,
        status=numbers(2),
        candidates=sets(count + 1),
        branching=sets(count + 1),
        rooms=numbers(count + 1),
        sets=sets(3),
        members=sets(count),
        shares=numbers(count),
        of_vertex=numbers(count),
        allowed_count=numbers(count),
        reasons=np.zeros(count, dtype=np.uint64),
        forcing=numbers(max(count, kernel.MOST_FORCED) + 1),
        losses=sets(kernel.MOST_FORCED),
    )
    space.candidates[0], space.rooms[0] = rows[count], room
    unweighted = bool((weights == 1).all())
    outcome = kernel.PAUSED
    while outcome == kernel.PAUSED and space.status[kernel.NODES] < nodes:
        poll()
        outcome = kernel.resume(space, unweighted, nodes)
    require(outcome != kernel.REFUTED, "a search finds a clique that is heavier than its value")
    has_that_many = outcome == kernel.PROVEN and space.status[kernel.NODES] == nodes
    require(has_that_many, "a search does not have the number of nodes that it states")
