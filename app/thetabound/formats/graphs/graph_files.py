"""Bytes in, graphs out."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol

from thetabound.formats.graphs.attributes import refuse_weight_attribute
from thetabound.formats.graphs.label_texts import label_warnings
from thetabound.formats.graphs.readers import (
    dimacs,
    dimacs_binary,
    gexf,
    gml,
    graph6,
    graphml,
    json_graph,
    matrix_market,
    metis,
    pajek,
    table,
)
from thetabound.formats.source.compression import decompress, is_workbook
from thetabound.formats.source.input_file import Source
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.options import Options


class Reader(Protocol):
    def detect(self, source: Source) -> bool: ...

    def read(self, source: Source) -> Iterator[Graph]: ...


# The first reader that detects its format gets the file, so the surest signs come first.
READERS: dict[str, Reader] = {
    "dimacs-binary": dimacs_binary,
    "mtx": matrix_market,
    "graphml": graphml,
    "gexf": gexf,
    "graph6": graph6,
    "sparse6": graph6,
    "json": json_graph,
    "pajek": pajek,
    "dimacs": dimacs,
    "gml": gml,
    "metis": metis,
    **dict.fromkeys(table.FORMATS, table),
}
_WITH_ATTRIBUTES = ("graphml", "gexf", "json", "pajek", "gml")


def read_graphs(data: bytes, options: Options, name: str | None = None) -> Iterator[Graph]:
    """Each graph in a file, as it is reached."""
    data, name = decompress(data, name)
    source = Source(data, options, name)
    chosen = options.format or _detected(source)
    if chosen not in READERS:
        raise InputError(f"unknown format {shown(chosen)}; choose from {', '.join(READERS)}")
    if chosen not in _WITH_ATTRIBUTES:
        refuse_weight_attribute(options)
    for graph in READERS[chosen].read(source):
        warnings = (*source.warnings, *graph.warnings, *label_warnings(graph.labels))
        yield replace(graph, format=graph.format or chosen, warnings=warnings)


def read_one_graph(data: bytes, options: Options, name: str | None = None) -> Graph:
    graphs = read_graphs(data, options, name)
    graph = next(graphs)
    if next(graphs, None) is not None:
        raise InputError(
            f"{name or 'the input'} is a {graph.format} file with several graphs, where one is expected;"
            " clique_many and stable_set_many take such a file"
        )
    return graph


def _detected(source: Source) -> str:
    if is_workbook(source.data):
        return "xlsx"
    return next(name for name, reader in READERS.items() if reader.detect(source))
