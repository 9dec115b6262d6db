"""Orders of the vertices for the search, which colours the first ones and branches on the last."""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from thetabound.runtime.jit import kernel

_ONE = np.uint64(1)


@kernel(_nrt=False, no_cfunc_wrapper=True)
def degeneracy_order(conflicts: Any, weights: Any, loads: Any, order: Any) -> None:
    """Fill `order` from its end, with the vertex whose conflicts among those left weigh most.

    `conflicts` is a matrix of bytes, and `loads` is scratch space.
    """
    count = len(order)
    for vertex in range(count):
        load = 0
        for other in range(count):
            load += conflicts[vertex, other] * weights[other]
        loads[vertex] = load
    for place in range(count - 1, -1, -1):
        most = -1
        for vertex in range(count):
            most = max(most, loads[vertex])
        chosen = count - 1
        while loads[chosen] != most:
            chosen -= 1
        order[place], loads[chosen], weight = chosen, -1, weights[chosen]
        for other in range(count):
            loads[other] -= conflicts[chosen, other] * weight


@kernel(_nrt=False, no_cfunc_wrapper=True)
def grow_class(conflicts: Any, uncoloured: Any, vertex: Any, joinable: Any, members: Any) -> tuple[int, int]:
    """A large colour class that holds `vertex`: next comes whichever leaves most others able to join.

    Sets are rows of words. Returns the number of `members`, and the number of words that were read.
    """
    words = len(uncoloured)
    for word in range(words):
        joinable[word] = uncoloured[word]
    size = work = 0
    while vertex >= 0:
        members[size] = vertex
        size += 1
        for word in range(words):
            joinable[word] &= conflicts[vertex, word]
        vertex = most = -1
        for word in range(words):
            bits = joinable[word]
            while bits:
                candidate = 64 * word + np.int64(trailing_zeros(bits))
                bits &= bits - _ONE
                count = 0
                for other in range(words):
                    shared = joinable[other] & conflicts[candidate, other]
                    while shared:
                        shared &= shared - _ONE
                        count += 1
                if count > most:
                    vertex, most = candidate, count
                work += words
    return size, work
