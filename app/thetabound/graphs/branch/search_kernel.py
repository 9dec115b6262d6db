"""Depth-first search for a clique that is heavier than a budget, on rows of 64-bit words.

docs/certificates/search.md defines this search exactly, and the checker repeats it with code of its own.
So a change to which nodes are visited is a change to the certificate format.

The pruning is the MaxSAT reasoning of Li and Quan (2010). A colour class is a clause: a clique has at most
one of its vertices. If a vertex and some classes cannot all be met at once, it needs no class of its own.

A set is `width` words. The kernel sees every array as flat, so row i of an array of sets starts at i · width.
At a node only the first `words` of each set matter, since its candidates have nothing beyond them.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from thetabound.runtime.pointers import as_pointers
from thetabound.runtime.short_loops import scalar_helper, scalar_kernel

# Both are part of the format. The first lets one word say which forced vertices a conflict rests on.
MOST_FORCED = 63
MOST_PROPAGATED_CLASSES = 256
# An estimate of the tree's size visits this many nodes of each level.
SAMPLE_SIZE = 32
# Places in `State.counters`. WORK is in nominal nanoseconds.
COUNTERS = 7
ROW, NODES, WORK, BEST_WEIGHT, BEST_SIZE, CHILDREN, RANDOM = range(COUNTERS)

_ZERO, _ONE = np.uint64(0), np.uint64(1)
# A class's tally is (its members) · 2³² + (their sum). So a last member can be read off.
_MEMBER = 1 << 32
_NONE = -1


class State(NamedTuple):
    """A search on a graph of n vertices. Sets are unsigned words, and numbers are signed."""

    # n sets: the vertices that are not compatible with each vertex. None conflicts with itself.
    conflicts: Any
    # n whole and positive numbers, with a sum under 2⁶².
    weights: Any
    counters: Any
    best_clique: Any

    # A row for each node of the path. Its branching vertices leave its candidates until they have been tried.
    node_candidates: Any
    node_branches: Any
    # The weight of its current clique, and the vertex that joined that last.
    node_weights: Any
    node_vertices: Any

    # One set each, for the node in hand: its candidates, those that it may have to branch on,
    # those that a propagation still allows, and one for any use.
    candidates: Any
    branches: Any
    allowed: Any
    scratch: Any
    # n sets, and n numbers: each class's members, and its tally (or with weights, its share).
    classes: Any
    tallies: Any
    # n numbers: each vertex's class (or with weights, its weight that is unpaid).
    of_vertex: Any
    # For a propagation: each class's tally within `allowed`, and a bit for each step that its losses rest on.
    tallies_left: Any
    reasons: Any
    # For each step of a propagation, the class that forces a vertex, and the set that `allowed` then loses.
    forcing: Any
    losses: Any


@scalar_helper
def _lowest(word: int, bits: Any) -> Any:
    return 64 * word + np.int64(trailing_zeros(bits))


@scalar_helper
def _bit(vertex: int) -> Any:
    return _ONE << np.uint64(vertex & 63)


@scalar_helper
def _propagate(state: State, width: int, words: int, class_count: int, vertex: int) -> int:
    """Suppose that a clique has `vertex` and meets every class in play. Returns one that it cannot meet."""
    for word in range(words):
        state.allowed[word] = state.scratch[word]
    for index in range(class_count):
        state.tallies_left[index], state.reasons[index] = state.tallies[index], _ZERO
    step, queued, reason = 0, 0, _ZERO
    while True:
        for word in range(words):
            lost = state.allowed[word] & state.conflicts[vertex * width + word]
            state.allowed[word] ^= lost
            while lost:
                member = _lowest(word, lost)
                lost &= lost - _ONE
                own: int = state.of_vertex[member]
                state.reasons[own] |= reason
                tally = state.tallies_left[own] = state.tallies_left[own] - _MEMBER - member
                if tally == 0:
                    state.counters[WORK] += class_count + (step + 1) * (100 + 2 * words)
                    return own
                # Writing first and deciding afterwards spares a jump that no processor can predict.
                state.forcing[queued] = own
                queued += tally < 2 * _MEMBER
        if step == min(queued, MOST_FORCED):
            state.counters[WORK] += class_count + (step + 1) * (100 + 2 * words)
            return _NONE
        vertex = state.tallies_left[state.forcing[step]] - _MEMBER
        reason = state.reasons[state.forcing[step]] | _bit(step)
        step += 1


@scalar_helper
def _prune_unweighted(state: State, width: int, words: int, room: int) -> None:
    """Keep only `branches` without which the candidates have no clique of more than `room` vertices."""
    conflicts, classes, branches, joinable = state.conflicts, state.classes, state.branches, state.allowed
    # Fill `room` classes greedily. What stays in `branches` has no class.
    for index in range(room):
        for word in range(words):
            joinable[word] = branches[word]
        tally = 0
        for word in range(words):
            bits, members = joinable[word], _ZERO
            while bits:
                member = _lowest(word, bits)
                members |= _bit(member)
                bits &= conflicts[member * width + word]
                for later in range(word + 1, words):
                    joinable[later] &= conflicts[member * width + later]
                state.of_vertex[member] = index
                tally += _MEMBER + member
            classes[index * width + word] = members
            branches[word] ^= members
        if tally == 0:
            return
        state.tallies[index] = tally
        state.counters[WORK] += (tally >> 32) * (10 + words)

    in_play = state.scratch
    for word in range(words):
        in_play[word] = state.candidates[word] ^ branches[word]
    for word in range(words):
        bits = branches[word]
        while bits:
            vertex = _lowest(word, bits)
            bits &= bits - _ONE
            emptied = _propagate(state, width, words, room, vertex)
            if emptied == _NONE:
                continue
            branches[word] ^= _bit(vertex)

            # Recolouring uses up no class: the vertex joins `home`, and `moved` goes on to the emptied class.
            # It is tried where the conflict rests on one forced vertex, or on none.
            steps = state.reasons[emptied]
            home, moved, misfits = emptied, vertex, steps & (steps - _ONE)
            if steps and not misfits:
                home = state.forcing[trailing_zeros(steps)]
                moved = state.tallies_left[home] - _MEMBER
                for other in range(words):
                    misfits |= classes[emptied * width + other] & ~conflicts[moved * width + other]
            if not misfits:
                in_play[word] |= _bit(vertex)
                classes[home * width + word] ^= _bit(vertex)
                classes[home * width + (moved >> 6)] ^= _bit(moved)
                classes[emptied * width + (moved >> 6)] ^= _bit(moved)
                state.of_vertex[vertex], state.of_vertex[moved] = home, emptied
                state.tallies[home] += vertex - moved
                state.tallies[emptied] += _MEMBER + moved
                continue

            spent = emptied
            while True:
                for other in range(words):
                    in_play[other] &= ~classes[spent * width + other]
                if not steps:
                    break
                spent = state.forcing[trailing_zeros(steps)]
                steps &= steps - _ONE


@scalar_helper
def _pay_by_conflict(state: State, width: int, words: int, class_count: int, vertex: int) -> bool:
    """Look for classes that no clique with `vertex` meets all of. A part of each one's share pays for it."""
    classes, allowed, shares, forcing = state.classes, state.allowed, state.tallies, state.forcing
    for word in range(words):
        allowed[word] = state.candidates[word] & ~state.conflicts[vertex * width + word]
    # Go round the classes until one is empty, or none has changed anything for a whole lap.
    steps, index, unchanged, looked_at = 0, _NONE, 0, 0
    while unchanged < class_count and steps < MOST_FORCED:
        index = index + 1 if index + 1 < class_count else 0
        unchanged += 1
        if shares[index] == 0:
            continue
        looked_at += 1
        # `several` is nonzero if there are two members in one word, or members in two words.
        found, found_word, several = _ZERO, 0, _ZERO
        for word in range(words):
            bits = classes[index * width + word] & allowed[word]
            several |= bits & (bits - _ONE) | (found if bits else _ZERO)
            found_word = word if bits else found_word
            found |= bits
        if not found:
            unchanged = _NONE
            break
        if not several:
            forced, any_lost = _lowest(found_word, found), _ZERO
            for word in range(words):
                lost = state.losses[steps * width + word] = (
                    allowed[word] & state.conflicts[forced * width + word]
                )
                allowed[word] ^= lost
                any_lost |= lost
            if any_lost:
                forcing[steps] = index
                steps += 1
                unchanged = 0
    state.counters[WORK] += 50 + looked_at * (5 + 2 * words)
    if unchanged != _NONE:
        return False

    # Going backwards, a forcing class took part if it removed a member of a class that did.
    blamed = state.scratch
    for word in range(words):
        blamed[word] = classes[index * width + word]
    paid = min(state.of_vertex[vertex], shares[index])
    for step in range(steps - 1, -1, -1):
        overlap = _ZERO
        for word in range(words):
            overlap |= state.losses[step * width + word] & blamed[word]
        if overlap:
            paid = min(paid, shares[forcing[step]])
            for word in range(words):
                blamed[word] |= classes[forcing[step] * width + word]
        else:
            forcing[step] = _NONE
    state.of_vertex[vertex] -= paid
    shares[index] -= paid
    for step in range(steps):
        if forcing[step] != _NONE:
            shares[forcing[step]] -= paid
    return True


