"""Fuzzes the parsers with atheris, guided by coverage. Each find belongs among the tests' cases.

pip install atheris
python -m tests.formats.fuzz -max_total_time=300
"""

import os
import sys
import tempfile
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["thetabound.formats"]):
    from tests.formats.fuzz_target import LIMITS, read_somehow, seeds

if __name__ == "__main__":
    os.environ.update(LIMITS)
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds()):
            Path(corpus, str(number)).write_bytes(seed)
        warnings.simplefilter("error")
        atheris.Setup([*sys.argv, corpus], read_somehow)
        atheris.Fuzz()
