"""Repeats the search that docs/certificates/search.md defines. It shares no code with the solver's search.

A set of vertices is a row of 64-bit words. Nothing here is read from a certificate: every index is a vertex
of the graph, a class, or a depth, and `Workspace` has room for the most that there can be of each.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from thetabound.runtime.short_loops import scalar_helper, scalar_kernel

MOST_FORCED = 63
MOST_PROPAGATED_CLASSES = 256
# A node of an unweighted search costs about its number of vertices, and a weighted one about the square.
COST_BETWEEN_POLLS = 2**20
# What `resume` returns.
PAUSED, PROVEN, REFUTED = 0, 1, 2
# Places in `Workspace.status`.
DEPTH, NODES = 0, 1

_EMPTY, _ONE = np.uint64(0), np.uint64(1)


class Workspace(NamedTuple):
    """For a graph of n vertices. A path has at most n + 1 nodes, and a node has at most n classes."""

    # Row v is the vertices other than v that are not compatible with it.
    conflicts: Any
    weights: Any
    status: Any
    # For each node of the path: its set P, its branching vertices B that are left, and its room r.
    candidates: Any
    branching: Any
    rooms: Any
    # Three sets: the vertices of the classes still in play, the set A, and one for any use.
    sets: Any
    # For each class: its members, and its share (its size, if the graph is unweighted).
    members: Any
    shares: Any
    # For each vertex: its weight that is unpaid (its class, if the graph is unweighted).
    of_vertex: Any
    # For each class, how many members it has in A, and the steps that its losses rest on, as bits.
    allowed_count: Any
    reasons: Any
    # For each step of a propagation: the class that forces a vertex, and the vertices that A then loses.
    forcing: Any
    losses: Any


@scalar_helper
def _flip(vertices: Any, vertex: int) -> None:
    vertices[vertex >> 6] ^= _ONE << np.uint64(vertex & 63)


@scalar_helper
def _count(bits: Any) -> int:
    count = 0
    while bits:
        bits &= bits - _ONE
        count += 1
    return count


@scalar_helper
def _first_common(first: Any, second: Any) -> int:
    """The least vertex that is in both sets, or −1."""
    for word in range(len(first)):
        if first[word] & second[word]:
            return 64 * word + int(np.int64(trailing_zeros(first[word] & second[word])))
    return -1


@scalar_helper
def _emptied_class(space: Workspace, vertex: int, class_count: int) -> int:
    """The unweighted propagation. Returns the class that loses its last member, or −1."""
    allowed, counts, reasons = space.sets[1], space.allowed_count, space.reasons
    for word in range(len(allowed)):
        allowed[word] = space.sets[0, word]
    for colour in range(class_count):
        counts[colour], reasons[colour] = space.shares[colour], _EMPTY
    steps, waiting, reason = 0, 0, _EMPTY
    while True:
        for word in range(len(allowed)):
            leaving = allowed[word] & space.conflicts[vertex, word]
            allowed[word] ^= leaving
            while leaving:
                own = np.uint64(space.of_vertex[np.uint64(64 * word) + trailing_zeros(leaving)])
                leaving &= leaving - _ONE
                reasons[own] |= reason
                count = counts[own] = counts[own] - 1
                if count == 0:
                    return int(np.int64(own))
                # The class is written down in any case, and is kept if it has one member left.
                space.forcing[np.uint64(waiting)] = own
                waiting += count == 1
        if steps == min(waiting, MOST_FORCED):
            return -1
        vertex = _first_common(space.members[space.forcing[steps]], allowed)
        reason = reasons[space.forcing[steps]] | _ONE << np.uint64(steps)
        steps += 1


@scalar_helper
def _spare_unweighted(space: Workspace, vertex: Any, class_count: int) -> bool:
    """Whether the vertex can be given a class, or be paid for by a conflict."""
    emptied = _emptied_class(space, vertex, class_count)
    if emptied < 0:
        return False
    in_play, steps = space.sets[0], space.reasons[emptied]
    # The vertex joins the class `home`, whose member `moved` then goes to the emptied class.
    home, moved, fits = emptied, vertex, steps == _EMPTY
    if steps and steps & (steps - _ONE) == _EMPTY:
        home = space.forcing[trailing_zeros(steps)]
        moved, fits = _first_common(space.members[home], space.sets[1]), True
        for word in range(len(in_play)):
            fits &= space.members[emptied, word] & ~space.conflicts[moved, word] == _EMPTY
    if fits:
        _flip(in_play, vertex)
        _flip(space.members[home], vertex)
        _flip(space.members[home], moved)
        _flip(space.members[emptied], moved)
        space.of_vertex[vertex], space.of_vertex[moved] = home, emptied
        space.shares[emptied] += 1
        return True
    for word in range(len(in_play)):
        in_play[word] &= ~space.members[emptied, word]
    while steps:
        colour = space.forcing[trailing_zeros(steps)]
        steps &= steps - _ONE
        for word in range(len(in_play)):
            in_play[word] &= ~space.members[colour, word]
    return True


@scalar_helper
def _branch_unweighted(space: Workspace, candidates: Any, branching: Any, room: int) -> None:
    """`branching` starts as all the candidates."""
    words, open_to = len(candidates), space.sets[2]
    for colour in range(room):
        size = 0
        for word in range(words):
            open_to[word] = branching[word]
        for word in range(words):
            rest, chosen = open_to[word], _EMPTY
            while rest:
                member = np.uint64(64 * word) + trailing_zeros(rest)
                chosen |= rest & ~(rest - _ONE)
                rest &= space.conflicts[member, word]
                for later in range(word + 1, words):
                    open_to[later] &= space.conflicts[member, later]
                space.of_vertex[member] = colour
                size += 1
            space.members[colour, word] = chosen
            branching[word] ^= chosen
        if size == 0:
            return
        space.shares[colour] = size
    for word in range(words):
        space.sets[0, word] = candidates[word] ^ branching[word]
    for word in range(words):
        rest = branching[word]
        while rest:
            if _spare_unweighted(space, 64 * word + np.int64(trailing_zeros(rest)), room):
                branching[word] ^= rest & ~(rest - _ONE)
            rest &= rest - _ONE


@scalar_helper
def _pay_by_conflict(space: Workspace, candidates: Any, vertex: int, class_count: int) -> bool:
    """The weighted propagation. If it empties a class, the classes that took part pay for the vertex."""
    words, allowed, involved = len(candidates), space.sets[1], space.sets[2]
    for word in range(words):
        allowed[word] = candidates[word] & ~space.conflicts[vertex, word]
    colour = steps = quiet = 0
    while quiet < class_count and steps < MOST_FORCED:
        quiet += 1
        count = 2
        if space.shares[colour]:
            count = 0
            for word in range(words):
                count += _count(space.members[colour, word] & allowed[word])
        if count == 0:
            break
        if count == 1:
            forced = _first_common(space.members[colour], allowed)
            if _first_common(space.conflicts[forced], allowed) >= 0:
                for word in range(words):
                    space.losses[steps, word] = allowed[word] & space.conflicts[forced, word]
                    allowed[word] ^= space.losses[steps, word]
                space.forcing[steps] = colour
                steps, quiet = steps + 1, 0
        colour = 0 if colour == class_count - 1 else colour + 1
    else:
        return False

    # The classes that took part are listed at the end of `forcing`, from the place `first` to `steps`.
    space.forcing[steps], first = colour, steps
    payment = min(space.of_vertex[vertex], space.shares[colour])
    for word in range(words):
        involved[word] = space.members[colour, word]
    for step in range(steps - 1, -1, -1):
        if _first_common(space.losses[step], involved) >= 0:
            first -= 1
            colour = space.forcing[first] = space.forcing[step]
            payment = min(payment, space.shares[colour])
            for word in range(words):
                involved[word] |= space.members[colour, word]
    for place in range(first, steps + 1):
        space.shares[space.forcing[place]] -= payment
    space.of_vertex[vertex] -= payment
    return True


@scalar_helper
def _branch_weighted(space: Workspace, candidates: Any, branching: Any, room: int) -> None:
    """`branching` starts as all the candidates. No number here grows, so none overflows."""
    words, open_to, unpaid = len(candidates), space.sets[2], space.of_vertex
    for word in range(words):
        rest = candidates[word]
        while rest:
            member = np.uint64(64 * word) + trailing_zeros(rest)
            unpaid[member] = space.weights[member]
            rest &= rest - _ONE
    class_count = 0
    while room > 0 and _first_common(branching, branching) >= 0:
        share = room
        for word in range(words):
            open_to[word] = branching[word]
        for word in range(words):
            rest, chosen = open_to[word], _EMPTY
            while rest:
                member = np.uint64(64 * word) + trailing_zeros(rest)
                chosen |= rest & ~(rest - _ONE)
                rest &= space.conflicts[member, word]
                for later in range(word + 1, words):
                    open_to[later] &= space.conflicts[member, later]
                share = min(share, unpaid[member])
            space.members[class_count, word] = chosen
        for word in range(words):
            rest = space.members[class_count, word]
            while rest:
                member = np.uint64(64 * word) + trailing_zeros(rest)
                unpaid[member] -= share
                if unpaid[member] == 0:
                    branching[word] ^= rest & ~(rest - _ONE)
                rest &= rest - _ONE
        space.shares[class_count] = share
        class_count, room = class_count + 1, room - share
    while class_count <= MOST_PROPAGATED_CLASSES:
        vertex = _first_common(branching, branching)
        if vertex < 0 or not _pay_by_conflict(space, candidates, vertex, class_count):
            return
        if unpaid[vertex] == 0:
            _flip(branching, vertex)


@scalar_kernel
def resume(space: Workspace, unweighted: bool, most_nodes: int) -> int:
    """Go on from the node at DEPTH for a short while, but not past `most_nodes` in all."""
    depth, words, cost = space.status[DEPTH], space.conflicts.shape[1], 0
    while space.status[NODES] < most_nodes and cost < COST_BETWEEN_POLLS:
        space.status[NODES] += 1
        candidates, branching, room = space.candidates[depth], space.branching[depth], space.rooms[depth]
        if room < 0:
            return REFUTED
        size = 0
        for word in range(words):
            branching[word] = candidates[word]
            size += _count(candidates[word])
        cost += words + (size if unweighted else size * size)
        if unweighted:
            _branch_unweighted(space, candidates, branching, room)
        else:
            _branch_weighted(space, candidates, branching, room)

        # The next node is the first branch that is left, here or at the nearest node above.
        vertex = _first_common(branching, branching)
        while vertex < 0:
            if depth == 0:
                return PROVEN
            depth -= 1
            vertex = _first_common(space.branching[depth], space.branching[depth])
        for word in range(words):
            excluded = space.branching[depth, word] | space.conflicts[vertex, word]
            space.candidates[depth + 1, word] = space.candidates[depth, word] & ~excluded
        _flip(space.branching[depth], vertex)
        space.rooms[depth + 1] = space.rooms[depth] - space.weights[vertex]
        depth += 1
    space.status[DEPTH] = depth
    return PAUSED
