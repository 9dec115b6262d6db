"""Whatever is rows and columns: decides between a matrix, lists of neighbours, and edges."""

import re
from collections.abc import Iterator
from dataclasses import replace

from thetabound.formats.graphs.tables.adjacency import adjacency_graph
from thetabound.formats.graphs.tables.edges import edge_graph
from thetabound.formats.graphs.tables.neighbour_rows import adjacency_list_graph
from thetabound.formats.graphs.tables.sheets import edge_sheet, with_listed_nodes
from thetabound.formats.graphs.tables.sif import sif_graph
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.rows import Table, is_workbook_source, read_table, sheet_table
from thetabound.formats.source.workbook import workbook_sheets
from thetabound.model.errors import InputError
from thetabound.model.graph import Graph

# These settle only how a table is stored. The other formats that come here settle how it is read.
STORAGE_FORMATS = ("csv", "tsv", "xlsx")


def detect(source: Source) -> bool:
    if re.match(r"\s*(<\?xml|<!DOCTYPE|<html)", source.text):
        raise InputError("this is XML or HTML, but neither GraphML nor GEXF")
    return True


def read(source: Source) -> Iterator[Graph]:
    if is_workbook_source(source):
        sheets = workbook_sheets(source.data)
        sheet = edge_sheet(sheets, source.options)
        graph = _table_graph(sheet_table(sheet, len(sheets)), source)
        yield with_listed_nodes(graph, [other for other in sheets if other is not sheet])
    else:
        yield _table_graph(read_table(source), source)


def _table_graph(table: Table, source: Source) -> Graph:
    options = source.options
    reading = None if options.format in STORAGE_FORMATS else options.format
    is_open = reading is None and options.columns is None
    graph = None
    if is_open or reading == "sif":
        graph = sif_graph(table, forced=not is_open, is_named_so=source.suffix == ".sif")
    if graph is None and (is_open or reading == "adjlist"):
        graph = adjacency_list_graph(table, forced=not is_open, is_named_so=source.suffix == ".adjlist")
    if graph is None and (is_open or reading == "matrix"):
        matrix = adjacency_graph(table, forced=not is_open)
        graph = matrix and replace(matrix, format="matrix")
    graph = graph or edge_graph(table, options)
    return replace(graph, warnings=(*table.warnings, *graph.warnings))
