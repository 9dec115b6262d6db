"""The fuzzers' target: any bytes go in, and only a sound result or an InputError may come out."""

import json
from contextlib import suppress

import networkx as nx
import numpy as np

from tests.formats import (
    test_binary_files,
    test_notations,
    test_quirks,
    test_round_trips,
    test_spreadsheet_numbers,
    test_tables,
)
from tests.quadratic import test_files
from thetabound import InputError
from thetabound.formats.graphs.graph_files import READERS, read_graphs
from thetabound.formats.graphs.weight_files import read_weights
from thetabound.formats.quadratic.program_files import read_quadratic
from thetabound.model.options import Options

LIMITS = {
    "THETABOUND_MAX_VERTICES": "3000",
    "THETABOUND_MAX_INPUT_BYTES": "1000000",
    "THETABOUND_MAX_MEMORY": "100000000",
}
# The first byte of an input chooses what reads it. Most values leave that to detection.
WEIGHTS, STQP, QP, PORTFOLIO = range(4)
FIRST_GRAPH_CHOICE, DETECTED = 4, 255
GRAPH_OPTIONS = [
    *(Options(format=format) for format in READERS),
    *(Options(columns=columns) for columns in ((2, 3), (1, 2), ("from", "to"))),
    Options(weight_attribute="mass"),
]


def read_somehow(data):
    choice, data = data[0] if data else DETECTED, data[1:]
    with suppress(InputError):
        if choice == WEIGHTS:
            read_weights(data)
        elif choice < FIRST_GRAPH_CHOICE:
            kind = {STQP: "stqp", QP: "qp", PORTFOLIO: "portfolio"}[choice]
            problem = read_quadratic(kind, data, Options(risk_aversion=1))
            assert problem.matrix.shape == problem.linear.shape * 2
            assert np.isfinite(problem.matrix).all()
        else:
            chosen = GRAPH_OPTIONS[choice - FIRST_GRAPH_CHOICE :][:1]
            for graph in read_graphs(data, chosen[0] if chosen else Options()):
                assert len(set(graph.labels)) == graph.order > graph.edges.max(initial=-1)
                assert graph.edges.min(initial=0) >= 0
                json.dumps([list(graph.labels), graph.columns], allow_nan=False)


def seeds():
    """The inputs of the other tests, each after the byte that chooses its reader."""
    modules = {
        DETECTED: (test_quirks, test_tables, test_notations, test_binary_files),
        WEIGHTS: (test_spreadsheet_numbers,),
        STQP: (test_files, test_spreadsheet_numbers),
        PORTFOLIO: (test_files, test_spreadsheet_numbers),
    }
    for choice, some_modules in modules.items():
        yield from (bytes([choice]) + text for module in some_modules for text in _inputs_of(module))
    yield bytes([QP]) + b'{"C": [[1, 0], [0, 1]], "c": {"x": 1, "y": 2}, "A": [[1, 1]], "b": [1]}'
    for name in test_round_trips.WRITERS:
        yield bytes([DETECTED]) + test_round_trips.written(name, nx.path_graph(4))


def _inputs_of(module):
    marks = [mark for test in vars(module).values() for mark in getattr(test, "pytestmark", ())]
    for mark in marks:
        names = [mark.args[0]] if isinstance(mark.args[0], str) else mark.args[0]
        for case in mark.args[1]:
            for name, value in zip(names, case if len(names) > 1 else [case], strict=True):
                if name in ("text", "data", "content"):
                    yield value.encode() if isinstance(value, str) else value