@scalar_helper
def _prune_weighted(state: State, width: int, words: int, room: int) -> None:
    """Keep only `branches` without which the candidates have no clique that weighs over `room`.

    Each class pays one share towards the weight of all its members, and the shares sum to at most `room`.
    """
    conflicts, branches, joinable = state.conflicts, state.branches, state.allowed
    unpaid, members, owing = state.of_vertex, state.tallies_left, 0
    for word in range(words):
        bits = branches[word]
        while bits:
            vertex = _lowest(word, bits)
            bits &= bits - _ONE
            unpaid[vertex] = state.weights[vertex]
            owing += 1
    class_count = 0
    while owing and room:
        for word in range(words):
            joinable[word] = branches[word]
        size, share = 0, room
        for word in range(words):
            bits, in_class = joinable[word], _ZERO
            while bits:
                vertex = members[size] = _lowest(word, bits)
                size += 1
                in_class |= _bit(vertex)
                bits &= conflicts[vertex * width + word]
                for later in range(word + 1, words):
                    joinable[later] &= conflicts[vertex * width + later]
                share = min(share, unpaid[vertex])
            state.classes[class_count * width + word] = in_class
        for place in range(size):
            vertex = members[place]
            unpaid[vertex] -= share
            if unpaid[vertex] == 0:
                branches[vertex >> 6] ^= _bit(vertex)
                owing -= 1
        state.tallies[class_count] = share
        class_count += 1
        room -= share
        state.counters[WORK] += 30 + size * (7 + words)

    # Conflicts pay for what they can. After one vertex has stayed unpaid, the later ones seldom do better.
    for word in range(words if class_count <= MOST_PROPAGATED_CLASSES else 0):
        while branches[word]:
            vertex = _lowest(word, branches[word])
            if not _pay_by_conflict(state, width, words, class_count, vertex):
                return
            if unpaid[vertex] == 0:
                branches[word] ^= _bit(vertex)


