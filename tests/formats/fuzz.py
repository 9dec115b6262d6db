"""Fuzzes the parsers with atheris: only InputError may come out. Each find belongs in test_quirks.py.

pip install atheris
python -m tests.formats.fuzz -max_total_time=300
"""

import os
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["thetabound"]):
    from thetabound.formats.graphs.graph_files import READERS, read_graphs
    from thetabound.formats.graphs.weight_files import read_weights
    from thetabound.formats.quadratic.program_files import read_quadratic

import networkx as nx

from tests.formats import test_quirks, test_round_trips
from tests.quadratic import test_files
from thetabound import InputError
from thetabound.model.options import Options

FORCED = list(READERS)


def read_somehow(data):
    """The first byte chooses the reader, and most often leaves that to detection."""
    choice, data = data[0] if data else 0, data[1:]
    with suppress(InputError):
        if choice == 1:
            read_weights(data)
        elif choice in (2, 3, 4):
            read_quadratic(("stqp", "qp", "portfolio")[choice - 2], data, Options(risk_aversion=1))
        else:
            format = FORCED[choice - 5] if 5 <= choice < 5 + len(FORCED) else None
            for graph in read_graphs(
                data, Options(format=format, weight_attribute="w" if choice > 240 else None)
            ):
                assert len(set(graph.labels)) == graph.order > graph.edges.max(initial=-1)
                assert graph.edges.min(initial=0) >= 0


def seeds():
    for choice, module in (
        (b"x", test_quirks),
        (b"\1", test_quirks),
        (b"\2", test_files),
        (b"\4", test_files),
    ):
        marks = (mark for test in vars(module).values() for mark in getattr(test, "pytestmark", ()))
        for case in (case for mark in marks for case in mark.args[1]):
            texts = [
                part
                for part in (case if isinstance(case, tuple) else [case])
                if isinstance(part, str | bytes)
            ]
            yield from (choice + (text.encode() if isinstance(text, str) else text) for text in texts[:2])
    yield from (b"x" + test_round_trips.written(name, nx.path_graph(4)) for name in test_round_trips.WRITERS)


if __name__ == "__main__":
    os.environ.update(THETABOUND_MAX_VERTICES="3000", THETABOUND_MAX_MEMORY="100000000")
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds()):
            Path(corpus, str(number)).write_bytes(seed)
        warnings.simplefilter("error")
        atheris.Setup([*sys.argv, corpus], read_somehow)
        atheris.Fuzz()
