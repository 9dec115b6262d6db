"""The bound branch, beside the exact solvers Cliquer and CP-SAT, and beside CliSAT's published times.

`quick` and `large` take about two minutes together. `long` takes about a quarter of an hour, and runs only
when it is named.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

import thetabound
from benchmarks.exact_peers import cliquer, cp_sat
from benchmarks.harness import DATA, header, measured, row, run_parts, timed
from thetabound.pipeline.kernels import compile_all

PEER_SECONDS = 3
QUICK = [
    "dimacs/brock200_1.clq",
    "dimacs/p_hat300-3.clq",
    "dimacs/p_hat700-2.clq",
    "dimacs/DSJC500.5.clq",
    "dimacs/sanr200_0.9.clq",
    "dimacs/MANN_a27.clq",
    "dimacs/p_hat1500-1.clq",
    "weighted/C125.9.wclq",
    "weighted/keller4.wclq",
    "evil/evil-N220-p98-myc11x20.clq",
]
LARGE = ["large/ca-GrQc.txt", "large/ca-HepPh.txt", "large/wiki-Vote.txt"]
LONG = [
    *(
        ("clique", f"dimacs/{name}.clq")
        for name in ("MANN_a45", "brock400_1", "keller5", "C250.9", "DSJC1000.5")
    ),
    *(
        ("stable-set", f"sparse/{name}.dimacs")
        for name in ("vc-exact_057", "1tc.1024", "1et.1024", "1zc.256")
    ),
]
# Seconds on one thread of the authors' machine, and not measured here: San Segundo, Furini, Álvarez and
# Pardalos, "CliSAT: a new exact algorithm for hard maximum clique problems", EJOR 307(3), 2023.
CLISAT_PUBLISHED = {"MANN_a45": 5.5, "brock400_1": 138, "keller5": 23, "C250.9": 129}
_COMMAND_TITLES = ("graph", "optimum is in", "s", "GB", "certificate, MB", "verify, s")


def quick() -> None:
    """One thread each. Reading and start-up are left out, and finding the clique is not."""
    compile_all()
    thetabound.clique(DATA / "dimacs/keller4.clq", bounds="theta,branch")
    header("graph", "ω", "branch, s", "verify, s", "Cliquer, s", "CP-SAT, s")
    # A peer that was cut off counts at its limit, which flatters it.
    ratios = np.array([_race(DATA / name) for name in QUICK])
    means = np.exp(np.log(ratios).mean(axis=0))
    row("geometric mean of the time over ours", "", 1, *(f"{mean:.2f}" for mean in means))


def _race(path: Path) -> list[float]:
    graph = thetabound.read_graph(path)
    result, seconds = timed(lambda: thetabound.clique(graph, bounds="branch", threads=1))
    verdict, check_seconds = timed(lambda: thetabound.verify(graph, result.certificate.to_bytes(), threads=1))
    peers = [peer(graph.adjacency(), PEER_SECONDS, graph.weights) for peer in (cliquer, cp_sat)]
    if not (
        result.optimal and verdict.valid and {peer.value for peer in peers} <= {None, result.upper_bound}
    ):
        raise RuntimeError(f"the solvers disagree on {path.name}")
    row(path.stem, result.upper_bound, f"{seconds:.2f}", f"{check_seconds:.2f}", *peers)
    return [other / seconds for other in (check_seconds, *(peer.seconds for peer in peers))]


def large() -> None:
    """Whole commands on sparse networks, reading included. The last is a Chung–Lu graph with exponent 2.5.

    It has a million vertices, 5 million edges, and a planted clique of 60.
    """
    header(*_COMMAND_TITLES)
    for name in LARGE:
        row(*_whole_command("clique", DATA / name))
    random, order = np.random.default_rng(0), 10**6
    chances = np.arange(1, order + 1) ** (-1 / 1.5)
    pairs = random.choice(order, (5 * order, 2), p=chances / chances.sum())
    members = random.choice(order, 60, replace=False)
    pairs = np.vstack([pairs, members[np.column_stack(np.triu_indices(60, 1))]])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "power-law.txt")
        path.write_text("".join(f"{u} {v}\n" for u, v in random.permutation(order)[pairs].tolist()))
        row(*_whole_command("clique", path))


def long() -> None:
    """Whole commands on all cores, with ten minutes for each."""
    header(*_COMMAND_TITLES, "CliSAT, published s on one thread")
    for kind, name in LONG:
        row(*_whole_command(kind, DATA / name), CLISAT_PUBLISHED.get(Path(name).stem, ""))


def _whole_command(kind: str, path: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder, "proof")
        options = ["--bounds", "branch", "--time-limit", 600, "--json", "--certificate", proof]
        run = measured("-m", "thetabound", kind, path, *options)
        check = measured("-m", "thetabound", "verify", path, proof)
        megabytes = proof.stat().st_size / 1e6
    result = json.loads(run.output)
    ends = f"[{result['lower_bound']}, {result['upper_bound']}]"
    return [
        path.stem,
        ends,
        f"{run.seconds:.1f}",
        f"{run.gigabytes:.2f}",
        f"{megabytes:.2f}",
        f"{check.seconds:.1f}",
    ]


if __name__ == "__main__":
    run_parts(__doc__, quick, large, *([long] if "long" in sys.argv else []))
