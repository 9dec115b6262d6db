"""The linear relaxation of the stable set problem, as a flow in the graph's bipartite double cover.

Node v is the left copy of vertex v, and node n + v its right copy. The left copy supplies the weight of v,
and the right copy demands it. Flow goes from left to right along any edge, without limit.
SciPy's maximum flow takes only 32-bit capacities, which real weights do not fit.

This is plain Python on flat arrays. A small graph runs it as it stands, and reduction_kernel compiles it.
"""

from typing import Any, NamedTuple

from thetabound.runtime.pointers import as_pointers

UNSEEN = -1
# What `find_tight_crowns` decides about a vertex.
UNDECIDED, TAKEN, DROPPED = 0, 1, 2


class Network(NamedTuple):
    # As in `Arcs`.
    starts: Any
    heads: Any
    reverse: Any
    # For each arc, the flow that its tail's right copy gets from its head's left copy.
    inflow: Any
    # For each node, the supply or demand that is left.
    spare: Any
    # For each node, its distance from spare supply, or its number in a depth-first search.
    levels: Any
    # For each node, the next arc to try.
    current_arc: Any
    # Room for two lists of nodes, and for a number for each node.
    path: Any
    stack: Any
    low_links: Any
    # For each vertex, UNDECIDED, TAKEN or DROPPED.
    decisions: Any


def augment(network: Network, order: int) -> bool:
    """One phase of Dinic's method. If it finds no path, `levels` shows what spare supply can reach."""
    net = as_pointers(network)
    _find_levels(net, order)
    augmented = False
    for source in range(order):
        depth = 0
        net.path[0] = source
        while depth >= 0 and net.spare[source]:
            node = net.path[depth]
            if node >= order and net.spare[node]:
                _push(net, depth)
                augmented = True
                depth = 0
                continue
            following = _follow_current_arc(net, order, node)
            if following == UNSEEN:
                # A dead end. Nothing leads to it again in this phase.
                net.levels[node] = 2 * order + 1
                depth -= 1
            elif net.levels[following] == net.levels[node] + 1:
                depth += 1
                net.path[depth] = following
            else:
                net.current_arc[node] += 1
    return augmented


def find_tight_crowns(network: Network, order: int) -> None:
    """Decide the crowns that weigh as much as their neighbours, once all supply has been sent.

    Each is a strongly connected component of the residual graph (Iwata, Oka and Yoshida, 2014).
    Tarjan's search completes a component only after all that it leads to, which is the order needed.
    """
    net = as_pointers(network)
    _rewind(net, order)
    numbered = stack_size = 0
    for root in range(2 * order):
        depth = 0 if net.levels[root] == UNSEEN else -1
        net.path[0] = root
        while depth >= 0:
            node = net.path[depth]
            if net.levels[node] == UNSEEN:
                net.levels[node] = net.low_links[node] = numbered
                net.stack[stack_size] = node
                numbered += 1
                stack_size += 1
            following = _follow_current_arc(net, order, node)
            if following == UNSEEN:
                depth -= 1
                if net.low_links[node] == net.levels[node]:
                    stack_size = _decide_component(net, order, node, stack_size)
            elif net.levels[following] == UNSEEN:
                depth += 1
                net.path[depth] = following
            else:
                # A completed component has a low link too large to matter.
                net.low_links[node] = min(net.low_links[node], net.low_links[following])
                net.current_arc[node] += 1


def _decide_component(net: Network, order: int, root: int, stack_size: int) -> int:
    """Pop the component of `root`, and decide it if it is a crown. Returns the stack's new size."""
    bottom = stack_size - 1
    while net.stack[bottom] != root:
        bottom -= 1
    name = 2 * order + net.levels[root]
    for place in range(bottom, stack_size):
        net.low_links[net.stack[place]] = name
    for place in range(bottom, stack_size):
        node = net.stack[place]
        if net.decisions[node % order] != UNDECIDED:
            return bottom
        if node < order:
            if net.low_links[order + node] == name:
                return bottom
            for arc in range(net.starts[node], net.starts[node + 1]):
                if net.low_links[order + net.heads[arc]] != name and net.decisions[net.heads[arc]] != DROPPED:
                    return bottom
    for place in range(bottom, stack_size):
        node = net.stack[place]
        net.decisions[node % order] = TAKEN if node < order else DROPPED
    return bottom


def _find_levels(net: Network, order: int) -> None:
    _rewind(net, order)
    size = 0
    for node in range(order):
        if net.spare[node]:
            net.levels[node] = 0
            net.stack[size] = node
            size += 1
    front = 0
    while front < size:
        node = net.stack[front]
        front += 1
        vertex, other_side = (node, order) if node < order else (node - order, 0)
        for arc in range(net.starts[vertex], net.starts[vertex + 1]):
            following = other_side + net.heads[arc]
            if (node < order or net.inflow[arc]) and net.levels[following] == UNSEEN:
                net.levels[following] = net.levels[node] + 1
                net.stack[size] = following
                size += 1


def _rewind(net: Network, order: int) -> None:
    for vertex in range(order):
        net.levels[vertex] = net.levels[order + vertex] = UNSEEN
        net.current_arc[vertex] = net.current_arc[order + vertex] = net.starts[vertex]


def _follow_current_arc(net: Network, order: int, node: int) -> int:
    """Where the node's next residual arc leads: rightwards along any edge, and leftwards against flow."""
    end = net.starts[(node if node < order else node - order) + 1]
    while node >= order and net.current_arc[node] < end and not net.inflow[net.current_arc[node]]:
        net.current_arc[node] += 1
    if net.current_arc[node] == end:
        return UNSEEN
    following: int = net.heads[net.current_arc[node]] + (order if node < order else 0)
    return following


def _push(net: Network, depth: int) -> None:
    """Send as much as can go along `path`, whose even places are left copies."""
    source, sink = net.path[0], net.path[depth]
    amount = min(net.spare[source], net.spare[sink])
    for place in range(1, depth, 2):
        amount = min(amount, net.inflow[net.current_arc[net.path[place]]])
    net.spare[source] -= amount
    net.spare[sink] -= amount
    for place in range(depth):
        arc = net.current_arc[net.path[place]]
        if place % 2:
            net.inflow[arc] -= amount
        else:
            net.inflow[net.reverse[arc]] += amount