@scalar_helper
def _next_child(state: State, width: int, parent: int, child: int) -> bool:
    """Write the branch of the parent's next branching vertex into the row `child`, if one is left."""
    for word in range(width):
        if state.node_branches[parent * width + word]:
            vertex = _lowest(word, state.node_branches[parent * width + word])
            for other in range(width):
                excluded = state.conflicts[vertex * width + other]
                state.node_candidates[child * width + other] = (
                    state.node_candidates[parent * width + other] & ~excluded
                )
            state.node_weights[child] = state.node_weights[parent] + state.weights[vertex]
            state.node_vertices[child] = vertex
            # The later branches may use this vertex.
            state.node_branches[parent * width + word] ^= _bit(vertex)
            state.node_candidates[parent * width + word] ^= _bit(vertex)
            return True
    return False


@scalar_kernel
def visit_nodes(arrays: State, unweighted: bool, sampling: bool, until_work: int) -> None:
    """Visit the node in the row ROW and those that follow, until WORK reaches `until_work` or ROW is −1.

    In a search the rows are a path from the root. In `sampling` they are a level of the tree, which is
    visited from the last row to the first. A uniform sample of its children goes to the rows from
    SAMPLE_SIZE on. One kernel does both, since each further one would compile the pruning again.
    """
    state, width = as_pointers(arrays), len(arrays.candidates)
    counters = state.counters
    row = counters[ROW]
    while row >= 0 and counters[WORK] < until_work:
        counters[NODES] += 1
        counters[WORK] += 100 + 4 * width
        if state.node_weights[row] > counters[BEST_WEIGHT] and not sampling:
            counters[BEST_WEIGHT], counters[BEST_SIZE] = state.node_weights[row], row
            for place in range(row):
                state.best_clique[place] = state.node_vertices[place + 1]

        words = 0
        for word in range(width):
            bits = state.candidates[word] = state.branches[word] = state.node_candidates[row * width + word]
            words = word + 1 if bits else words
        room = max(0, counters[BEST_WEIGHT] - state.node_weights[row])
        if unweighted:
            _prune_unweighted(state, width, words, room)
        else:
            _prune_weighted(state, width, words, room)
        for word in range(width):
            state.node_branches[row * width + word] = state.branches[word]
            state.node_candidates[row * width + word] ^= state.branches[word]

        while row >= 0:
            child = row + 1
            if sampling:
                # Vitter's reservoir, with Park and Miller's generator. The very last row takes the rejects.
                counters[RANDOM] = counters[RANDOM] * 48271 % 2147483647
                place = counters[CHILDREN]
                if place >= SAMPLE_SIZE:
                    place = min(counters[RANDOM] % (place + 1), SAMPLE_SIZE)
                child = SAMPLE_SIZE + place
            if not _next_child(state, width, row, child):
                row -= 1
                if sampling:
                    break
            elif sampling:
                counters[CHILDREN] += 1
            else:
                row = child
                break
    counters[ROW] = row
