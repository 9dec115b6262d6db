"""Dicts and JSON objects: our own form, node-link data, neighbours, or the columns of a table."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from thetabound.formats.graphs.assembly import LabelledEdges, assemble
from thetabound.formats.graphs.attributes import refuse_weight_attribute
from thetabound.formats.graphs.objects.edge_rows import graph_from_edge_rows
from thetabound.formats.graphs.objects.labelled_tables import graph_from_labelled_table
from thetabound.formats.graphs.objects.neighbours import graph_from_neighbours, is_collection
from thetabound.formats.graphs.objects.node_link import (
    from_cytoscape,
    graph_from_node_link,
    json_label,
    listed,
)
from thetabound.formats.graphs.objects.sequences import graph_from_sequence
from thetabound.formats.graphs.tables import column_names as words
from thetabound.formats.graphs.weight_values import with_given_weights
from thetabound.formats.source.rows import plain_name
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.labels import plain
from thetabound.model.options import Options

# The service adds the last three when it shows a graph as it was read.
OWN_KEYS = ("edges", "vertices", "weights", "format", "warnings", "columns")
# An object with one of these keys describes a graph, so its keys are no vertices.
_FIELD_NAMES = {"nodes", "vertices", "weights", "edge", "Edges", "Nodes", "Q", "directed"}
_WRAPPERS = ("matrix", "adjacency", "adjacencymatrix", "adjacencylist", "adj", "edgelist", "data", "graph")
_SHAPES = (
    'a JSON graph is an object with "edges", node-link data with "nodes" and "links", or the neighbours of'
    " each vertex"
)


def graph_from_mapping(document: Mapping[Any, Any], options: Options) -> Graph:
    inner = document.get("graph")
    if (
        isinstance(inner, Mapping)
        and "edges" in inner
        and "edges" not in document
        and "nodes" not in document
    ):
        document = inner  # The JSON Graph Format.
    if is_collection(elements := document.get("elements")) and _holds_elements(elements):
        document = from_cytoscape(elements)
    if document.keys() & {"edges", "links"} or document.keys() >= {"nodes", "adjacency"}:
        return _with_its_weights(_from_fields(document, options), document.get("weights"))
    refuse_weight_attribute(options)
    return _from_plain_mapping(document, options)


def graph_from_list(rows: list[Any], options: Options) -> Graph:
    if rows and _holds_elements(rows):
        return graph_from_mapping(from_cytoscape(rows), options)
    refuse_weight_attribute(options)
    return graph_from_sequence(rows, options)


def _holds_elements(value: Any) -> bool:
    if isinstance(value, Mapping):
        return "nodes" in value or "edges" in value
    return all(
        isinstance(item, Mapping) and isinstance(item.get("data"), Mapping) and "source" not in item
        for item in value
    )


def _from_fields(document: Mapping[Any, Any], options: Options) -> Graph:
    edges = document.get("edges")
    has_records = isinstance(edges, list | tuple) and bool(edges) and isinstance(edges[0], Mapping)
    if has_records and "vertices" in document and "nodes" not in document:
        document = {**document, "nodes": document["vertices"]}
    if has_records or document.keys() & {"nodes", "links"}:
        return replace(graph_from_node_link(document, options), format="json")
    return replace(_from_own_form(document, options), format="json")


def _with_its_weights(graph: Graph, weights: Any) -> Graph:
    refuse_twin_labels(graph)
    if weights is None:
        return graph
    if not isinstance(weights, Mapping):
        raise InputError(f"weights must map vertices to numbers; got {shown(weights)}")
    return with_given_weights(graph, weights)


def refuse_twin_labels(graph: Graph) -> None:
    """JSON's keys are all text, so in weights and in a result 1 and "1" could not be told apart."""
    texts = (
        set()
        if isinstance(graph.labels, range)
        else {label for label in graph.labels if isinstance(label, str)}
    )
    for label in graph.labels if texts else ():
        if type(label) is int and label.bit_length() < 1000 and str(label) in texts:
            raise InputError(f'the graph has both the vertex {label} and the vertex "{label}"')


def _from_own_form(document: Mapping[Any, Any], options: Options) -> Graph:
    for key in document:
        if key not in OWN_KEYS:
            raise InputError(f"unknown field or option {shown(key)}; a graph has edges, vertices and weights")
    refuse_weight_attribute(options)
    edges, has_weights = LabelledEdges(), False
    for vertex in listed(document, "vertices"):
        edges.declare(json_label(vertex))
    for number, edge in enumerate(listed(document, "edges"), 1):
        if not isinstance(edge, list | tuple) or len(edge) not in (2, 3):
            raise InputError(f"edge {number} must be a pair of vertices; got {shown(edge)}")
        edges.add(json_label(edge[0]), json_label(edge[1]))
        has_weights |= len(edge) == 3
    unlisted = len(edges.index) - edges.declared if edges.declared else 0
    notes = [f"added {unlisted} vertex label(s) that only edges name"] if unlisted else []
    return assemble(*edges.finish(), notes, edge_weights=has_weights)


