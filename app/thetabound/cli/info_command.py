"""The command that shows how a graph file is read."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from typing import Any

from thetabound.cli import exit_codes
from thetabound.cli.inputs import Inputs, named_inputs
from thetabound.cli.printing import CsvRows, print_json
from thetabound.cli.settings import given_options, output_style
from thetabound.formats.graphs.graph_files import read_graphs
from thetabound.formats.problems import graph_problem
from thetabound.model.figures import Fields
from thetabound.model.options import GRAPH_INPUT_OPTIONS, Options
from thetabound.model.wording import graph_in_words, plain


def info(arguments: Namespace) -> int:
    style = output_style(arguments)
    named_inputs(arguments)
    options = Options.parse("clique", given_options(arguments, GRAPH_INPUT_OPTIONS))
    inputs = Inputs(arguments.files)
    readings = inputs.items(partial(_readings, options))
    first = list(islice(readings, 2))
    several = len(first) > 1 or len(arguments.files) > 1
    rows = CsvRows()
    for origin, reading in chain(first, readings):
        if style == "json":
            print_json(origin | reading if several else reading)
        elif style == "csv":
            rows.print(origin | reading | {"warnings": "; ".join(reading["warnings"])})
        else:
            _print_in_words(reading, f"{origin['file']}, graph {origin['index']}: " if several else "")
    return exit_codes.BAD_INPUT if inputs.refused else exit_codes.ANSWERED


def _readings(options: Options, data: bytes, name: str | None) -> Iterator[dict[str, Any]]:
    for graph in read_graphs(data, options, name):
        yield graph_problem("clique", graph, options).reading()


def _print_in_words(reading: Fields, place: str) -> None:
    print(plain(f"{place}{graph_in_words(reading)}; read as {reading['format']}"))
    for warning in reading["warnings"]:
        print(f"Warning: {plain(warning)}")
