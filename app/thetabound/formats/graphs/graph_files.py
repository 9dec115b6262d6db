"""Bytes in, graphs out."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol

from thetabound.formats.graphs.attributes import refuse_weight_attribute
from thetabound.formats.graphs.label_texts import label_warnings
from thetabound.formats.graphs.readers import (
    adjacency_list,
    arrays,
    arrows,
    bit_rows,
    dimacs,
    dimacs_binary,
    dot,
    gexf,
    gml,
    graph6,
    graphml,
    json_graph,
    matrix_market,
    metis,
    pajek,
    printed,
    table,
)
from thetabound.formats.graphs.readers.rare_formats import refuse_rare_formats
from thetabound.formats.source.array_files import ARRAY_FORMATS, array_format
from thetabound.formats.source.compression import is_workbook
from thetabound.formats.source.input_file import Source
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.options import Options


class Reader(Protocol):
    def detect(self, source: Source) -> bool: ...

    def read(self, source: Source) -> Iterator[Graph]: ...


# The first reader that detects its format gets the file, so the surest signs come first.
_MARKED_FORMATS: dict[str, Reader] = {
    "dimacs-binary": dimacs_binary,
    "mtx": matrix_market,
    "graphml": graphml,
    "gexf": gexf,
    "graph6": graph6,
    "json": json_graph,
    "dot": dot,
    "pajek": pajek,
    "dimacs": dimacs,
    "gml": gml,
}
# Nothing marks these but the shape of their lines.
_UNMARKED_FORMATS: dict[str, Reader] = {
    "arrows": arrows,
    "printed": printed,
    "adjlist": adjacency_list,
    "matrix": bit_rows,
    "metis": metis,
    "edgelist": table,
}
READERS: dict[str, Reader] = {
    **_MARKED_FORMATS,
    **_UNMARKED_FORMATS,
    "sparse6": graph6,
    **dict.fromkeys(("counted-edgelist", "sif", *table.STORAGE_FORMATS), table),
    **dict.fromkeys(ARRAY_FORMATS, arrays),
}
_WITH_ATTRIBUTES = (graphml, gexf, json_graph, printed, pajek, gml, dot)
# What these formats hold may be read in several ways. The option format may name the way, and not the file.
_WAYS_TO_READ = ("edgelist", "adjlist", "matrix")


def read_graphs(data: bytes, options: Options, name: str | None = None) -> Iterator[Graph]:
    """Each graph in a file, as it is reached."""
    source = Source.unpacked(data, options, name)
    chosen = _chosen_format(source)
    if READERS[chosen] not in _WITH_ATTRIBUTES:
        refuse_weight_attribute(options)
    for graph in READERS[chosen].read(source):
        format = graph.format or chosen
        if options.columns and graph.columns is None and format != "json":
            raise InputError(
                f"columns is set, but this input was read as {format}, and not as a table of edges"
            )
        warnings = (*source.warnings, *graph.warnings, *label_warnings(graph.labels))
        yield replace(graph, format=format, warnings=warnings)


def read_one_graph(data: bytes, options: Options, name: str | None = None) -> Graph:
    graphs = read_graphs(data, options, name)
    graph = next(graphs)
    if next(graphs, None) is not None:
        raise InputError(
            f"{name or 'the input'} is a {graph.format} file with several graphs, where one is expected;"
            " clique_many and stable_set_many take such a file"
        )
    return graph


def _chosen_format(source: Source) -> str:
    given = source.options.format
    if given is not None and given not in READERS:
        raise InputError(f"unknown format {shown(given)}; choose from {', '.join(READERS)}")
    if given is not None and given not in _WAYS_TO_READ:
        return given
    if is_workbook(source.data):
        return "xlsx"
    if binary_format := array_format(source.data):
        return binary_format
    if given is not None:
        if json_graph.is_one_document(source):
            return "json"
        return "printed" if printed.is_one_list(source) else given
    for name, reader in _MARKED_FORMATS.items():
        if reader.detect(source):
            return name
    refuse_rare_formats(source)
    # With the option columns, what could be a table is one.
    candidates = ("printed", "edgelist") if source.options.columns else _UNMARKED_FORMATS
    return next(name for name in candidates if READERS[name].detect(source))
