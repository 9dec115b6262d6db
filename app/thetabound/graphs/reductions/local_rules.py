"""The rules that look at one vertex's neighbourhood, on adjacency lists.

This is plain Python on flat arrays. A small graph runs it as it stands, and reduction_kernel compiles it.
So every function that it calls is in this file, and none allocates.
"""

from typing import Any, NamedTuple

from thetabound.runtime.pointers import as_pointers

# The kinds of step. docs/certificates.md says what each must satisfy.
COVER, DROP, MERGE, FOLD = 0, 1, 2, 3

# The places of the counters in `Lists.counters`.
ORDER, STEPS, NAMED, COVERS, OFFSET, QUEUE_FRONT, QUEUE_SIZE, URGENT_SIZE, MARK, VISIT, WORK = range(11)
COUNTERS = 11

END = -1
# The search for a vertex that is not confined follows at most this many neighbours.
LONGEST_CHAIN = 6
LARGEST_SIMPLICIAL_DEGREE = 6
# The lists of vertices with more neighbours than this are not walked for the sake of another vertex.
HUB_DEGREE = 1000


class Lists(NamedTuple):
    """A graph that shrinks. Each field is an array with an entry a vertex, unless its comment says more."""

    # Zero for a vertex that has gone.
    weights: Any
    degrees: Any
    # Linked lists of arcs: the first of each vertex, then for each arc the next one and its head.
    first_arc: Any
    next_arc: Any
    heads: Any
    # A fold renames one vertex to another. An arc learns of it when its list is next walked.
    merged_into: Any
    # The vertices to examine: a ring, and a stack for those of degree 2 or less, which go first.
    queue: Any
    in_queue: Any
    urgent: Any
    in_urgent: Any
    # Whether a vertex has lost a neighbour or changed weight since it was examined.
    changed: Any
    # A vertex is marked, or visited, when its entry equals the counter of that name.
    marks: Any
    visits: Any
    # For a marked vertex u, the weight of its neighbours in the set that `_is_unconfined` grows.
    pressure: Any
    # Room for three lists of vertices.
    around: Any
    other: Any
    frontier: Any
    # The steps so far, as in `Steps`.
    kinds: Any
    sizes: Any
    vertices: Any
    amounts: Any
    counters: Any


def apply_rules(lists: Lists, keep_theta: bool, until_work: int) -> bool:
    """Examine queued vertices until the counter WORK reaches `until_work`. True if none is left."""
    g = as_pointers(lists)
    counters = g.counters
    while counters[WORK] < until_work:
        if counters[URGENT_SIZE]:
            counters[URGENT_SIZE] -= 1
            vertex = g.urgent[counters[URGENT_SIZE]]
            g.in_urgent[vertex] = 0
        elif counters[QUEUE_SIZE]:
            vertex = g.queue[counters[QUEUE_FRONT]]
            counters[QUEUE_FRONT] = (counters[QUEUE_FRONT] + 1) % counters[ORDER]
            counters[QUEUE_SIZE] -= 1
            g.in_queue[vertex] = 0
        else:
            return True
        if g.weights[vertex]:
            _examine(g, vertex, keep_theta)
    return False


def lift(kinds: Any, sizes: Any, vertices: Any, chosen: Any) -> None:
    """Undo the steps from the last to the first, making `chosen` a stable set of the graph before them."""
    end = len(vertices)
    for step in range(len(kinds) - 1, -1, -1):
        start = end - sizes[step]
        if kinds[step] == COVER:
            # The first vertex is free to be chosen, unless the clique is already served.
            served = False
            for place in range(start, end):
                served = served or chosen[vertices[place]]
            if not served:
                chosen[vertices[start]] = True
        elif kinds[step] == MERGE:
            chosen[vertices[start + 1]] = chosen[vertices[start]]
        elif kinds[step] == FOLD:
            # The folded vertex stands for both neighbours. Without them the middle vertex is chosen.
            chosen[vertices[start + 2]] = chosen[vertices[start + 1]]
            chosen[vertices[start]] = not chosen[vertices[start + 1]]
        end = start


def _examine(g: Lists, vertex: int, keep_theta: bool) -> None:
    degree = _neighbours(g, vertex, g.around)
    neighbours_weight = 0
    for index in range(degree):
        neighbours_weight += g.weights[g.around[index]]
    if g.weights[vertex] >= neighbours_weight:
        _take(g, vertex, degree)
        return
    if g.changed[vertex]:
        # With fewer neighbours or more weight, this vertex may now dominate one of those that are left.
        g.changed[vertex] = 0
        for index in range(degree):
            _enqueue(g, g.around[index])
    if not keep_theta and degree <= LARGEST_SIMPLICIAL_DEGREE:
        if _is_simplicial(g, vertex, degree):
            _cover_neighbourhood(g, vertex, degree)
            return
        if degree == 2 and _fold(g, vertex):
            return
    if _is_unconfined(g, vertex, 1 if keep_theta else LONGEST_CHAIN):
        _remove(g, vertex)
        return
    _merge_twins(g, vertex, degree)