def _from_plain_mapping(document: Mapping[Any, Any], options: Options) -> Graph:
    """The shapes in which the keys are no fixed field names, but for those that pandas writes."""
    keys, values = list(document), list(document.values())
    if set(keys) - {"index"} == {"columns", "data"} and all(isinstance(value, list) for value in values):
        return _from_split(document, options)
    if set(keys) == {"schema", "data"} and isinstance(document["data"], list):
        return graph_from_sequence(document["data"], options)
    if len(keys) == 1 and plain_name(str(keys[0])) in _WRAPPERS and is_collection(content := values[0]):
        if isinstance(content, Mapping) and all(map(is_collection, content.values())):
            return _from_plain_mapping(content, options)
        if isinstance(content, list) and all(map(is_collection, content)):
            return graph_from_sequence(content, options)
    are_pairs = all(type(key) is tuple and len(key) == 2 for key in keys)
    if (
        keys
        and are_pairs
        and not _lists_its_keys(document)
        and not any(isinstance(value, list | set | tuple) for value in values)
    ):
        return graph_from_edge_rows((), [(*key, value) for key, value in document.items()], options)
    if not keys or not all(map(is_collection, values)) or (keys and _FIELD_NAMES.issuperset(keys)):
        raise InputError(_SHAPES)
    if options.format != "adjlist":
        if all(isinstance(value, Mapping) and _names_the_ends(list(value), options) for value in values):
            return graph_from_sequence(values, options)  # pandas' orient="index".
        if _is_table(document, options):
            return _from_columns(document, options)
    return graph_from_neighbours(document.items())


def _from_split(document: Mapping[Any, Any], options: Options) -> Graph:
    """pandas' orient="split"."""
    names, rows, index = document["columns"], document["data"], document.get("index")
    if not all(isinstance(row, list) and len(row) == len(names) for row in rows) or len(index or rows) != len(
        rows
    ):
        raise InputError("each row of data must have a value for each of the columns, and an index")
    columns = [[row[place] for row in rows] for place in range(len(names))]
    return graph_from_labelled_table(names, index, columns, options)


def _names_the_ends(keys: list[Any], options: Options) -> bool:
    names = [plain_name(key) if isinstance(key, str) else "?" for key in keys]
    return bool(words.named_ends(names)) or set(options.columns or [None]) <= set(keys)


def _lists_its_keys(document: Mapping[Any, Any]) -> bool:
    """Whether some key is among the neighbours, as a column's name is not among its cells."""
    items = (item for row in document.values() if is_collection(row) for item in row)
    texts = {str(key) for key in document}
    return any(
        str(item[0] if isinstance(item, list | tuple) and item and str(item) not in texts else item) in texts
        for item in items
    )


def _is_table(document: Mapping[Any, Any], options: Options) -> bool:
    """Whether the keys name the columns of a table, and are not vertices."""
    keys, columns = list(document), list(document.values())
    if (
        len(keys) < 2
        or len(set(map(len, columns))) > 1
        or not len(columns[0])
        or isinstance(columns[0], set | frozenset)
    ):
        return False
    if options.columns:
        return True
    cells = [list(column.values() if isinstance(column, Mapping) else column) for column in columns]
    are_numbers = all(cell is None or isinstance(plain(cell), Real) for column in cells for cell in column)
    if len(cells[0]) == len(keys) > 2 and are_numbers and not isinstance(columns[0], Mapping):
        # No vertex of a simple graph has as many neighbours as there are vertices.
        return not all(len(set(column)) == len(column) for column in cells) or not _lists_its_keys(document)
    if _lists_its_keys(document):
        return False
    names = [plain_name(str(key)) for key in keys]
    if words.named_ends(names) or (words.paired_names(names) == (0, 1) and len(keys) <= 3):
        return True
    if len(keys) > 4 or any(isinstance(cell, Mapping) for cell in cells[0]):
        return False
    raise InputError(
        "the keys may be the columns of a table, or vertices with their neighbours;"
        " give columns or format=adjlist"
    )


def _from_columns(document: Mapping[Any, Any], options: Options) -> Graph:
    """Each column is a list, or a dict from the rows' names, as pandas writes by default."""
    columns = list(document.values())
    if not isinstance(columns[0], Mapping):
        return graph_from_labelled_table(list(document), None, [list(column) for column in columns], options)
    index = list(columns[0])
    if not all(isinstance(column, Mapping) and column.keys() == columns[0].keys() for column in columns):
        raise InputError("the columns of the table do not have the same rows")
    cells = [[column[row] for row in index] for column in columns]
    return graph_from_labelled_table(list(document), index, cells, options)
