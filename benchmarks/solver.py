"""θ′ against cvxpy + SCS, θ against CSDP, and how time and memory grow."""

import json
from statistics import geometric_mean

import numpy as np
from scipy.linalg.lapack import ssyevd
from threadpoolctl import threadpool_limits

import thetabound
from benchmarks.graphs import Instance, instances, random_graph
from benchmarks.harness import DATA, IMAGES, header, measured, row, run_parts, timed
from benchmarks.peers import csdp_theta, scs_theta_prime
from thetabound.graphs.theta_program import theta_program
from thetabound.sdp.interior.finishes import symmetric_finish
from thetabound.sdp.settings import Settings
from thetabound.sdp.splitting.douglas_rachford import Splitting

# A peer is stopped once it has taken this many times as long as thetabound, and LEAST_PATIENCE seconds.
SCS_PATIENCE, FINE_SCS_PATIENCE, CSDP_PATIENCE = 25, 8, 2
LEAST_PATIENCE = 1.0

_SCALING_PROGRAM = """
import json, sys, thetabound
from benchmarks.graphs import random_graph
from benchmarks.harness import timed
graph = random_graph(int(sys.argv[1]))
result, seconds = timed(lambda: thetabound.clique(graph, bounds="theta_prime", tolerance=1e-4))
verdict, checking = timed(lambda: thetabound.verify(graph, result.certificate))
print(json.dumps([seconds, checking, verdict.valid and result.bounds["theta_prime"].converged]))
"""


def ours(instance: Instance, bound: str, tolerance: float):
    result, seconds = timed(lambda: instance.solve(bounds=bound, tolerance=tolerance, threads=1))
    assert result.bounds[bound].converged, instance.name
    return result.bounds[bound], seconds


def ratio(peer, seconds: float) -> str:
    return f"{'> ' * (peer.value is None)}{peer.seconds / seconds:.1f}"


def peers() -> None:
    """Seconds, and the peer's time over ours."""
    warm_up = Instance("", random_graph(60), np.ones(60), "")
    ours(warm_up, "theta", 1e-4)
    scs_theta_prime(warm_up.compatible, warm_up.weights, 1e-4, 10)
    header("graph", "n", "θ′ 1e-4, s", "SCS ×", "θ′ 1e-6, s", "SCS ×", "θ 1e-6, s", "CSDP ×")
    ratios = {name: {} for name in ("1e-4", "1e-4, full solves", "1e-6", "CSDP")}
    for instance in sorted(
        instances("dimacs", "weighted", "stable", orders=range(100, 501)), key=lambda i: len(i.weights)
    ):
        name, compatible, weights, _ = instance
        cells, symmetric = (
            [],
            symmetric_finish(theta_program(compatible, np.sqrt(weights), True), Settings(1e-4)),
        )
        for tolerance, patience, key in ((1e-4, SCS_PATIENCE, "1e-4"), (1e-6, FINE_SCS_PATIENCE, "1e-6")):
            if tolerance < 1e-4 and len(weights) > 300:
                cells += ["", ""]
                continue
            bound, seconds = ours(instance, "theta_prime", tolerance)
            peer = scs_theta_prime(compatible, weights, tolerance, max(LEAST_PATIENCE, patience * seconds))
            assert peer.value is None or abs(peer.value / bound.value - 1) < 0.01, name
            ratios[key][name] = peer.seconds / seconds
            if key == "1e-4" and bound.stop_reason != "witness" and not symmetric:
                ratios["1e-4, full solves"][name] = peer.seconds / seconds
            cells += [f"{seconds:.2f}", ratio(peer, seconds)]
        if not np.ptp(weights):
            _, seconds = ours(instance, "theta", 1e-6)
            peer = csdp_theta(compatible, 1e-6, max(LEAST_PATIENCE, CSDP_PATIENCE * seconds))
            if peer:
                ratios["CSDP"][name] = peer.seconds / seconds
            cells += [f"{seconds:.2f}", ratio(peer, seconds) if peer else "too large"]
        row(name, len(weights), *cells, *[""] * (6 - len(cells)))
    header("comparison", "graphs", "geometric mean", "least")
    for key, found in ratios.items():
        worst = min(found, key=found.get)
        row(key, len(found), f"{geometric_mean(found.values()):.1f}", f"{found[worst]:.1f} ({worst})")


def large() -> None:
    """The command on all cores, from the file to θ′ at 1e-4."""
    header("graph", "seconds", "GB", "converged")
    for name in ("C1000.9", "DSJC1000.5", "keller5"):
        run = measured(
            "-m", "thetabound", "clique", DATA / f"dimacs/{name}.clq", "--bounds", "theta_prime", "--json"
        )
        row(
            name,
            f"{run.seconds:.1f}",
            f"{run.gigabytes:.2f}",
            json.loads(run.output)["bounds"]["theta_prime"]["converged"],
        )


def steps() -> None:
    """The mean time of the first 60 steps, over that of LAPACK's ssyevd."""
    header("n", "step, ms", "ssyevd, ms", "ratio")
    for order in (200, 500, 1000):
        noise = np.random.default_rng(0).normal(size=(order, order)).astype(np.float32)
        method = Splitting(theta_program(random_graph(order), np.ones(order), True), Settings(1e-4))
        with threadpool_limits(1):
            bare = min(timed(lambda noise=noise: ssyevd(noise))[1] for _ in range(5))
            step = np.mean([timed(method.advance)[1] for _ in range(60)])
        row(order, f"{1e3 * step:.1f}", f"{1e3 * bare:.1f}", f"{step / bare:.2f}")


def scaling() -> None:
    """θ′ at 1e-4 of G(n, ½) on all cores, each in a process of its own."""
    from matplotlib.figure import Figure

    header("n", "solve, s", "verify, s", "peak GB", "converged and valid")
    points = []
    for order in (100, 200, 500, 1000, 2000, 3000):
        run = measured("-c", _SCALING_PROGRAM, order)
        seconds, checking, good = json.loads(run.output)
        points.append((order, seconds, checking, run.gigabytes))
        row(order, f"{seconds:.2f}", f"{checking:.2f}", f"{run.gigabytes:.2f}", good)
    orders, solving, checking, memory = zip(*points, strict=True)
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    times, sizes = figure.subplots(1, 2)
    times.loglog(orders, solving, "o-", orders, checking, "s-")
    times.set(xlabel="vertices", ylabel="seconds")
    times.legend(["solve", "verify"])
    sizes.loglog(orders, memory, "o-")
    sizes.set(xlabel="vertices", ylabel="peak memory, GB")
    figure.savefig(IMAGES / "scaling.png", dpi=100)


if __name__ == "__main__":
    print(f"thetabound {thetabound.__version__}")
    run_parts(__doc__, peers, large, steps, scaling)
