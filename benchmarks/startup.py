"""How long the command takes from start to finish, beside the imports that no solve can avoid."""

import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import networkx as nx

from benchmarks.harness import header, row, run_parts, timed

COMMAND = [sys.executable, "-m", "thetabound"]


def median_seconds(words: list[str]) -> float:
    run = partial(subprocess.run, words, check=True, stdout=subprocess.DEVNULL)
    run()  # The first run compiles the modules and fills the disk's cache.
    return statistics.median(timed(run)[1] for _ in range(7))


def startup() -> None:
    """Medians of seven runs."""
    with tempfile.TemporaryDirectory() as folder:
        graph = str(Path(folder, "graph.txt"))
        nx.write_edgelist(nx.gnp_random_graph(20, 0.5, seed=0), graph, data=False)
        header("command", "median seconds")
        for title, words in [
            ("`thetabound --help`", [*COMMAND, "--help"]),
            ("`thetabound clique`, 20 vertices", [*COMMAND, "clique", graph]),
            ("`thetabound stable-set`, 20 vertices", [*COMMAND, "stable-set", graph]),
            ("`import numpy` alone", [sys.executable, "-c", "import numpy"]),
            ("`import cvxpy` alone", [sys.executable, "-c", "import cvxpy"]),
        ]:
            row(title, f"{median_seconds(words):.2f}")


if __name__ == "__main__":
    run_parts(__doc__, startup)
