"""Approximate minimum degree ordering (Amestoy, Davis and Duff, 1996), without supervariables.

Eliminating a vertex, the pivot, joins its neighbours into a clique. That clique is kept as one list of
members, called an element, under the pivot's number. A vertex's list names its neighbours and its elements.
"""

import numpy as np

from thetabound.model.arrays import Ints
from thetabound.runtime.jit import kernel

# What a number stands for.
VERTEX, ELEMENT, GONE = 0, 1, 2
# The places in `counters`.
PIVOTS, REMAINING, POOL_USED, LEAST_DEGREE = 0, 1, 2, 3
# The rows of `table`, which has a column for each vertex.
KIND, LIST_START, LIST_LENGTH, POOL_START, SIZE, OWNER, PARENT, MARK, OUTSIDE, SEQUENCE = range(10)
TABLE_ROWS = 10
# Once the least degree is this share of the remaining vertices, they are best factorised as a dense matrix.
DENSE_SHARE = 0.4


@kernel(_nrt=False)
def eliminate_vertices(
    table: Ints, lists: Ints, pool: Ints, links: Ints, counters: Ints, largest_degree: int, work: int
) -> bool:
    """Take pivots until about `work` entries are read, or `pool` may overflow. True once the rest is dense.

    `pool` holds the members of elements. `links[0]` and `links[1]` are the next and the previous node in
    circular lists of the vertices of each degree. Node n + d heads the list of degree d.
    OWNER is the pivot with which a vertex went, and PARENT the element that absorbed an element.
    """
    order = table.shape[1]
    while work > 0 and counters[POOL_USED] + order <= len(pool):
        if counters[REMAINING] == 0:
            return True
        degree = counters[LEAST_DEGREE]
        while links[0, order + degree] == order + degree:
            degree += 1
        if degree > largest_degree or degree > DENSE_SHARE * counters[REMAINING]:
            return True
        counters[LEAST_DEGREE] = degree
        pivot = links[0, order + degree]
        _unlink(links, pivot)
        table[SEQUENCE, counters[PIVOTS]] = pivot
        counters[PIVOTS] += 1
        counters[REMAINING] -= 1
        _form_element(table, lists, pool, pivot, counters[POOL_USED])
        work -= 1 + _count_outside(table, lists, pool, pivot)
        _update_members(table, lists, pool, links, counters, pivot)
        counters[POOL_USED] += table[SIZE, pivot]
    return False


@kernel(_nrt=False)
def _unlink(links: Ints, vertex: int) -> None:
    links[0, links[1, vertex]] = links[0, vertex]
    links[1, links[0, vertex]] = links[1, vertex]


@kernel(_nrt=False)
def _form_element(table: Ints, lists: Ints, pool: Ints, pivot: int, start: int) -> None:
    """Unite the pivot's neighbours and its elements, which it absorbs. Members are marked with the pivot."""
    table[KIND, pivot], table[OWNER, pivot], table[MARK, pivot] = ELEMENT, pivot, pivot
    end = start
    for place in range(table[LIST_START, pivot], table[LIST_START, pivot] + table[LIST_LENGTH, pivot]):
        item = lists[place]
        if table[KIND, item] == VERTEX and table[MARK, item] != pivot:
            table[MARK, item], pool[end] = pivot, item
            end += 1
        elif table[KIND, item] == ELEMENT:
            table[KIND, item], table[PARENT, item] = GONE, pivot
            for slot in range(table[POOL_START, item], table[POOL_START, item] + table[SIZE, item]):
                if table[MARK, pool[slot]] != pivot:
                    table[MARK, pool[slot]], pool[end] = pivot, pool[slot]
                    end += 1
    table[POOL_START, pivot], table[SIZE, pivot] = start, end - start


@kernel(_nrt=False)
def _count_outside(table: Ints, lists: Ints, pool: Ints, pivot: int) -> int:
    """For each element that meets the new one, count its members outside that. Returns the entries read."""
    read = 0
    for slot in range(table[POOL_START, pivot], table[POOL_START, pivot] + table[SIZE, pivot]):
        member = pool[slot]
        read += table[LIST_LENGTH, member]
        for place in range(table[LIST_START, member], table[LIST_START, member] + table[LIST_LENGTH, member]):
            item = lists[place]
            if table[KIND, item] == ELEMENT:
                if table[MARK, item] != pivot:
                    table[MARK, item], table[OUTSIDE, item] = pivot, table[SIZE, item]
                table[OUTSIDE, item] -= 1
    return read


@kernel(_nrt=False)
def _update_members(table: Ints, lists: Ints, pool: Ints, links: Ints, counters: Ints, pivot: int) -> None:
    """Drop from each member's list what the new element covers, and file it under its new degree."""
    start, size = table[POOL_START, pivot], table[SIZE, pivot]
    end = start
    for slot in range(start, start + size):
        member = pool[slot]
        _unlink(links, member)
        first = kept = table[LIST_START, member]
        degree = size - 1
        for place in range(first, first + table[LIST_LENGTH, member]):
            item = lists[place]
            if item == pivot or table[KIND, item] == GONE:
                continue
            if table[KIND, item] == VERTEX:
                outside = 0 if table[MARK, item] == pivot else 1
            else:
                outside = table[OUTSIDE, item]
                if outside == 0:
                    table[KIND, item], table[PARENT, item] = GONE, pivot
            if outside > 0:
                lists[kept] = item
                kept += 1
                degree += outside

        if kept == first:
            # It has no neighbour outside the element, so it goes with the pivot at no cost in fill.
            table[KIND, member], table[OWNER, member] = GONE, pivot
            counters[REMAINING] -= 1
            continue
        # There is room, since the pivot or an element that it absorbed has left the list.
        lists[kept], table[LIST_LENGTH, member] = pivot, kept + 1 - first
        pool[end] = member
        end += 1
        degree = min(degree, counters[REMAINING])
        counters[LEAST_DEGREE] = min(counters[LEAST_DEGREE], degree)
        head = table.shape[1] + degree
        links[0, member], links[1, member] = links[0, head], head
        links[1, links[0, head]] = member
        links[0, head] = member
    table[SIZE, pivot] = end - start


def degree_lists(degrees: Ints, vertices: Ints) -> Ints:
    """The `links` in which these vertices are filed under their degrees."""
    order = len(degrees)
    nodes = np.concatenate([order + np.arange(order + 1), vertices])
    keys = np.concatenate([np.arange(order + 1), degrees[vertices]])
    by_degree = np.argsort(keys, kind="stable")
    nodes, keys = nodes[by_degree], keys[by_degree]
    # Each head comes before its vertices, and the last of them leads back to it.
    following = np.roll(nodes, -1)
    is_last = following >= order
    following[is_last] = order + keys[is_last]
    links = np.zeros((2, 2 * order + 1), dtype=np.int64)
    links[0, nodes], links[1, following] = following, nodes
    return links
