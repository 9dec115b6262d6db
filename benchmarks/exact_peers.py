"""The exact solvers that the bound branch is measured against: Cliquer, and OR-Tools' CP-SAT.

Each takes the matrix of compatible pairs, a time limit, and whole positive weights if there are any.
"""

import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.harness import timed


class Answer(NamedTuple):
    """`value` is the optimum, or None if the peer was cut off before it had proven one."""

    value: int | None
    seconds: float

    def __str__(self) -> str:
        return f"{'> ' * (self.value is None)}{self.seconds:.2f}"


def cliquer(compatible, limit: float, weights=None) -> Answer:
    """Östergård and Niskanen's program, which has one thread. The time includes its reading of the graph."""
    if not shutil.which("cliquer"):
        raise SystemExit("cliquer is not installed; Debian has it in the package of that name")
    edges = np.argwhere(np.triu(compatible, 1)) + 1
    lines = [f"p edge {len(compatible)} {len(edges)}", *(f"e {u} {v}" for u, v in edges.tolist())]
    if weights is not None:
        lines += [f"n {vertex} {weight}" for vertex, weight in enumerate(_whole(weights), start=1)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph")
        path.write_text("\n".join(lines) + "\n")
        words = ["cliquer", "-q", "-q", *(["-u"] if weights is None else []), path]
        try:
            done, seconds = timed(
                lambda: subprocess.run(words, capture_output=True, text=True, timeout=limit, check=True)
            )
        except subprocess.TimeoutExpired:
            return Answer(None, limit)
    found = re.search(r"weight=(\d+)", done.stdout)
    if not found:
        raise RuntimeError(f"cliquer gave no answer: {done.stdout[-200:]}")
    return Answer(int(found[1]), seconds)


def cp_sat(compatible, limit: float, weights=None, threads: int = 1) -> Answer:
    """The usual model: at most one of each conflicting pair. Its presolve merges those into cliques.

    The time leaves out building the model.
    """
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    chosen = [model.new_bool_var(f"x{vertex}") for vertex in range(len(compatible))]
    for first, second in np.argwhere(np.triu(~compatible, 1)).tolist():
        model.add_at_most_one(chosen[first], chosen[second])
    coefficients = [1] * len(chosen) if weights is None else _whole(weights)
    model.maximize(cp_model.LinearExpr.weighted_sum(chosen, coefficients))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit
    solver.parameters.num_workers = threads
    started = time.perf_counter()
    if solver.solve(model) != cp_model.OPTIMAL:
        return Answer(None, limit)
    return Answer(round(solver.objective_value), time.perf_counter() - started)


def _whole(weights) -> list[int]:
    if not all(weight > 0 and weight == int(weight) for weight in weights):
        raise ValueError("these peers take only whole positive weights")
    return [int(weight) for weight in weights]
