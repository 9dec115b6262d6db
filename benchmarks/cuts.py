"""What cuts gain over θ′ and the paper's cycle, beside the exact solver Cliquer.

With no arguments it runs `cuts`, which takes about 20 seconds. `all_cuts` must be named.
"""

import sys

import thetabound
from benchmarks.exact_peers import cliquer
from benchmarks.graphs import Instance, instances
from benchmarks.harness import header, row, run_parts, timed
from thetabound.model.graph_problem import GraphProblem
from thetabound.pipeline.kernels import compile_all


def cuts() -> None:
    """Shuffled graphs of up to 140 vertices, one thread. Cliquer gets 1 s."""
    _measure(("evil", "stable", "dimacs/MANN_a9", "dimacs/C125.9"), range(141), cliquer_seconds=1)


def all_cuts() -> None:
    """Shuffled graphs, one thread. Cliquer gets 5 s."""
    chosen = ("evil", "stable", "dimacs/MANN_a9", "dimacs/MANN_a27", "dimacs/C125.9", "dimacs/brock200_1")
    _measure(chosen, range(2000), cliquer_seconds=5)


def _measure(chosen: tuple[str, ...], orders: range, cliquer_seconds: float) -> None:
    """The time is that of θ′ and cved together. ">" marks a Cliquer that was cut off."""
    compile_all()
    next(instances("dimacs/C125.9")).solve(bounds="cved", threads=1)
    header("graph", "θ′", "cved_cycle", "cved", "cuts", "ω", "optimal", "s", "over θ′ alone", "Cliquer, s")
    for instance in map(Instance.shuffled, instances(*chosen, orders=orders)):
        result, seconds = timed(lambda graph=instance: graph.solve(bounds="theta_prime,cved", threads=1))
        assert thetabound.verify(instance.compatible, result.certificate).valid
        theta_prime, cved = result.bounds.values()
        cycle = instance.solve(bounds="cved_cycle", threads=1).bounds["cved_cycle"]
        row(
            instance.name.removeprefix("evil-"),
            *(f"{bound.value:.2f}" for bound in (theta_prime, cycle, cved)),
            cved.cuts,
            instance.optimum or f"{'≥ ' * (not result.optimal)}{result.lower_bound}",
            "yes" if result.optimal else "no",
            f"{seconds:.1f}",
            f"{seconds / theta_prime.seconds:.1f}",
            cliquer(GraphProblem("clique", thetabound.read_graph(instance.compatible)), cliquer_seconds),
        )


if __name__ == "__main__":
    run_parts(__doc__, cuts, *([all_cuts] if sys.argv[1:] else []))
