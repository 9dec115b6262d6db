"""Runs the local rules on a graph until none applies."""

from collections.abc import Callable

import numpy as np

from thetabound.graphs.reductions import local_rules as rules
from thetabound.graphs.reductions.conflicts import ConflictGraph
from thetabound.graphs.reductions.screening import may_have_local_step
from thetabound.graphs.reductions.steps import Pass, Steps
from thetabound.model.arrays import Ints

# Work is counted in arcs walked. The cap stops hubs from making the rules take quadratic time.
WORK_BETWEEN_POLLS = 2_000_000
MOST_WORK_PER_ITEM = 400


def sparse_pass(graph: ConflictGraph, keep_theta: bool, must_stop: Callable[[], object]) -> Pass | None:
    """None if no rule applies."""
    if not may_have_local_step(graph, keep_theta):
        return None
    lists = _as_lists(graph)
    if graph.is_small:
        # A memory view gives Python's own integers, which are far quicker here than NumPy's.
        apply_rules, state = rules.apply_rules, rules.Lists(*(array.data for array in lists))
    else:
        from thetabound.graphs.reductions import reduction_kernel

        apply_rules, state = reduction_kernel.apply_rules, lists
    most_work = MOST_WORK_PER_ITEM * (graph.order + len(graph.edges))
    for until_work in range(WORK_BETWEEN_POLLS, most_work + 2 * WORK_BETWEEN_POLLS, WORK_BETWEEN_POLLS):
        if apply_rules(state, keep_theta, until_work) or must_stop():
            break
    count, named, covers, offset = lists.counters[[rules.STEPS, rules.NAMED, rules.COVERS, rules.OFFSET]]
    steps = Steps(lists.kinds[:count], lists.sizes[:count], lists.vertices[:named], lists.amounts[:covers])
    if count == 0:
        return None
    merged_into = _final_names(lists.merged_into) if (steps.kinds == rules.FOLD).any() else None
    return Pass(steps, *graph.with_weights(lists.weights, merged_into), int(offset))


def _as_lists(graph: ConflictGraph) -> rules.Lists:
    order, (starts, heads, _) = graph.order, graph.arcs
    degrees = np.diff(starts)
    next_arc = np.arange(1, len(heads) + 1, dtype=np.int32)
    next_arc[starts[1:][degrees > 0] - 1] = rules.END
    urgent, others = np.flatnonzero(degrees <= 2), np.flatnonzero(degrees > 2)
    counters = np.zeros(rules.COUNTERS, dtype=np.int64)
    counters[rules.ORDER] = order
    counters[rules.URGENT_SIZE], counters[rules.QUEUE_SIZE] = len(urgent), len(others)
    # Each step removes a vertex, so there are at most `order` of them.
    longest_step = 1 + max(rules.LONGEST_CHAIN, rules.LARGEST_SIMPLICIAL_DEGREE)
    return rules.Lists(
        weights=graph.weights.copy(),
        degrees=degrees,
        first_arc=np.where(degrees > 0, starts[:-1], np.int32(rules.END)),
        next_arc=next_arc,
        heads=heads,
        merged_into=np.arange(order, dtype=np.int32),
        queue=np.concatenate([others, urgent]),
        in_queue=(degrees > 2).astype(np.uint8),
        urgent=np.concatenate([urgent, others]),
        in_urgent=(degrees <= 2).astype(np.uint8),
        changed=np.zeros(order, dtype=np.uint8),
        marks=np.zeros(order, dtype=np.int64),
        visits=np.zeros(order, dtype=np.int64),
        pressure=np.zeros(order, dtype=np.int64),
        around=np.zeros(order, dtype=np.int64),
        other=np.zeros(order, dtype=np.int64),
        frontier=np.zeros(order, dtype=np.int64),
        kinds=np.zeros(order, dtype=np.uint8),
        sizes=np.zeros(order, dtype=np.int32),
        vertices=np.zeros(longest_step * (order + 1), dtype=np.int32),
        amounts=np.zeros(order, dtype=np.int64),
        counters=counters,
    )


def _final_names(merged_into: Ints) -> Ints:
    """Follow each chain of folds to its end."""
    while not np.array_equal(further := merged_into[merged_into], merged_into):
        merged_into = further
    return merged_into
