"""Domination and twins where most pairs conflict. One matrix product compares all the neighbourhoods."""

import numpy as np

from thetabound.graphs.reductions.conflicts import ConflictGraph
from thetabound.graphs.reductions.local_rules import DROP, MERGE
from thetabound.graphs.reductions.steps import Pass, uniform_steps


def dense_pass(graph: ConflictGraph) -> Pass | None:
    """Drop every dominated vertex, or else merge all twins. None if there are neither."""
    conflicts, weights = graph.matrix(), graph.weights.copy()
    compatible = ~conflicts
    np.fill_diagonal(compatible, False)
    # shared[u, v] counts the vertices that are compatible with both. Single precision holds it exactly.
    rows = compatible.astype(np.float32)
    shared = rows @ rows.T
    counts = shared.diagonal()

    # u dominates v if they conflict, u is no lighter, and whatever is compatible with v is so with u.
    dominates = conflicts & (shared == counts) & (weights[:, None] >= weights)
    # Of two vertices that dominate each other, the first stays.
    dominates &= ~np.tril(dominates.T)
    dominated = dominates.any(axis=0)
    if dominated.any():
        # Domination is transitive, so each has a dominator that stays.
        dropped = np.flatnonzero(dominated)
        dominators = (dominates[:, dropped] & ~dominated[:, None]).argmax(axis=0)
        weights[dropped] = 0
        steps = uniform_steps(DROP, np.column_stack([dropped, dominators]))
        return Pass(steps, *graph.with_weights(weights), offset=0)

    # Twins are compatible with each other, and otherwise with the same vertices.
    twins = np.triu(compatible & (shared == counts - 1) & (shared == counts[:, None] - 1))
    merged = np.flatnonzero(twins.any(axis=0))
    if len(merged) == 0:
        return None
    first_twins = twins[:, merged].argmax(axis=0)
    np.add.at(weights, first_twins, graph.weights[merged])
    weights[merged] = 0
    steps = uniform_steps(MERGE, np.column_stack([first_twins, merged]))
    return Pass(steps, *graph.with_weights(weights), offset=0)
