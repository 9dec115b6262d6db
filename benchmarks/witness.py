"""The local search alone: how soon it reaches the best known value, and how it scales."""

import statistics
import sys
import time
from pathlib import Path

import numpy as np

import thetabound
from benchmarks.graphs import table_of
from benchmarks.harness import DATA, header, row, run_parts
from thetabound.graphs.local_search.witness_search import LocalSearch, warm_up
from thetabound.model.graph import Graph
from thetabound.model.graph_problem import GraphProblem
from thetabound.runtime.run import Run

SEEDS = 3
LIMIT_SECONDS = 30
# Published best values that the data's tables lack.
BEST_KNOWN = {"dimacs/C500.9.clq": 57, "dimacs/C1000.9.clq": 68, "dimacs/hamming10-4.clq": 40}
HARD = (
    "dimacs/brock400_1.clq",
    "dimacs/C500.9.clq",
    "dimacs/keller5.clq",
    "dimacs/MANN_a45.clq",
    "sparse/1dc.1024.dimacs",
    "sparse/1dc.2048.dimacs",
    "sparse/1tc.2048.dimacs",
    "sparse/1et.1024.dimacs",
    "sparse/1zc.1024.dimacs",
    "sparse/G14.dimacs",
    "sparse/G51.dimacs",
    "sparse/vc-exact_033.dimacs",
    "sparse/vc-exact_111.dimacs",
)
_TITLES = ("graph", "best known", "least found", "seeds that reach it", "median s", "worst s", "s / work")


def best_known() -> dict[str, int]:
    def column(table: str, name: str, folder: str = "") -> dict[str, int]:
        return {folder + line["file"]: int(line[name]) for line in table_of(table) if line[name]}

    stable_sets = column("sparse/values.tsv", "stable_set_at_least", "sparse/")
    return column("reference.tsv", "optimum") | stable_sets | BEST_KNOWN


def report(name: str, goal: int) -> None:
    graph = thetabound.read_graph(DATA / name)
    kind = "stable-set" if name.startswith(("sparse", "stable")) else "clique"
    found, seconds, work = [], [], 0.0
    for seed in range(SEEDS):
        problem, started = GraphProblem(kind, graph), time.process_time()
        search = LocalSearch(problem, seed)
        search.use_kernels()
        search.advance(LIMIT_SECONDS * 10, Run(LIMIT_SECONDS), goal)
        seconds.append(time.process_time() - started)
        assert problem.is_solution(search.best)
        found.append(int(problem.weights[search.best].sum()))
        work += search.work_done
    row(
        Path(name).stem,
        goal,
        min(found),
        f"{sum(value >= goal for value in found)} of {SEEDS}",
        f"{statistics.median(seconds):.3f}",
        f"{max(seconds):.3f}",
        f"{sum(seconds) / work:.1f}" if work > 0.1 else "",
    )


def hard() -> None:
    """CPU seconds to the best known value, without reading and start-up."""
    header(*_TITLES)
    for name in HARD:
        report(name, best_known()[name])


def million() -> None:
    """A Chung–Lu graph with exponent 2.5, a million vertices and 5 million edges."""
    random, order = np.random.default_rng(0), 10**6
    chances = np.arange(1, order + 1) ** (-1 / 1.5)
    graph = Graph.from_pairs(range(order), random.choice(order, (5 * order, 2), p=chances / chances.sum()))
    header("problem", "greedy start", "s", "after one second of work", "s")
    for kind in ("clique", "stable-set"):
        started = time.process_time()
        search = LocalSearch(GraphProblem(kind, graph), seed=0)
        start = len(search.best), f"{time.process_time() - started:.1f}"
        search.advance(1.0, Run())
        row(kind, *start, len(search.best), f"{time.process_time() - started:.1f}")


def every_graph() -> None:
    """Every graph with a known value. This takes several minutes, since a few are never reached."""
    header(*_TITLES)
    for name, goal in best_known().items():
        report(name, goal)


if __name__ == "__main__":
    warm_up()
    only_when_named = [every_graph] if sys.argv[1:] else []
    run_parts(__doc__, hard, million, *only_when_named)
