"""The objects of other libraries. None is imported: whoever holds such an object has loaded its library."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from thetabound.formats.graphs.assembly import LabelledEdges, assemble, assemble_neighbours
from thetabound.formats.graphs.attributes import with_attribute_weights
from thetabound.formats.graphs.objects.labelled_tables import Cells, graph_from_labelled_table
from thetabound.formats.graphs.objects.neighbours import (
    checked_label,
    graph_from_neighbours,
    is_collection,
    is_missing,
)
from thetabound.formats.graphs.objects.sequences import graph_from_sequence
from thetabound.formats.source.foreign_objects import is_instance
from thetabound.model.errors import InputError
from thetabound.model.graph import Graph
from thetabound.model.labels import plain
from thetabound.model.options import Options


def is_library_graph(source: Any) -> bool:
    return any(
        is_instance(source, *kind)
        for kind in (("networkx", "Graph"), ("igraph", "Graph"), ("rustworkx", "PyGraph", "PyDiGraph"))
    )


def graph_from_library(source: Any, options: Options) -> Graph:
    if is_instance(source, "networkx", "Graph"):
        return replace(_from_networkx(source, options), format="networkx")
    if is_instance(source, "igraph", "Graph"):
        return replace(_from_igraph(source, options), format="igraph")
    return replace(_from_rustworkx(source, options), format="rustworkx")


def _from_networkx(source: Any, options: Options) -> Graph:
    index = {node: position for position, node in enumerate(source)}
    ends, edge_weights = [], False
    for first, second, attributes in source.edges(data=True):
        ends += [index[first], index[second]]
        edge_weights = edge_weights or "weight" in attributes
    labels = [plain(node) for node in index]
    graph = assemble(labels, np.array(ends), directed=source.is_directed(), edge_weights=edge_weights)
    return with_attribute_weights(graph, [source.nodes[node] for node in index], options)


def _from_igraph(source: Any, options: Options) -> Graph:
    """Vertices go by their names if each has its own, and otherwise by igraph's numbers."""
    # igraph gives None for an attribute that a vertex lacks.
    nodes = [
        {key: value for key, value in vertex.attributes().items() if value is not None}
        for vertex in source.vs
    ]
    name_key = "name" if "name" in source.vs.attributes() else "_nx_name"
    names = [
        plain(node[name_key]) for node in nodes if isinstance(plain(node.get(name_key)), str | int | tuple)
    ]
    is_named = len(set(names)) == len(nodes)
    graph = assemble(
        names if is_named else range(len(nodes)),
        np.array(source.get_edgelist()),
        ["some vertices lack a name or share one, so they are named by number"]
        if names and not is_named
        else [],
        directed=source.is_directed(),
        edge_weights="weight" in source.es.attributes(),
    )
    return with_attribute_weights(graph, nodes, options)


def _from_rustworkx(source: Any, options: Options) -> Graph:
    """Vertices go by their payloads if those are distinct texts, and otherwise by their indices."""
    indices = list(source.node_indices())
    payloads = [source[index] for index in indices]
    nodes = [payload if isinstance(payload, Mapping) else {} for payload in payloads]
    # networkx_converter keeps a node's name here when it keeps the attributes.
    names = [node.get("__networkx_node__", payload) for node, payload in zip(nodes, payloads, strict=True)]
    is_named = all(isinstance(name, str) for name in names) and len(set(names)) == len(names)
    has_other_numbers = any(
        type(name) is int and name != index for name, index in zip(names, indices, strict=True)
    )
    # Removing a node leaves a gap among the indices.
    pairs = np.searchsorted(indices, np.array(list(source.edge_list()), dtype=np.int64))
    graph = assemble(
        names if is_named else indices,
        pairs,
        ["vertices are named by their indices, and not by their payloads"] if has_other_numbers else [],
        directed=is_instance(source, "rustworkx", "PyDiGraph"),
    )
    return with_attribute_weights(graph, nodes, options)


def graph_from_frame(source: Any, options: Options) -> Graph | None:
    """None if `source` is no data frame, series or index."""
    if is_instance(source, "pandas", "DataFrame"):
        return _from_pandas(source, options)
    if is_instance(source, "pandas", "Series"):
        return _from_series(source, options)
    if is_instance(source, "pandas", "MultiIndex"):
        return _from_pandas(source.to_frame(index=False, allow_duplicates=True), options)
    if is_instance(source, "polars", "LazyFrame"):
        source = source.collect()
    if is_instance(source, "polars", "DataFrame"):
        columns = [
            column.to_numpy()
            if column.dtype.is_numeric() and not column.null_count() and not column.dtype.is_decimal()
            else column.to_list()
            for column in source.iter_columns()
        ]
        has_default_names = source.columns == [f"column_{place}" for place in range(source.width)]
        return graph_from_labelled_table(
            range(source.width) if has_default_names else source.columns, None, columns, options
        )
    return None


def _from_pandas(frame: Any, options: Options) -> Graph:
    # crosstab, pivot and unstack name the axis of the columns.
    is_pivot = frame.columns.name is not None and frame.index.name is not None
    has_ends_in_index = (
        frame.columns.nlevels == 1
        and not is_pivot
        and (
            (frame.index.nlevels > 1 and frame.shape[1] < frame.shape[0])
            or (frame.index.name is not None and _is_end_in_index(frame, options))
        )
    )
    if has_ends_in_index:
        frame = frame.reset_index(allow_duplicates=True)
    columns = [_cells(column) for _, column in frame.items()]
    return graph_from_labelled_table(
        frame.columns.tolist(), frame.index.tolist(), columns, options, is_pivot=is_pivot
    )


def _is_end_in_index(frame: Any, options: Options) -> bool:
    """Whether a named index is a column of the table, as after set_index("source")."""
    if options.columns:
        return frame.index.name in options.columns
    is_matrix = not set(map(str, frame.columns)).isdisjoint(map(str, frame.index))
    return not is_matrix and (frame.shape[0] != frame.shape[1] or len(frame) <= 3)


def _cells(column: Any) -> Cells:
    is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf"
    cells: Cells = column.to_numpy() if is_plain else column.tolist()
    return cells


def _from_series(series: Any, options: Options) -> Graph:
    """A stacked matrix, the neighbours of each vertex, or a column of pairs."""
    values = series.tolist()
    if series.index.nlevels == 2 and not any(map(is_collection, values)):
        edges = LabelledEdges()
        for number, (ends, value) in enumerate(zip(series.index, values, strict=True), 1):
            first, second = (checked_label(end, f"entry {number}") for end in ends)
            edges.position(first)
            edges.position(second)
            if not is_missing(value) and value != 0:
                edges.add(first, second)
        has_weights = any(not is_missing(value) and value not in (0, 1) for value in values)
        return replace(assemble_neighbours(*edges.finish(), edge_weights=has_weights), format="matrix")
    if not all(map(is_collection, values)):
        raise InputError("a Series must be a stacked matrix, or hold edges or lists of neighbours")
    if (
        series.index.name is None
        and series.index.dtype.kind in "iu"
        and all(len(value) == 2 for value in values)
    ):
        return graph_from_sequence(values, options)
    return graph_from_neighbours(zip(series.index, values, strict=True))
