"""What the benchmarks share: arguments, timing, memory and tables."""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

import psutil

T = TypeVar("T")

DATA = Path(os.environ.get("THETABOUND_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
IMAGES = Path(__file__).parents[1] / "docs" / "images"


def run_parts(description: str | None, *parts: Callable[[], None]) -> None:
    """Run the parts that the command line names, or all of them."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(part.__name__ for part in parts)}")
    chosen = parser.parse_args().parts
    if unknown := set(chosen) - {part.__name__ for part in parts}:
        parser.error(f"unknown part: {unknown.pop()}")
    for part in parts:
        if not chosen or part.__name__ in chosen:
            print(f"\n{part.__doc__}")
            part()


def timed(work: Callable[[], T]) -> tuple[T, float]:
    """The outcome of `work`, and its seconds on the wall clock."""
    started = time.perf_counter()
    outcome = work()
    return outcome, time.perf_counter() - started


class Measured(NamedTuple):
    output: str
    seconds: float
    gigabytes: float


def measured(*words: object) -> Measured:
    """Run Python with these words. The memory is the peak of the process and its children together."""
    started, peak = time.perf_counter(), 0
    with subprocess.Popen(
        [sys.executable, *map(str, words)], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as child:
        root = psutil.Process(child.pid)
        while True:
            with suppress(psutil.Error):
                peak = max(
                    peak, sum(member.memory_info().rss for member in (root, *root.children(recursive=True)))
                )
            with suppress(subprocess.TimeoutExpired):
                output = child.communicate(timeout=0.05)[0]
                break
    if child.returncode:
        raise RuntimeError(f"{words} ended with status {child.returncode}")
    return Measured(output.decode(), time.perf_counter() - started, peak / 1e9)


def header(*titles: str) -> None:
    """Start a Markdown table."""
    print()
    row(*titles)
    print("|" + "---|" * len(titles))


def row(*cells: object) -> None:
    print("| " + " | ".join(str(cell) for cell in cells) + " |", flush=True)


def plot_scaling(points: list[tuple[int, float, float, float]], file_name: str) -> None:
    """Each point is an order, the seconds to solve and to verify, and the peak gigabytes."""
    from matplotlib.figure import Figure

    orders, solving, checking, memory = zip(*points, strict=True)
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    times, sizes = figure.subplots(1, 2)
    times.loglog(orders, solving, "o-", orders, checking, "s-")
    times.set(xlabel="vertices", ylabel="seconds")
    times.legend(["solve", "verify"])
    sizes.semilogx(orders, memory, "o-")
    sizes.set(xlabel="vertices", ylabel="peak memory, GB", ylim=(0, None))
    figure.savefig(IMAGES / file_name, dpi=100)
