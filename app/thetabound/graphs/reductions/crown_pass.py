"""Crowns: a stable set I whose weight can be sent along edges to pay for all of its neighbours H.

Some optimum then has all of I and none of H. The edges that carry the flow cover H, which is the proof.
"""

from collections.abc import Callable

import numpy as np

from thetabound.graphs.reductions import crown_flow
from thetabound.graphs.reductions.conflicts import ConflictGraph
from thetabound.graphs.reductions.local_rules import COVER
from thetabound.graphs.reductions.screening import may_have_crown
from thetabound.graphs.reductions.steps import Pass, joined, uniform_steps

# A phase walks every arc. The flow is given up after this many arcs in all, or this many phases if more.
MOST_WORK = 200_000_000
LEAST_PHASES = 12


def crown_pass(graph: ConflictGraph, must_stop: Callable[[], object]) -> Pass | None:
    """None if the graph has no crown, or if the flow was given up."""
    if not may_have_crown(graph):
        return None
    order, network = graph.order, _empty_network(graph)
    if graph.is_small:
        augment, find_tight_crowns = crown_flow.augment, crown_flow.find_tight_crowns
        state = crown_flow.Network(*(array.data for array in network))
    else:
        from thetabound.graphs.reductions import reduction_kernel

        augment, find_tight_crowns = reduction_kernel.augment, reduction_kernel.find_tight_crowns
        state = network
    phases_left = max(LEAST_PHASES, MOST_WORK // (order + len(network.heads)))
    while augment(state, order):
        phases_left -= 1
        if phases_left == 0 or must_stop():
            return None
    supply = network.spare[:order]
    if supply.any():
        # What spare supply can reach is a crown that outweighs its neighbours.
        taken, dropped = (network.levels != crown_flow.UNSEEN).reshape(2, order)
    else:
        find_tight_crowns(state, order)
        taken, dropped = network.decisions == crown_flow.TAKEN, network.decisions == crown_flow.DROPPED
    if not taken.any():
        return None
    tails = np.repeat(np.arange(order), np.diff(network.starts))
    paying = np.flatnonzero(dropped[tails] & (network.inflow > 0))
    unspent = np.flatnonzero(supply)
    steps = [
        uniform_steps(COVER, np.column_stack([network.heads[paying], tails[paying]]), network.inflow[paying]),
        uniform_steps(COVER, unspent[:, None], supply[unspent]),
    ]
    rest, kept = graph.with_weights(np.where(taken | dropped, 0, graph.weights))
    return Pass(joined(steps), rest, kept, int(graph.weights[taken].sum()))


def _empty_network(graph: ConflictGraph) -> crown_flow.Network:
    nodes = 2 * graph.order
    return crown_flow.Network(
        *graph.arcs,
        inflow=np.zeros(2 * len(graph.edges), dtype=np.int64),
        spare=np.tile(graph.weights, 2),
        levels=np.zeros(nodes, dtype=np.int32),
        current_arc=np.zeros(nodes, dtype=np.int32),
        path=np.zeros(nodes + 1, dtype=np.int64),
        stack=np.zeros(nodes, dtype=np.int64),
        low_links=np.zeros(nodes, dtype=np.int64),
        decisions=np.zeros(graph.order, dtype=np.uint8),
    )
