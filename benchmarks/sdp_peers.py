"""The SDP solvers that thetabound is measured against. Each gets one thread and a time limit."""

import shutil
import subprocess
import warnings

import cvxpy
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.harness import timed
from benchmarks.peer_runs import Outcome, run_program

CSDP_BYTES = 4e9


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


def scs_sparse_theta(graph, accuracy: float, limit: float) -> Outcome:
    """θ of an unweighted graph on the stable set side, scaled in the same way."""

    def model():
        matrix = cvxpy.Variable((graph.order, graph.order), symmetric=True)
        constraints = [matrix >> 0, cvxpy.trace(matrix) == graph.order, matrix[tuple(graph.edges.T)] == 0]
        return cvxpy.Problem(cvxpy.Maximize(cvxpy.sum(matrix) / graph.order), constraints)

    return _scs(model, accuracy, limit)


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
    files = {"graph": graph.encode(), "param.csdp": parameters.encode()}
    return run_program(["csdp-theta", "graph"], files, r"Theta Number is (\S+)", limit)


def _scs(model, accuracy: float, limit: float) -> Outcome:
    def solve():
        problem = model()
        problem.solve(cvxpy.SCS, eps_abs=accuracy, eps_rel=accuracy, time_limit_secs=limit)
        return problem.value if problem.status == cvxpy.OPTIMAL else None

    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        return Outcome(*timed(solve))
