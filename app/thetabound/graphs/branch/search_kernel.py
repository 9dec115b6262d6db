"""Depth-first search for a clique that is heavier than a budget, on rows of 64-bit words.

docs/certificates/search.md defines this search exactly, and the checker repeats it with code of its own.
So a change to which nodes are visited is a change to the certificate format.

The pruning is the MaxSAT reasoning of Li and Quan (2010). A colour class is a clause: a clique has at most
one of its vertices. If a vertex and some classes cannot all be met at once, it needs no class of its own.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from thetabound.runtime.jit import kernel

# Both are part of the format. The first lets one word say which forced vertices a conflict rests on.
MOST_FORCED = 63
MOST_PROPAGATED_CLASSES = 256

# Places in `Graph.counters`. WORK is in nominal nanoseconds.
COUNTERS = 7
ROW, NODES, WORK, BEST_WEIGHT, BEST_SIZE, CHILDREN, RANDOM = range(COUNTERS)
# An estimate of the tree's size visits this many nodes of each level.
SAMPLE_SIZE = 32

_ZERO, _ONE = np.uint64(0), np.uint64(1)
# A class's tally is (its members left) · 2³² + (their sum). So a last member can be read off.
_MEMBER = 1 << 32
_NONE = -1

_helper = kernel(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)


class Graph(NamedTuple):
    """A graph on n vertices, and the scratch space of one node. A set is a row of w words."""

    # (n, w): the vertices that are not compatible with each vertex. None conflicts with itself.
    conflicts: Any
    # (n,): whole and positive, with a sum under 2⁶².
    weights: Any
    unweighted: bool
    counters: Any
    # (n, w): the colour classes.
    classes: Any
    # (3 + MOST_FORCED, w): sets that the pruning names as it needs them.
    sets: Any
    # (4, n + MOST_FORCED + 1): likewise, numbers for each vertex or each class.
    numbers: Any
    # (n,): for each class, a bit for each forced vertex that its losses rest on.
    reasons: Any


class Nodes(NamedTuple):
    """The nodes of one path, or of one level. A node is a candidate set beside a current clique."""

    candidates: Any
    # The branching vertices that are still to be tried. They are not in `candidates` meanwhile.
    branches: Any
    # The weight of each node's current clique, and the vertex that joined it last.
    gathered: Any
    newest: Any


@_helper
def _bit(vertex: Any) -> Any:
    return _ONE << np.uint64(vertex & 63)


@_helper
def _lowest(word: int, bits: Any) -> Any:
    return np.uint64(64 * word) + trailing_zeros(bits)


@_helper
def _bit_count(bits: Any) -> int:
    # The compiler turns this loop into one instruction.
    count = 0
    while bits:
        bits &= bits - _ONE
        count += 1
    return count


@_helper
def _propagate(graph: Graph, vertex: Any, class_count: int) -> int:
    """Suppose that a clique has `vertex` and meets every live class. Returns a class that it cannot meet."""
    conflicts, reasons, live, allowed = graph.conflicts, graph.reasons, graph.sets[0], graph.sets[1]
    class_of, tallies, left, queue = graph.numbers[0], graph.numbers[1], graph.numbers[2], graph.numbers[3]
    for word in range(len(live)):
        allowed[word] = live[word]
    for index in range(class_count):
        left[index] = tallies[index]
        reasons[index] = _ZERO
    graph.counters[WORK] += 30 + class_count
    step, queued, reason = 0, 0, _ZERO
    while True:
        graph.counters[WORK] += 100 + 2 * len(live)
        for word in range(len(live)):
            lost = allowed[word] & conflicts[vertex, word]
            allowed[word] ^= lost
            while lost:
                member = _lowest(word, lost)
                lost &= lost - _ONE
                own = np.uint64(class_of[member])
                reasons[own] |= reason
                tally = left[own] - _MEMBER - np.int64(member)
                if tally == 0:
                    return int(np.int64(own))
                left[own] = tally
                queue[np.uint64(queued)] = own
                queued += tally < 2 * _MEMBER
        if step == min(queued, MOST_FORCED):
            return _NONE
        vertex = np.uint64(left[queue[step]] - _MEMBER)
        reason = reasons[queue[step]] | _ONE << np.uint64(step)
        step += 1


@_helper
def _toggle(graph: Graph, vertex: Any, index: int) -> None:
    """Put a vertex into a class, or take it out."""
    sign = -1 if graph.classes[index, vertex >> 6] & _bit(vertex) else 1
    graph.classes[index, vertex >> 6] ^= _bit(vertex)
    graph.sets[0, vertex >> 6] ^= _bit(vertex)
    graph.numbers[0, vertex] = index
    graph.numbers[1, index] += sign * (_MEMBER + vertex)


@_helper
def _prune_unweighted(graph: Graph, candidates: Any, branches: Any, room: int) -> None:
    """Find `branches`, without which the candidates have no clique of more than `room` vertices."""
    conflicts, classes, live, joinable = graph.conflicts, graph.classes, graph.sets[0], graph.sets[1]
    class_of, tallies, left, queue = graph.numbers[0], graph.numbers[1], graph.numbers[2], graph.numbers[3]
    words = len(candidates)
    for word in range(words):
        branches[word] = candidates[word]
    # Fill `room` classes greedily. What stays in `branches` has no class.
    coloured = 0
    for index in range(room):
        for word in range(words):
            joinable[word] = branches[word]
        tally = 0
        for word in range(words):
            bits, members = joinable[word], _ZERO
            while bits:
                member = _lowest(word, bits)
                members |= bits & ~(bits - _ONE)
                bits &= conflicts[member, word]
                for later in range(word + 1, words):
                    joinable[later] &= conflicts[member, later]
                class_of[member] = index
                tally += _MEMBER + int(np.int64(member))
            classes[index, word] = members
            branches[word] ^= members
        if tally == 0:
            break
        tallies[index] = tally
        coloured += tally >> 32
    graph.counters[WORK] += 100 + coloured * (10 + words)

    for word in range(words):
        live[word] = candidates[word] ^ branches[word]
    for word in range(words):
        bits = branches[word]
        while bits:
            vertex = np.int64(_lowest(word, bits))
            bits &= bits - _ONE
            emptied = _propagate(graph, np.uint64(vertex), room)
            if emptied == _NONE:
                continue
            branches[word] ^= _bit(vertex)
            steps = graph.reasons[emptied]
            if steps == _ZERO:
                _toggle(graph, vertex, emptied)
                continue
            if steps & (steps - _ONE) == _ZERO:
                # If the one forced vertex fits the emptied class, recolouring uses up no class.
                home = queue[trailing_zeros(steps)]
                forced, misfits = left[home] - _MEMBER, _ZERO
                for other in range(words):
                    misfits |= classes[emptied, other] & ~conflicts[forced, other]
                if not misfits:
                    _toggle(graph, forced, home)
                    _toggle(graph, forced, emptied)
                    _toggle(graph, vertex, home)
                    continue
            spent = emptied
            while True:
                tallies[spent] = 0
                for other in range(words):
                    live[other] &= ~classes[spent, other]
                if not steps:
                    break
                spent = queue[trailing_zeros(steps)]
                steps &= steps - _ONE


@_helper
def _spend_conflict(graph: Graph, candidates: Any, vertex: Any, class_count: int) -> int:
    """Find classes that no clique with `vertex` meets all of, and pay for it with a part of each one's share.

    Returns what was paid: 0 if propagation ends without a conflict.
    """
    conflicts, classes, allowed, blamed = graph.conflicts, graph.classes, graph.sets[1], graph.sets[2]
    unpaid, shares, forcing = graph.numbers[0], graph.numbers[1], graph.numbers[2]
    words = len(allowed)
    for word in range(words):
        allowed[word] = candidates[word] & ~conflicts[vertex, word]
    # Go round the classes until none has changed anything for a whole lap.
    steps, index, unchanged, count = 0, _NONE, 0, 1
    while count:
        if unchanged == class_count or steps == MOST_FORCED:
            return 0
        index = index + 1 if index + 1 < class_count else 0
        unchanged += 1
        if shares[index] == 0:
            continue
        graph.counters[WORK] += 7 + 2 * words
        count = 0
        for word in range(words):
            count += _bit_count(classes[index, word] & allowed[word])
        if count == 1:
            word = 0
            while not classes[index, word] & allowed[word]:
                word += 1
            forced, any_lost = _lowest(word, classes[index, word] & allowed[word]), _ZERO
            for word in range(words):
                lost = allowed[word] & conflicts[forced, word]
                graph.sets[3 + steps, word] = lost
                allowed[word] ^= lost
                any_lost |= lost
            if any_lost:
                forcing[steps] = index
                steps += 1
                unchanged = 0

    # Going backwards, a forcing class took part if it removed a member of a class that did.
    for word in range(words):
        blamed[word] = classes[index, word]
    paid = min(unpaid[vertex], shares[index])
    for step in range(steps - 1, -1, -1):
        overlap = _ZERO
        for word in range(words):
            overlap |= graph.sets[3 + step, word] & blamed[word]
        if overlap:
            paid = min(paid, shares[forcing[step]])
            for word in range(words):
                blamed[word] |= classes[forcing[step], word]
        else:
            forcing[step] = _NONE
    shares[index] -= paid
    for step in range(steps):
        if forcing[step] != _NONE:
            shares[forcing[step]] -= paid
    return int(paid)


@_helper
def _prune_weighted(graph: Graph, candidates: Any, branches: Any, room: int) -> None:
    """Find `branches`, without which the candidates have no clique that weighs over `room`.

    Each class pays one share towards the weight of all its members, and the shares sum to at most `room`.
    """
    conflicts, classes, joinable = graph.conflicts, graph.classes, graph.sets[1]
    unpaid, shares, members = graph.numbers[0], graph.numbers[1], graph.numbers[2]
    words, owing = len(candidates), 0
    for word in range(words):
        bits = branches[word] = candidates[word]
        while bits:
            unpaid[_lowest(word, bits)] = graph.weights[_lowest(word, bits)]
            bits &= bits - _ONE
            owing += 1
    class_count = 0
    while owing and room:
        for word in range(words):
            joinable[word] = branches[word]
        size, share = 0, room
        for word in range(words):
            bits, classes[class_count, word] = joinable[word], _ZERO
            while bits:
                member = _lowest(word, bits)
                classes[class_count, word] |= bits & ~(bits - _ONE)
                bits &= conflicts[member, word]
                for later in range(word + 1, words):
                    joinable[later] &= conflicts[member, later]
                share = min(share, unpaid[member])
                members[size] = member
                size += 1
        for place in range(size):
            vertex = members[place]
            unpaid[vertex] -= share
            if unpaid[vertex] == 0:
                branches[vertex >> 6] ^= _bit(vertex)
                owing -= 1
        shares[class_count] = share
        class_count += 1
        room -= share
        graph.counters[WORK] += 30 + size * (7 + words)
    graph.counters[WORK] += 100
    if class_count > MOST_PROPAGATED_CLASSES:
        return

    for word in range(words):
        bits = branches[word]
        while bits:
            vertex = np.int64(_lowest(word, bits))
            bits &= bits - _ONE
            while unpaid[vertex]:
                paid = _spend_conflict(graph, candidates, vertex, class_count)
                if paid == 0:
                    return
                unpaid[vertex] -= paid
            branches[word] ^= _bit(vertex)


@_helper
def _next_child(graph: Graph, nodes: Nodes, parent: int, child: int) -> bool:
    """Write the branch of the parent's next branching vertex into the row `child`, if one is left."""
    words = nodes.branches.shape[1]
    for word in range(words):
        if nodes.branches[parent, word]:
            vertex = np.int64(_lowest(word, nodes.branches[parent, word]))
            for other in range(words):
                nodes.candidates[child, other] = (
                    nodes.candidates[parent, other] & ~graph.conflicts[vertex, other]
                )
            nodes.gathered[child] = nodes.gathered[parent] + graph.weights[vertex]
            nodes.newest[child] = vertex
            # The later branches may use this vertex.
            nodes.branches[parent, word] ^= _bit(vertex)
            nodes.candidates[parent, word] ^= _bit(vertex)
            return True
    return False


