"""How many public graphs each exact solver closes, and how soon.

`race` takes about 70 minutes on two cores, and `default` about 2. The solves run one to a core.
"""

import multiprocessing
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import thetabound
from benchmarks.exact_peers import cliquer, cp_sat
from benchmarks.harness import DATA, IMAGES, header, row, run_parts, timed
from benchmarks.peer_runs import Outcome
from thetabound.model.graph_problem import GraphProblem
from thetabound.pipeline.kernels import compile_all
from thetabound.runtime.machine import usable_cores

LIMIT_SECONDS = 60
FOLDERS = ("dimacs", "weighted", "evil", "sparse")
SOLVERS = ("thetabound", "Cliquer", "CP-SAT")
# The sparse graphs that a default request is meant to close.
DEFAULT_SPARSE = (
    *("G14", "G51", "G70", "email-Enron", "1tc.512", "1et.256", "1et.512"),
    *(f"vc-exact_{number}" for number in ("001", "005", "033", "111", "131")),
)
# A peer wins if it closes a graph that we do not, or is quicker by both this factor and this many seconds.
WINNING_FACTOR, WINNING_SECONDS = 2, 1


class Proof(NamedTuple):
    """Our answer on one graph. If it is closed, its certificate has been verified."""

    lower: float
    upper: float
    seconds: float
    verify_seconds: float | None
    megabytes: float

    @property
    def is_closed(self) -> bool:
        return self.lower == self.upper

    @property
    def outcome(self) -> Outcome:
        in_time = self.is_closed and self.seconds <= LIMIT_SECONDS
        return Outcome(self.upper, self.seconds) if in_time else Outcome(None, LIMIT_SECONDS)

    @property
    def check_cells(self) -> tuple[str, str]:
        return (f"{self.verify_seconds:.2f}", f"{self.megabytes:.2f}") if self.is_closed else ("", "")

    def __str__(self) -> str:
        return f"{self.upper}" if self.is_closed else f"[{self.lower}, {self.upper}]"


def race() -> None:
    """bounds=branch, Cliquer and CP-SAT, with one thread and 60 s each. ">" means cut off."""
    header("graph", "optimum", *(f"{solver}, s" for solver in SOLVERS), "verify, s", "certificate, MB")
    outcomes = {}
    with _pool() as pool:
        started = {
            name: [pool.submit(_prove, name, bounds="branch", time_limit=LIMIT_SECONDS)]
            + [pool.submit(_run_peer, name, peer) for peer in (cliquer, cp_sat)]
            for name in _graph_names()
        }
        for name, futures in started.items():
            proof, *peers = (future.result() for future in futures)
            if any(peer.value is not None and not proof.lower <= peer.value <= proof.upper for peer in peers):
                raise RuntimeError(f"the solvers disagree on {name}")
            outcomes[name] = [proof.outcome, *peers]
            row(_title(name), proof, *outcomes[name], *proof.check_cells)
    _count_closed(outcomes)
    _list_losses(outcomes)
    _plot(outcomes)


def default() -> None:
    """The request without options, on one thread."""
    names = [name for name in _graph_names() if _folder(name) != "sparse"]
    names += [f"sparse/{name}.dimacs" for name in DEFAULT_SPARSE]
    header("graph", "optimum", "s", "verify, s", "certificate, MB")
    closed, total = Counter(), Counter(_folder(name) for name in names)
    with _pool() as pool:
        for name, proof in zip(names, pool.map(_prove, names), strict=True):
            closed[_folder(name)] += proof.is_closed
            row(_title(name), proof, f"{proof.seconds:.2f}", *proof.check_cells)
    header("folder", "graphs", "closed")
    for folder in FOLDERS:
        row(folder, total[folder], closed[folder])


def _graph_names() -> list[str]:
    """Two graphs are also there in binary, and count once."""
    paths = (path for folder in FOLDERS for path in sorted((DATA / folder).iterdir()))
    return [f"{path.parent.name}/{path.name}" for path in paths if path.suffix not in (".b", ".tsv")]


def _folder(name: str) -> str:
    return name.partition("/")[0]


def _title(name: str) -> str:
    return Path(name).stem.removeprefix("evil-") + ", weighted" * (_folder(name) == "weighted")


def _pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(usable_cores(None), multiprocessing.get_context("spawn"), _warm_up)


def _warm_up() -> None:
    compile_all()
    thetabound.clique(DATA / "dimacs/keller4.clq", bounds="theta,cved,branch", threads=1)


def _problem(name: str) -> GraphProblem:
    kind = "stable-set" if _folder(name) == "sparse" else "clique"
    return GraphProblem(kind, thetabound.read_graph(DATA / name))


def _prove(name: str, **options) -> Proof:
    problem = _problem(name)
    solve = thetabound.clique if problem.kind == "clique" else thetabound.stable_set
    result, seconds = timed(lambda: solve(problem.graph, threads=1, **options))
    certificate = result.certificate.to_bytes()
    verify_seconds = None
    if result.optimal:
        verdict, verify_seconds = timed(lambda: thetabound.verify(problem.graph, certificate, threads=1))
        if not verdict.valid or verdict.upper_bound != result.upper_bound:
            raise RuntimeError(f"the certificate of {name} does not prove its result")
    return Proof(result.lower_bound, result.upper_bound, seconds, verify_seconds, len(certificate) / 1e6)


def _run_peer(name: str, peer) -> Outcome:
    return peer(_problem(name), LIMIT_SECONDS)


def _count_closed(outcomes: dict[str, list[Outcome]]) -> None:
    header("folder", "graphs", *SOLVERS)
    for folder in (*FOLDERS, "all"):
        lines = [line for name, line in outcomes.items() if folder in (_folder(name), "all")]
        closed = (sum(each.value is not None for each in column) for column in zip(*lines, strict=True))
        row(folder, len(lines), *closed)


def _list_losses(outcomes: dict[str, list[Outcome]]) -> None:
    header("loss", *(f"{solver}, s" for solver in SOLVERS))
    for name, (ours, *peers) in outcomes.items():
        best = min((peer.seconds for peer in peers if peer.value is not None), default=None)
        if best is not None and (
            ours.value is None or ours.seconds > max(WINNING_FACTOR * best, best + WINNING_SECONDS)
        ):
            row(_title(name), ours, *peers)


def _plot(outcomes: dict[str, list[Outcome]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.subplots()
    for solver, column in zip(SOLVERS, zip(*outcomes.values(), strict=True), strict=True):
        times = sorted(each.seconds for each in column if each.value is not None)
        counts = [*range(1, len(times) + 1), len(times)]
        axes.step([*times, LIMIT_SECONDS], counts, where="post", label=f"{solver}: {len(times)}")
    axes.set(xscale="log", xlim=(1e-3, LIMIT_SECONDS), ylim=(0, len(outcomes)))
    axes.set(xlabel="seconds for each graph, on one thread", ylabel=f"graphs closed, of {len(outcomes)}")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(IMAGES / "scoreboard.png", dpi=100)


if __name__ == "__main__":
    compile_all()
    run_parts(__doc__, race, default)