def _take(g: Lists, vertex: int, degree: int) -> None:
    """A vertex that outweighs its neighbours together is a crown: its edges cover all of their weight."""
    left = g.weights[vertex]
    for index in range(degree):
        neighbour = g.around[index]
        left -= g.weights[neighbour]
        _name(g, vertex, 0)
        _name(g, neighbour, 1)
        _log_cover(g, 2, g.weights[neighbour])
        _remove(g, neighbour)
    if left:
        _name(g, vertex, 0)
        _log_cover(g, 1, left)
    _remove(g, vertex)


def _is_simplicial(g: Lists, vertex: int, degree: int) -> bool:
    """Whether the neighbours form a clique. A doubt, where a hub is among them, counts as no."""
    mark = _mark_around(g, vertex, degree)
    for index in range(degree - 1):
        if g.degrees[g.around[index]] > HUB_DEGREE:
            return False
        shared = 0
        for place in range(_neighbours(g, g.around[index], g.other)):
            shared += g.marks[g.other[place]] == mark
        if shared < degree:
            return False
    return True


def _cover_neighbourhood(g: Lists, vertex: int, degree: int) -> None:
    """Some optimum meets the clique N[v], so the weight of v can be taken off all of it."""
    amount = g.weights[vertex]
    _name(g, vertex, 0)
    for index in range(degree):
        _name(g, g.around[index], index + 1)
    _log_cover(g, degree + 1, amount)
    _remove(g, vertex)
    for index in range(degree):
        if g.weights[g.around[index]] <= amount:
            _remove(g, g.around[index])
        else:
            g.weights[g.around[index]] -= amount


def _fold(g: Lists, vertex: int) -> bool:
    """Some optimum has either the vertex or both of its two neighbours, so those three become one."""
    kept, gone = g.around[0], g.around[1]
    too_light = g.weights[vertex] < max(g.weights[kept], g.weights[gone])
    # Without hubs, `_is_simplicial` has shown that the two neighbours are not adjacent.
    if too_light or max(g.degrees[kept], g.degrees[gone]) > HUB_DEGREE:
        return False
    _name(g, vertex, 0)
    _name(g, kept, 1)
    _name(g, gone, 2)
    _log(g, FOLD, 3)
    g.counters[OFFSET] += g.weights[vertex]
    g.weights[kept] += g.weights[gone] - g.weights[vertex]
    _remove(g, vertex)
    mark = _mark_around(g, kept, _neighbours(g, kept, g.around))
    for index in range(_neighbours(g, gone, g.other)):
        neighbour = g.other[index]
        if g.marks[neighbour] == mark:
            g.degrees[neighbour] -= 1
        else:
            g.degrees[kept] += 1
        g.changed[neighbour] = 1
        _enqueue(g, neighbour)
    arc = g.first_arc[gone]
    while arc != END:
        following = g.next_arc[arc]
        g.next_arc[arc] = g.first_arc[kept]
        g.first_arc[kept] = arc
        arc = following
    g.weights[gone] = 0
    g.merged_into[gone] = kept
    return True


def _is_unconfined(g: Lists, vertex: int, longest_chain: int) -> bool:
    """Whether some optimum lacks the vertex (Xiao and Nagamochi). If so, the step is logged.

    Suppose that every optimum holds the set S, at first just the vertex. A neighbour u that outweighs its
    neighbours in S could replace them, unless the optimum has a neighbour of u outside N[S].
    With one such neighbour, S gains it. With none, the supposition fails. The first round is domination.
    """
    g.counters[MARK] += 1
    mark = g.counters[MARK]
    _name(g, vertex, 0)
    newcomer, frontier_size = vertex, 0
    for length in range(1, longest_chain + 1):
        g.marks[newcomer] = mark
        for index in range(_neighbours(g, newcomer, g.other)):
            neighbour = g.other[index]
            if g.marks[neighbour] != mark:
                g.marks[neighbour] = mark
                g.pressure[neighbour] = 0
                g.frontier[frontier_size] = neighbour
                frontier_size += 1
            g.pressure[neighbour] += g.weights[newcomer]
        newcomer = END
        for index in range(frontier_size):
            rival = g.frontier[index]
            if g.weights[rival] < g.pressure[rival] or g.degrees[rival] > frontier_size + length:
                continue
            count, outsider = _unmarked_neighbours(g, rival, mark)
            if count == 0:
                _name(g, rival, length)
                _log(g, DROP, length + 1)
                return True
            if count == 1 and newcomer == END and g.degrees[outsider] <= HUB_DEGREE:
                _name(g, rival, length)
                newcomer = outsider
        if newcomer == END:
            break
    return False