@kernel(_nrt=False, no_cfunc_wrapper=True)
def visit_nodes(graph: Graph, nodes: Nodes, best_clique: Any, sampling: bool, until_work: int) -> None:
    """Visit the node in the row ROW and those that follow, until WORK reaches `until_work` or ROW is −1.

    In a search the rows are a path from the root. In `sampling` they are a level of the tree, which is
    visited from the last row to the first. A uniform sample of its children goes to the rows from
    SAMPLE_SIZE on. One kernel does both, since each further one would compile the pruning again.
    """
    counters = graph.counters
    row = counters[ROW]
    while row >= 0 and counters[WORK] < until_work:
        counters[NODES] += 1
        if nodes.gathered[row] > counters[BEST_WEIGHT] and not sampling:
            counters[BEST_WEIGHT], counters[BEST_SIZE] = nodes.gathered[row], row
            for place in range(row):
                best_clique[place] = nodes.newest[place + 1]

        candidates, branches = nodes.candidates[row], nodes.branches[row]
        room = max(0, counters[BEST_WEIGHT] - nodes.gathered[row])
        if graph.unweighted:
            _prune_unweighted(graph, candidates, branches, room)
        else:
            _prune_weighted(graph, candidates, branches, room)
        for word in range(len(candidates)):
            candidates[word] ^= branches[word]

        if sampling:
            # Vitter's reservoir, with Park and Miller's generator. The very last row takes the rejects.
            while True:
                counters[RANDOM] = counters[RANDOM] * 48271 % 2147483647
                place = counters[CHILDREN]
                if place >= SAMPLE_SIZE:
                    place = min(counters[RANDOM] % (place + 1), SAMPLE_SIZE)
                if not _next_child(graph, nodes, row, SAMPLE_SIZE + place):
                    break
                counters[CHILDREN] += 1
            row -= 1
        else:
            while row >= 0 and not _next_child(graph, nodes, row, row + 1):
                row -= 1
            if row >= 0:
                row += 1
    counters[ROW] = row
