"""The low-rank solver's state as arrays, so that another process can go on from it."""

import numpy as np

from thetabound.runtime.run import State
from thetabound.sdp.low_rank.constraints import Constraints
from thetabound.sdp.low_rank.dual import DualPoint
from thetabound.sdp.low_rank.lagrangian import Lagrangian
from thetabound.sdp.low_rank.solver import LowRankSolver


def saved(solver: LowRankSolver) -> State:
    lagrangian, dual = solver.lagrangian, solver.dual
    state = {
        "vectors": lagrangian.vectors.copy(),
        "normals": lagrangian.descent.normals.copy(),
        "pairs": lagrangian.constraints.pairs,
        "multipliers": lagrangian.multipliers,
        "counts": np.array([lagrangian.constraints.edge_count, solver.steps, solver.nonnegative]),
        "penalty": np.array([solver.penalty]),
    }
    if dual is not None:
        # The best dual point may be far better than the latest one.
        state["dual_pairs"], state["dual_entries"] = dual.constraints.pairs, dual.entries
        state["dual_numbers"] = np.array([dual.diagonal, dual.bound, dual.shift, dual.largest])
    return state


def restore(solver: LowRankSolver, state: State) -> None:
    order = len(solver.weights)
    edge_count, solver.steps, nonnegative = state["counts"].tolist()
    solver.nonnegative, solver.penalty = bool(nonnegative), float(state["penalty"][0])
    solver.lagrangian = Lagrangian(
        Constraints(order, state["pairs"], edge_count),
        solver.weights,
        state["vectors"].copy(),
        state["multipliers"].copy(),
        solver.limits.threads,
    )
    solver.lagrangian.descent.normals[:] = state["normals"]
    if "dual_pairs" in state:
        constraints = Constraints(order, state["dual_pairs"], edge_count)
        diagonal, bound, shift, largest = state["dual_numbers"].tolist()
        solver.dual = DualPoint(constraints, state["dual_entries"], diagonal, bound, shift, largest, work=0)
