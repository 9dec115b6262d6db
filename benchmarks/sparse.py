"""θ and θ′ of sparse stable set problems, and how the low-rank solver and the reductions scale.

Times include the proof, and leave out reading and start-up. All parts together take about 7 minutes.
"""

import json
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np

import thetabound
from benchmarks.harness import DATA, header, measured, plot_scaling, row, run_parts, timed
from benchmarks.sdp_peers import scs_sparse_theta
from thetabound.pipeline.kernels import compile_all

PUBLIC = {
    "theta": ("G14", "G43", "G51", "G22", "G55", "G60", "1dc.1024", "1zc.1024", "1tc.2048"),
    "theta_prime": ("1tc.1024", "1et.1024", "1dc.1024", "1tc.2048"),
}
SCS_SECONDS = 45
TORUS_SIDES = (33, 55, 101, 179, 317)

_SOLVE_AND_VERIFY = """
import json, sys, thetabound
from benchmarks.harness import timed
from thetabound.pipeline.kernels import compile_all
compile_all()
graph, name, tolerance = thetabound.read_graph(sys.argv[1]), sys.argv[2], float(sys.argv[3])
result, seconds = timed(lambda: thetabound.stable_set(graph, bounds=name, tolerance=tolerance))
verdict, checking = timed(lambda: thetabound.verify(graph, result.certificate))
assert verdict.valid
print(json.dumps([graph.order, result.bounds[name].value, result.bounds[name].converged, seconds, checking]))
"""
_TITLES = ("n", "value", "converged", "s", "verify, s", "peak GB")


def public() -> None:
    """A tolerance of 1e-4 on all cores, each in a process of its own."""
    header("graph", "bound", *_TITLES)
    for bound, names in PUBLIC.items():
        for name in names:
            row(name, bound, *_cells(*_solve(DATA / f"sparse/{name}.dimacs", bound, 1e-4)))


def scs() -> None:
    """θ at 1e-4 against cvxpy + SCS, with one thread each. ">" marks a peer that was cut off."""
    header("graph", "s", "SCS, s", "ratio")
    for name in ("G14", "G43", "G51"):
        graph = thetabound.read_graph(DATA / f"sparse/{name}.dimacs")
        options = {"bounds": "theta", "tolerance": 1e-4, "threads": 1}
        result, seconds = timed(lambda graph=graph, options=options: thetabound.stable_set(graph, **options))
        peer = scs_sparse_theta(graph, 1e-4, SCS_SECONDS)
        assert peer.value is None or abs(peer.value / result.bounds["theta"].value - 1) < 1e-2, name
        row(name, f"{seconds:.2f}", peer, f"{'> ' * (peer.value is None)}{peer.seconds / seconds:.0f}")


def scaling() -> None:
    """θ at 1e-3 of square tori with odd sides, which no reduction shrinks. All cores."""
    header("side", *_TITLES)
    points = []
    with tempfile.TemporaryDirectory() as folder:
        for side in TORUS_SIDES:
            torus = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side, periodic=True))
            nx.write_edgelist(torus, path := Path(folder, "torus.txt"), data=False)
            points.append(_solve(path, "theta", 1e-3))
            row(side, *_cells(*points[-1]))
    plot_scaling([(order, *figures) for order, _, _, *figures in points], "sparse-scaling.png")


def reductions() -> None:
    """The default request for a stable set, on graphs that the reductions take apart."""
    header("graph", "n", "optimal", "s", "verify, s")
    pairs = np.random.default_rng(0).integers(10**6, size=(1_300_000, 2))
    graphs = {
        "a random tree": nx.random_labeled_tree(300, seed=0),
        "a random bipartite graph": nx.bipartite.random_graph(150, 150, 0.05, seed=0),
        "1.3 million random edges": pairs,
    }
    for name, given in graphs.items():
        graph = thetabound.read_graph(given)
        result, seconds = timed(lambda graph=graph: thetabound.stable_set(graph))
        verdict, checking = timed(lambda g=graph, r=result: thetabound.verify(g, r.certificate))
        assert verdict.valid, name
        row(name, graph.order, result.optimal, f"{seconds:.3f}", f"{checking:.3f}")


def _solve(path: Path, bound: str, tolerance: float) -> list:
    run = measured("-c", _SOLVE_AND_VERIFY, path, bound, tolerance)
    return [*json.loads(run.output), run.gigabytes]


def _cells(order: int, value: float, converged: bool, *figures: float) -> list:
    return [order, f"{value:.2f}", converged, *(f"{figure:.2f}" for figure in figures)]


if __name__ == "__main__":
    compile_all()
    run_parts(__doc__, public, scs, scaling, reductions)
