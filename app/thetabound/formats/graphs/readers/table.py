"""Whatever is rows and columns: decides between edges, edges after their counts, and a matrix."""

from collections.abc import Iterator
from dataclasses import replace

from thetabound.formats.graphs.tables.adjacency import adjacency_graph
from thetabound.formats.graphs.tables.edges import edge_graph
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.rows import read_table
from thetabound.model.errors import InputError
from thetabound.model.graph import Graph

# The first three settle how the table is read. The rest settle only how it is stored.
FORMATS = ("edgelist", "counted-edgelist", "matrix", "csv", "tsv", "xlsx")


def detect(source: Source) -> bool:
    if source.text.lstrip().startswith(("<?xml", "<!DOCTYPE", "<html")):
        raise InputError("this is XML or HTML, but neither GraphML nor GEXF")
    return True


def read(source: Source) -> Iterator[Graph]:
    table, reading = read_table(source), source.options.format
    if reading not in FORMATS[:2] and (graph := adjacency_graph(table, forced=reading == "matrix")):
        yield replace(graph, format="matrix", warnings=(*table.warnings, *graph.warnings))
    else:
        graph = edge_graph(table, reading)
        yield replace(graph, format=graph.format or table.format, warnings=(*table.warnings, *graph.warnings))
