"""Quick tests that a graph gives the rules nothing to do, as most dense graphs do.

They spare such a graph the rules' kernels. A wrong answer costs a reduction or some time, and never a proof.
"""

import numpy as np

from thetabound.graphs.reductions.conflicts import ConflictGraph
from thetabound.model.arrays import Floats

# The tests work on a matrix. On a graph that is larger, sparser or tiny, the rules themselves are quicker.
LARGEST_ORDER = 1500
LEAST_DENSITY = 0.02
LEAST_EDGES = 40
SCALING_STEPS = 60
SCALING_TOLERANCE = 1e-5


def may_have_local_step(graph: ConflictGraph, keep_theta: bool) -> bool:
    """Every local rule needs twins, or a vertex u with few neighbours outside those of some neighbour v."""
    if not _suits_a_matrix(graph):
        return True
    conflicts = graph.matrix()
    rows = conflicts.astype(np.float32)
    common = rows @ rows.T
    # outside[u, v] = |N(u) − N(v)|. Where u and v conflict, that counts v itself.
    outside = common.diagonal()[:, None] - common
    has_twins = np.count_nonzero((outside == 0) & (outside.T == 0)) > graph.order
    return bool(has_twins or (outside[conflicts] <= (1 if keep_theta else 2)).any())


def may_have_crown(graph: ConflictGraph) -> bool:
    """Sinkhorn's scaling x ← w / Ax settles on a flow x_u x_v that uses every edge. A crown forbids one.

    On a bipartite graph it settles too, but there two starts lead to scalings that are not proportional.
    """
    if not _suits_a_matrix(graph):
        return True
    conflicts = graph.matrix().astype(np.float64)
    if not conflicts.any(axis=1).all():
        return True
    weights = graph.weights[:, None] / graph.weights.max()
    scalings = np.column_stack([np.ones(graph.order), np.linspace(1, 2, graph.order) ** 8])
    with np.errstate(all="ignore"):
        for _ in range(SCALING_STEPS):
            previous, scalings = scalings, weights / (conflicts @ scalings)
            if _are_proportional(scalings[:, 0], previous[:, 0]) and _are_proportional(*scalings.T):
                return False
    return True


def _are_proportional(first: Floats, second: Floats) -> bool:
    ratios = first / second
    return bool(ratios.max() < (1 + SCALING_TOLERANCE) * ratios.min())


def _suits_a_matrix(graph: ConflictGraph) -> bool:
    return graph.order <= LARGEST_ORDER and graph.density >= LEAST_DENSITY and len(graph.edges) >= LEAST_EDGES
