"""The tools that thetabound is measured against. Each gets one thread and a time limit."""

import os
import re
import shutil
import subprocess
import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

import cvxpy
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.harness import timed

CSDP_BYTES = 4e9
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Outcome(NamedTuple):
    """`value` is None if the peer ran out of time."""

    value: float | None
    seconds: float

    def __str__(self) -> str:
        return f"{'> ' * (self.value is None)}{self.seconds:.2f}"


def scs_theta_prime(compatible, weights, accuracy: float, limit: float) -> Outcome:
    """θ′ as a user would model it in cvxpy, scaled as suits SCS best: tr X = n, and the objective over n."""
    order, sqrt_weights = len(weights), np.sqrt(weights / weights.max())

    def model():
        matrix = cvxpy.Variable((order, order), symmetric=True)
        constraints = [
            matrix >> 0,
            cvxpy.trace(matrix) == order,
            matrix[np.nonzero(np.triu(~compatible, 1))] == 0,
            matrix[np.nonzero(np.triu(compatible, 1))] >= 0,
        ]
        objective = cvxpy.sum(cvxpy.multiply(np.outer(sqrt_weights, sqrt_weights) / order, matrix))
        return cvxpy.Problem(cvxpy.Maximize(objective), constraints)

    value, seconds = _scs(model, accuracy, limit)
    return Outcome(value and value * weights.max(), seconds)


def scs_cop(matrix, accuracy: float, limit: float) -> Outcome:
    """min Q • X over X ⪰ 0, X ≥ 0, with the well-scaled normalisation E • X = n."""
    order = len(matrix)

    def model():
        variable = cvxpy.Variable((order, order), symmetric=True)
        constraints = [variable >> 0, cvxpy.sum(variable) == order, cvxpy.upper_tri(variable) >= 0]
        return cvxpy.Problem(cvxpy.Minimize(cvxpy.sum(cvxpy.multiply(matrix / order, variable))), constraints)

    return _scs(model, accuracy, limit)


def require_csdp_on_openblas() -> None:
    """On the reference BLAS, CSDP is many times slower, and no fair peer."""
    program = shutil.which("csdp-theta")
    libraries = subprocess.run(["ldd", program], capture_output=True, text=True).stdout if program else ""
    if "openblas" not in libraries:
        raise SystemExit("csdp-theta must run on OpenBLAS; Debian has them in coinor-csdp and libopenblas0")


def csdp_theta(compatible, accuracy: float, limit: float) -> Outcome | None:
    """Debian's csdp-theta, which takes the stable set side. None if its Schur matrix is too large."""
    edges = np.argwhere(np.triu(~compatible, 1)) + 1
    if 8 * len(edges) ** 2 > CSDP_BYTES:
        return None
    graph = f"{len(compatible)}\n{len(edges)}\n" + "".join(f"{u} {v}\n" for u, v in edges)
    # CSDP reads its parameters by position, so all of them are given.
    parameters = (
        f"axtol={accuracy}\natytol={accuracy}\nobjtol={accuracy}\npinftol=1e8\ndinftol=1e8\nmaxiter=100\n"
        "minstepfrac=0.90\nmaxstepfrac=0.97\nminstepp=1e-8\nminstepd=1e-8\nusexzgap=1\ntweakgap=0\n"
        "affine=0\nprintlevel=1\nperturbobj=1\nfastmode=0\n"
    )
    files = {"graph": graph, "param.csdp": parameters}
    return _command(["csdp-theta", "graph"], files, r"Theta Number is (\S+)", limit)


def cliquer(compatible, limit: float) -> Outcome:
    edges = np.argwhere(np.triu(compatible, 1)) + 1
    graph = f"p edge {len(compatible)} {len(edges)}\n" + "".join(f"e {u} {v}\n" for u, v in edges)
    return _command(["cliquer", "-u", "-q", "-q", "graph"], {"graph": graph}, r"size=(\d+)", limit)


def _scs(model, accuracy: float, limit: float) -> Outcome:
    def solve():
        problem = model()
        problem.solve(cvxpy.SCS, eps_abs=accuracy, eps_rel=accuracy, time_limit_secs=limit)
        return problem.value if problem.status == cvxpy.OPTIMAL else None

    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        return Outcome(*timed(solve))


def _command(words: list[str], files: dict[str, str], answer: str, limit: float) -> Outcome:
    if not shutil.which(words[0]):
        raise SystemExit(f"{words[0]} is not installed; Debian has it in cliquer or coinor-csdp")
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        try:
            done, seconds = timed(
                lambda: subprocess.run(
                    words,
                    cwd=folder,
                    env=os.environ | _ONE_THREAD,
                    capture_output=True,
                    text=True,
                    timeout=limit,
                )
            )
        except subprocess.TimeoutExpired:
            return Outcome(None, limit)
    found = re.search(answer, done.stdout)
    if not found:
        raise RuntimeError(f"{words[0]} gave no answer: {done.stdout[-200:]}{done.stderr[-200:]}")
    return Outcome(float(found[1]), seconds)
