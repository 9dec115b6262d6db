"""The exact solvers that the bound branch is measured against: Cliquer, and OR-Tools' CP-SAT.

Each gets one thread and a time limit. Weights must be whole and positive.
"""

import numpy as np

from benchmarks.harness import timed
from benchmarks.peer_runs import Outcome, run_program
from thetabound.graphs.reductions.conflicts import conflict_edges
from thetabound.model.graph_problem import GraphProblem


def cliquer(problem: GraphProblem, limit: float) -> Outcome:
    """Niskanen and Östergård's program. The time includes its reading of a binary file."""
    words = ["cliquer", "-q", "-q", *([] if problem.weighted else ["-u"]), "graph"]
    return run_program(words, {"graph": _binary_dimacs(problem)}, r"weight=(\d+)", limit)


def cp_sat(problem: GraphProblem, limit: float) -> Outcome:
    """The usual model: at most one of each conflicting pair. Its presolve merges those into cliques.

    The time leaves out building the model.
    """
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    chosen = [model.new_bool_var(f"x{vertex}") for vertex in range(problem.order)]
    for first, second in conflict_edges(problem).tolist():
        model.add_at_most_one(chosen[first], chosen[second])
    model.maximize(cp_model.LinearExpr.weighted_sum(chosen, _whole_weights(problem)))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit
    solver.parameters.num_workers = 1
    status, seconds = timed(lambda: solver.solve(model))
    if status != cp_model.OPTIMAL:
        return Outcome(None, limit)
    return Outcome(round(solver.objective_value), seconds)


def _binary_dimacs(problem: GraphProblem) -> bytes:
    """The graph of compatible pairs: the length of a text preamble, that text, and the lower triangle."""
    compatible = problem.compatible(np.arange(problem.order))
    preamble = f"p edge {problem.order} {np.count_nonzero(compatible) // 2}\n"
    if problem.weighted:
        preamble += "".join(f"n {v} {weight}\n" for v, weight in enumerate(_whole_weights(problem), start=1))
    rows = (np.packbits(compatible[v, : v + 1]).tobytes() for v in range(problem.order))
    return f"{len(preamble)}\n{preamble}".encode() + b"".join(rows)


def _whole_weights(problem: GraphProblem) -> list[int]:
    if not problem.integral or (problem.weights <= 0).any():
        raise ValueError("these peers take only whole positive weights")
    return [int(weight) for weight in problem.weights]
