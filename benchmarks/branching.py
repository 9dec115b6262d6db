"""The bound branch on large networks, and on hard graphs beside CliSAT's published times.

`large` takes about a minute. `long` takes about ten minutes, and runs only when it is named.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import DATA, header, measured, row, run_parts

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
    run_parts(__doc__, large, *([long] if "long" in sys.argv else []))
