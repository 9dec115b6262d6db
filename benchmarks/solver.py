"""The dense solver: θ′ against cvxpy + SCS, θ against CSDP, and fine enclosures on seeded graphs.

With no arguments it runs the parts that take about two minutes together. The others must be named.
"""

import json
import sys
from collections.abc import Iterable
from statistics import geometric_mean, median

import networkx as nx
import numpy as np

import thetabound
from benchmarks.graphs import Instance, instances, random_graph
from benchmarks.harness import header, measured, plot_scaling, row, run_parts, timed
from benchmarks.peer_runs import Outcome
from benchmarks.sdp_peers import csdp_theta, require_csdp_on_openblas, scs_theta_prime
from benchmarks.seeded_graphs import closed_forms, seeded_instances
from thetabound.pipeline.kernels import compile_all

# A peer is cut off after this long. None is in the default parts.
PEER_SECONDS = 120
ALL_FAMILIES = ("random", "weighted", "product", "circulant")
TWO_SIDED_BOUNDS = ("theta_prime", "theta", "theta_plus")

_SCALING_PROGRAM = """
import json, sys, thetabound
from benchmarks.graphs import random_graph
from benchmarks.harness import timed
graph = random_graph(int(sys.argv[1]))
result, seconds = timed(lambda: thetabound.clique(graph, bounds="theta_prime", tolerance=1e-4))
verdict, checking = timed(lambda: thetabound.verify(graph, result.certificate))
print(json.dumps([seconds, checking, verdict.valid and result.bounds["theta_prime"].converged]))
"""


def scs() -> None:
    """θ′ at 1e-4 of random graphs, against cvxpy + SCS."""
    _against_scs(_random((150, 0.3), (150, 0.9), (180, 0.75), (220, 0.6), (300, 0.5), (400, 0.7)))


def csdp() -> None:
    """θ at 1e-8 of random graphs, against CSDP on OpenBLAS."""
    _against_csdp(
        _random((50, 0.5), (50, 0.8), (100, 0.7), (100, 0.96), (200, 0.9), (200, 0.98), (300, 0.98))
    )


def enclosures() -> None:
    """Proven enclosures of relative width 1e-9, on the first 60 seeded graphs of up to 150 vertices."""
    _enclose(60)


def products() -> None:
    """θ′ at the default tolerance, on the first 100 seeded products and circulants of up to 160 vertices."""
    _converge(100)


def formulas() -> None:
    """θ at 1e-10 on the stable set side, against closed forms."""
    header("graph", "n", "width", "holds the value", "s")
    for name, graph, value in closed_forms():
        options = {"bounds": "theta", "tolerance": 1e-10, "two_sided": True, "threads": 1}
        result, seconds = timed(lambda graph=graph, options=options: thetabound.stable_set(graph, **options))
        low, high = result.bounds["theta"].enclosure
        # The closed form is itself rounded.
        holds = low * (1 - 1e-15) <= value <= high * (1 + 1e-15)
        row(name, len(graph), f"{(high - low) / high:.1e}", holds, f"{seconds:.2f}")


def hard() -> None:
    """θ′ at 1e-4 on all cores."""
    cycle = Instance(
        "301-cycle, stable set side",
        nx.to_numpy_array(nx.complement(nx.cycle_graph(301))) > 0,
        np.ones(301),
        "",
    )
    _time_on_all_cores([cycle, *instances("dimacs/keller5", "dimacs/p_hat700-2")])


def all_enclosures() -> None:
    """Proven enclosures of relative width 1e-9, on 300 seeded graphs of up to 150 vertices."""
    _enclose(300)


def all_products() -> None:
    """θ′ at the default tolerance, on 320 seeded products and circulants of up to 160 vertices."""
    _converge(320)


def public_scs() -> None:
    """θ′ at 1e-4 of the public graphs with 100 to 500 vertices, against cvxpy + SCS."""
    _against_scs(instances("dimacs", "weighted", "stable", orders=range(100, 501)))


def public_csdp() -> None:
    """θ at 1e-8 of the public graphs with up to 300 vertices, against CSDP on OpenBLAS."""
    _against_csdp(instances("dimacs", "stable", orders=range(301)))


def large() -> None:
    """θ′ at 1e-4 on all cores."""
    _time_on_all_cores(instances("dimacs/C1000.9", "dimacs/DSJC1000.5", "dimacs/p_hat1500-1"))


def scaling() -> None:
    """θ′ at 1e-4 of G(n, ½) on all cores, each in a process of its own."""
    header("n", "solve, s", "verify, s", "peak GB", "converged and valid")
    points = []
    for order in (100, 200, 500, 1000, 2000, 3000):
        run = measured("-c", _SCALING_PROGRAM, order)
        seconds, checking, good = json.loads(run.output)
        points.append((order, seconds, checking, run.gigabytes))
        row(order, f"{seconds:.2f}", f"{checking:.2f}", f"{run.gigabytes:.2f}", good)
    plot_scaling(points, "scaling.png")


