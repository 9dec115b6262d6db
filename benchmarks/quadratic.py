"""The bounds on random standard quadratic programs, and the global optimum beside a mixed-integer peer.

With no argument it runs `optimum` and `speed`, in about a minute. The other two parts take many minutes.
"""

import sys
from functools import partial

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import thetabound
from benchmarks.harness import IMAGES, header, row, run_parts, timed
from benchmarks.sdp_peers import scs_cop

NAMES = ("nesterov", "min_entry", "refined", "dcd", "nowak", "cop", "cved")
TIME_LIMIT = 15


def random_matrix(order: int, diagonal: float = 1.0) -> np.ndarray:
    """Uniform entries. A raised diagonal keeps the minimum away from the vertices, where it is trivial."""
    matrix = np.triu(np.random.default_rng(order).random((order, order)))
    return matrix + np.triu(matrix, 1).T + diagonal * np.eye(order)


def noisy_motzkin_straus(order: int, noise: float, seed: int) -> np.ndarray:
    """E − A for a graph G(n, ½), plus symmetric normal noise with this standard deviation."""
    random = np.random.default_rng(seed)
    edges = np.triu(random.random((order, order)) < 0.5, 1)
    errors = np.triu(random.normal(scale=noise, size=(order, order)))
    return 1 - (edges + edges.T) + errors + np.triu(errors, 1).T


def highs_kkt(matrix: np.ndarray, limit: float) -> tuple[float, float, bool]:
    """HiGHS's lower and upper bound on the minimum, and whether it finished.

    It minimises λ over the KKT points: Qx − λe = s ≥ 0 on the simplex, with x_i ≤ z_i and s_i ≤ M_i(1 − z_i)
    for binary z. With ℓ the bound `refined`, λ ≥ ℓ and M_i = max_j q_ij − ℓ. See Gondzio and Yıldırım,
    "Global solutions of nonconvex standard quadratic programs via mixed integer linear programming
    reformulations", 2021.
    """
    order = len(matrix)
    least = thetabound.stqp(matrix, bounds="refined").lower_bound
    largest_slack = matrix.max(axis=1) - least
    identity, ones = sparse.eye_array(order), np.ones((order, 1))
    # The variables are x, s, z and λ.
    rows = sparse.block_array(
        [
            [sparse.csr_array(matrix), -identity, None, -ones],
            [ones.T, None, None, None],
            [identity, None, -identity, None],
            [None, identity, sparse.diags_array(largest_slack), None],
        ]
    )
    equations = np.append(np.zeros(order), 1)
    lowest = np.concatenate([equations, np.full(2 * order, -np.inf)])
    highest = np.concatenate([equations, np.zeros(order), largest_slack])
    answer = milp(
        np.append(np.zeros(3 * order), 1),
        constraints=LinearConstraint(rows, lowest, highest),
        integrality=np.repeat([0, 1, 0], [2 * order, order, 1]),
        bounds=Bounds(
            np.append(np.zeros(3 * order), least),
            np.concatenate([np.ones(order), largest_slack, np.ones(order), [matrix.diagonal().min()]]),
        ),
        options={"time_limit": limit, "mip_rel_gap": 1e-6},
    )
    upper = np.inf if answer.fun is None else answer.fun
    return answer.mip_dual_bound or least, upper, answer.success


def compare_optima(cases: list[tuple[int, float, int]], limit: float) -> None:
    """Each case is an order, a noise and a seed. Both sides have one thread and this many seconds."""
    thetabound.stqp(noisy_motzkin_straus(50, 0.02, 0), bounds="branch")
    header("n", "noise", "seed", "minimum", "branch, s", "verify, s", "HiGHS, s", "HiGHS's interval", "ratio")
    for case in cases:
        matrix = noisy_motzkin_straus(*case)
        options = {"bounds": "branch", "tolerance": 1e-6, "threads": 1, "time_limit": limit}
        result, seconds = timed(partial(thetabound.stqp, matrix, **options))
        verdict, verify_seconds = timed(partial(thetabound.verify, matrix, result.certificate))
        (lower, upper, finished), peer_seconds = timed(partial(highs_kkt, matrix, limit))
        assert verdict.valid
        assert lower - 1e-5 <= result.upper_bound
        assert result.lower_bound <= upper + 1e-5
        row(
            *case,
            f"{result.upper_bound:.6f}",
            f"{seconds:.2f}{'' if result.optimal else '†'}",
            f"{verify_seconds:.2f}",
            f"{peer_seconds:.1f}{'' if finished else '†'}",
            f"[{lower:.4f}, {upper:.4f}]",
            f"{'' if finished else '> '}{peer_seconds / seconds:.0f}" if result.optimal else "",
        )


def optimum() -> None:
    """branch against HiGHS on noisy Motzkin–Straus matrices. † means cut off at 10 s."""
    compare_optima([(30, 0.05, 1), (50, 0.02, 1), (50, 0.1, 2), (100, 0.02, 1), (100, 0.1, 2)], limit=10)


def optimum_long() -> None:
    """The same on more and larger matrices. † means cut off at 120 s."""
    noises = ((0.02, 1), (0.05, 3), (0.1, 2))
    compare_optima([(order, *noise) for order in (50, 100, 150, 200) for noise in noises], limit=120)


def tightness() -> None:
    """Each bound alone on one thread: its distance under the best point known, and its seconds."""
    from matplotlib.figure import Figure

    thetabound.stqp(random_matrix(50), bounds=NAMES)
    header("n", *NAMES)
    series = {name: [] for name in NAMES}
    for order in (50, 100, 200, 500):
        matrix = random_matrix(order)
        runs = {
            name: timed(
                lambda m=matrix, name=name: thetabound.stqp(m, bounds=name, threads=1, time_limit=TIME_LIMIT)
            )
            for name in NAMES
        }
        best, cells = min(result.upper_bound for result, _ in runs.values()), []
        for name, (result, seconds) in runs.items():
            series[name].append((seconds, max(best - result.lower_bound, 1e-6)))
            mark = "" if result.bounds[name].converged else "†"
            cells.append(f"{best - result.lower_bound:.2g} in {seconds:.2g} s{mark}")
        row(order, *cells)
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for name, points in series.items():
        (line,) = axes.loglog(*zip(*points, strict=True), label=name, linewidth=1)
        axes.scatter(*zip(*points, strict=True), s=[10, 25, 50, 90], color=line.get_color())
    axes.set(
        xlabel="seconds",
        ylabel="distance under the best point",
        title="n = 50, 100, 200 and 500, by size of dot",
    )
    figure.legend(loc="outside right upper")
    figure.savefig(IMAGES / "quadratic.png", dpi=100)


def speed() -> None:
    """cop at n = 200 and 1e-4 against cvxpy + SCS, and the closed forms at n = 5,000."""
    thetabound.stqp(random_matrix(50))
    header("work", "s", "SCS, s", "ratio")
    for diagonal in (0, 1):
        matrix = random_matrix(200, diagonal)
        _, seconds = timed(lambda matrix=matrix: thetabound.stqp(matrix, bounds="cop", threads=1))
        peer = scs_cop(matrix, 1e-4, 60)
        row(f"cop, diagonal raised by {diagonal}", f"{seconds:.2f}", peer, f"{peer.seconds / seconds:.0f}")
    matrix = random_matrix(5000)
    row("the closed forms", f"{timed(lambda: thetabound.stqp(matrix, bounds=NAMES[:3]))[1]:.2f}", "", "")


if __name__ == "__main__":
    sys.argv[1:] = sys.argv[1:] or ["optimum", "speed"]
    run_parts(__doc__, optimum, speed, optimum_long, tightness)
