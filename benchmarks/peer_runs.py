"""Running a peer, which is another tool that thetabound is measured against."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import timed

_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Outcome(NamedTuple):
    """`value` is None if the solver was cut off."""

    value: float | None
    seconds: float

    def __str__(self) -> str:
        return f"{'> ' * (self.value is None)}{self.seconds:.2f}"


def run_program(words: list[str], files: dict[str, bytes], answer: str, limit: float) -> Outcome:
    """Run a program on one thread, in a folder that holds `files`. The pattern `answer` finds its value."""
    if not shutil.which(words[0]):
        raise SystemExit(f"{words[0]} is not installed; Debian has it in cliquer or coinor-csdp")
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        settings = {"cwd": folder, "env": os.environ | _ONE_THREAD, "capture_output": True, "text": True}
        try:
            done, seconds = timed(lambda: subprocess.run(words, timeout=limit, **settings))
        except subprocess.TimeoutExpired:
            return Outcome(None, limit)
    found = re.search(answer, done.stdout)
    if not found:
        raise RuntimeError(f"{words[0]} gave no answer: {done.stdout[-200:]}{done.stderr[-200:]}")
    return Outcome(float(found[1]), seconds)