def _random(*shapes: tuple[int, float]) -> list[Instance]:
    return [Instance(f"G({n}, {density})", random_graph(n, density), np.ones(n), "") for n, density in shapes]


def _solve(instance: Instance, name: str, **options):
    """The bound `name` on one thread, and the seconds of the whole request."""
    result, seconds = timed(lambda: instance.solve(bounds=name, **{"threads": 1, **options}))
    return result.bounds[name], seconds


def _against_scs(chosen: Iterable[Instance]) -> None:
    scs_theta_prime(random_graph(20), np.ones(20), 1e-4, PEER_SECONDS)  # Loads cvxpy.
    _compare(
        chosen, "theta_prime", 1e-4, lambda i: scs_theta_prime(i.compatible, i.weights, 1e-4, PEER_SECONDS)
    )


def _against_csdp(chosen: Iterable[Instance]) -> None:
    require_csdp_on_openblas()
    _compare(chosen, "theta", 1e-8, lambda instance: csdp_theta(instance.compatible, 1e-8, PEER_SECONDS))


def _compare(chosen: Iterable[Instance], name: str, tolerance: float, peer) -> None:
    """A ratio is the peer's time over ours. ">" marks a peer that was cut off."""
    header("graph", "n", "ends on", "s", "peer, s", "ratio")
    ratios, cut_offs = [], 0
    for instance in chosen:
        bound, seconds = _solve(instance, name, tolerance=tolerance)
        assert bound.converged, instance.name
        outcome: Outcome | None = peer(instance)
        cells = instance.name, len(instance.weights), bound.stop_reason, f"{seconds:.2f}"
        if outcome is None:
            row(*cells, "too large", "")
            continue
        assert outcome.value is None or abs(outcome.value / bound.value - 1) < 100 * tolerance, instance.name
        ratios.append(outcome.seconds / seconds)
        cut_offs += outcome.value is None
        row(*cells, outcome, f"{'> ' * (outcome.value is None)}{ratios[-1]:.1f}")
    mean = f"{'at least ' * (cut_offs > 0)}{geometric_mean(ratios):.1f}"
    print(
        f"\nGeometric mean {mean}, least {min(ratios):.1f}; {cut_offs} of {len(ratios)} peers were cut off."
    )


def _enclose(count: int) -> None:
    """θ′, θ and θ⁺ take turns, with 20 s each."""
    outcomes = []
    for index, instance in enumerate(seeded_instances(ALL_FAMILIES, count, 150)):
        name = TWO_SIDED_BOUNDS[index % len(TWO_SIDED_BOUNDS)]
        bound, seconds = _solve(instance, name, tolerance=1e-9, two_sided=True, time_limit=20)
        width = (bound.enclosure[1] - bound.enclosure[0]) / bound.value
        outcomes.append((seconds, width <= 1e-9, f"{name} of {instance.name}, width {width:.1e}"))
    _summarise(outcomes)


def _converge(count: int) -> None:
    """Each gets 6 s."""
    outcomes = []
    for instance in seeded_instances(("product", "circulant"), count, 160):
        bound, seconds = _solve(instance, "theta_prime", time_limit=6)
        outcomes.append((seconds, bound.converged, instance.name))
    _summarise(outcomes)


def _summarise(outcomes: list[tuple[float, bool, str]]) -> None:
    header("graphs", "reached", "median, s", "longest, s", "slowest")
    longest, _, slowest = max(outcomes)
    middle = median(seconds for seconds, _, _ in outcomes)
    row(len(outcomes), sum(reached for _, reached, _ in outcomes), f"{middle:.2f}", f"{longest:.1f}", slowest)
    for seconds, reached, name in outcomes:
        if not reached:
            print(f"Missed after {seconds:.1f} s: {name}")


def _time_on_all_cores(chosen: Iterable[Instance]) -> None:
    header("graph", "n", "θ′", "converged", "s")
    for instance in chosen:
        bound, seconds = _solve(instance, "theta_prime", tolerance=1e-4, threads=None)
        row(instance.name, len(instance.weights), f"{bound.value:.3f}", bound.converged, f"{seconds:.1f}")


if __name__ == "__main__":
    print(f"thetabound {thetabound.__version__}")
    compile_all()
    _solve(*_random((100, 0.95)), "theta", tolerance=1e-8)  # Loads both methods.
    default = (scs, csdp, enclosures, products, formulas, hard)
    named = (all_enclosures, all_products, public_scs, public_csdp, large, scaling)
    run_parts(__doc__, *default, *(named if sys.argv[1:] else ()))