def _merge_twins(g: Lists, vertex: int, degree: int) -> None:
    """Vertices with the same neighbours are chosen together. They all share any one of those neighbours."""
    shared = g.around[0]
    for index in range(degree):
        if g.degrees[g.around[index]] < g.degrees[shared]:
            shared = g.around[index]
    if g.degrees[shared] > HUB_DEGREE:
        return
    mark = _mark_around(g, vertex, degree)
    for index in range(_neighbours(g, shared, g.frontier)):
        twin = g.frontier[index]
        if (
            g.degrees[twin] == degree
            and g.marks[twin] != mark
            and _unmarked_neighbours(g, twin, mark)[0] == 0
        ):
            _name(g, vertex, 0)
            _name(g, twin, 1)
            _log(g, MERGE, 2)
            g.weights[vertex] += g.weights[twin]
            _remove(g, twin)
            g.changed[vertex] = 1
            _enqueue(g, vertex)


def _neighbours(g: Lists, vertex: int, found: Any) -> int:
    """Put the vertex's neighbours in `found`, and count them. Stale and repeated arcs are unlinked."""
    g.counters[VISIT] += 1
    visit, count = g.counters[VISIT], 0
    previous, arc = END, g.first_arc[vertex]
    while arc != END:
        head = _head(g, arc)
        if g.weights[head] and g.visits[head] != visit:
            g.visits[head] = visit
            found[count] = head
            count += 1
            previous = arc
        elif previous == END:
            g.first_arc[vertex] = g.next_arc[arc]
        else:
            g.next_arc[previous] = g.next_arc[arc]
        arc = g.next_arc[arc]
    g.counters[WORK] += count + 1
    return count


def _unmarked_neighbours(g: Lists, vertex: int, mark: int) -> tuple[int, int]:
    """How many neighbours are not marked, counting no further than 2, and the first of them."""
    first, arc = END, g.first_arc[vertex]
    while arc != END:
        g.counters[WORK] += 1
        head = _head(g, arc)
        if g.marks[head] != mark and g.weights[head] and head != first:
            if first != END:
                return 2, first
            first = head
        arc = g.next_arc[arc]
    return (0 if first == END else 1), first


def _head(g: Lists, arc: int) -> int:
    head: int = g.heads[arc]
    while g.merged_into[head] != head:
        # Halving the path keeps a long run of folds cheap.
        g.merged_into[head] = g.merged_into[g.merged_into[head]]
        head = g.merged_into[head]
    return head


def _mark_around(g: Lists, vertex: int, degree: int) -> int:
    g.counters[MARK] += 1
    mark: int = g.counters[MARK]
    g.marks[vertex] = mark
    for index in range(degree):
        g.marks[g.around[index]] = mark
    return mark


def _remove(g: Lists, vertex: int) -> None:
    g.weights[vertex] = 0
    for index in range(_neighbours(g, vertex, g.other)):
        g.degrees[g.other[index]] -= 1
        g.changed[g.other[index]] = 1
        _enqueue(g, g.other[index])


def _enqueue(g: Lists, vertex: int) -> None:
    counters = g.counters
    if g.degrees[vertex] <= 2:
        if not g.in_urgent[vertex]:
            g.in_urgent[vertex] = 1
            g.urgent[counters[URGENT_SIZE]] = vertex
            counters[URGENT_SIZE] += 1
    elif not g.in_queue[vertex]:
        g.in_queue[vertex] = 1
        g.queue[(counters[QUEUE_FRONT] + counters[QUEUE_SIZE]) % counters[ORDER]] = vertex
        counters[QUEUE_SIZE] += 1


def _name(g: Lists, vertex: int, place: int) -> None:
    """Write one vertex of the next step. It counts only once that step is logged."""
    g.vertices[g.counters[NAMED] + place] = vertex


def _log(g: Lists, kind: int, size: int) -> None:
    g.kinds[g.counters[STEPS]] = kind
    g.sizes[g.counters[STEPS]] = size
    g.counters[STEPS] += 1
    g.counters[NAMED] += size


def _log_cover(g: Lists, size: int, amount: int) -> None:
    _log(g, COVER, size)
    g.amounts[g.counters[COVERS]] = amount
    g.counters[COVERS] += 1
    g.counters[OFFSET] += amount
