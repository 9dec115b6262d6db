"""Graphs as Python programs hold them."""

import os
import sys
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from thetabound.formats.graphs.assembly import LabelledEdges, assemble
from thetabound.formats.graphs.attributes import refuse_weight_attribute, with_attribute_weights
from thetabound.formats.graphs.graph_files import read_graphs, read_one_graph
from thetabound.formats.graphs.matrices import check_square, graph_from_entries, graph_from_matrix
from thetabound.formats.graphs.readers.json_graph import graph_from_json
from thetabound.formats.source.streams import read_file
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.labels import plain
from thetabound.model.options import Options


def graph_from_object(source: Any, options: Options) -> Graph:
    """A networkx graph, a list of edges, an adjacency matrix, a JSON graph, a file's path or a Graph."""
    if isinstance(source, str | os.PathLike):
        return read_one_graph(read_file(source), options, os.fsdecode(source))
    if _is_networkx(source):
        return replace(_from_networkx(source, options), format="networkx")
    if isinstance(source, Mapping) and not hasattr(source, "isdisjoint"):
        return replace(graph_from_json(source, options), format="json")
    refuse_weight_attribute(options)
    if isinstance(source, Graph):
        return source
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source):
        return replace(_from_sparse(source), format="matrix")
    if hasattr(source, "__array__"):
        return _from_array(np.asarray(source))
    if isinstance(source, Iterable) and not isinstance(source, bytes | bytearray):
        return _from_rows(list(source))
    raise InputError(
        f"a graph is a networkx graph, a list of edges, an adjacency matrix or a path; got {shown(source)}"
    )


def graphs_from_objects(sources: Any, options: Options) -> Iterator[Graph]:
    """The graph of each of `sources`, as it is reached. A path stands for all the graphs in its file."""
    if isinstance(sources, str | os.PathLike):
        sources = [sources]
    if not isinstance(sources, Iterable) or isinstance(sources, Mapping | bytes) or _is_networkx(sources):
        raise InputError(f"expected several graphs, or the path of a file of graphs; got {shown(sources)}")
    return chain.from_iterable(
        read_graphs(read_file(source), options, os.fsdecode(source))
        if isinstance(source, str | os.PathLike)
        else [graph_from_object(source, options)]
        for source in sources
    )


def _is_networkx(source: Any) -> bool:
    # An object from a library means that the library is already loaded.
    return "networkx" in sys.modules and isinstance(source, sys.modules["networkx"].Graph)


def _from_networkx(source: Any, options: Options) -> Graph:
    index = {node: position for position, node in enumerate(source)}
    ends, edge_weights = [], False
    for first, second, attributes in source.edges(data=True):
        ends += [index[first], index[second]]
        edge_weights = edge_weights or "weight" in attributes
    labels = [plain(node) for node in index]
    graph = assemble(labels, np.array(ends), directed=source.is_directed(), edge_weights=edge_weights)
    return with_attribute_weights(graph, [source.nodes[node] for node in index], options)


def _from_sparse(source: Any) -> Graph:
    check_square(source.shape)
    if source.dtype.kind not in "biuf":
        raise InputError(f"an adjacency matrix must hold real numbers; this one holds {source.dtype}")
    entries = source.tocoo(copy=True)
    entries.sum_duplicates()
    return graph_from_entries(range(source.shape[0]), entries.row, entries.col, entries.data)


def _from_array(array: Any) -> Graph:
    """Two columns of labels are edges, except that 2 × 2 numbers are a matrix, as every square is."""
    if array.ndim == 2 and array.shape[1] == 2 and array.dtype.kind in "iuUO":
        if len(array) != 2 or array.dtype.kind in "UO":
            return _from_edges(array.tolist())
        if array.max() > 1 and (array[0, 1] != array[1, 0] or array.diagonal().any()):
            raise InputError(
                "a 2 × 2 array may be two edges or a matrix; pass edges as a list, or a matrix of 0 and 1"
            )
    return replace(graph_from_matrix(array), format="matrix")


def _from_rows(rows: list[Any]) -> Graph:
    """Edges, unless nested lists spell out an adjacency matrix."""
    order = len(rows)
    if order >= 3 and all(isinstance(row, list | tuple | np.ndarray) and len(row) == order for row in rows):
        entries = [plain(entry) for row in rows for entry in row]
        if all(isinstance(entry, int | float) and abs(entry) < 1e300 for entry in entries):
            matrix = np.array(entries, dtype=np.float64).reshape(order, order)
            mirrored = np.array_equal(matrix, matrix.T) and not matrix.diagonal().any()
            if order > 3 or mirrored or np.isin(matrix, (0, 1)).all():
                return replace(graph_from_matrix(matrix), format="matrix")
    return _from_edges(rows)


def _from_edges(rows: list[Any]) -> Graph:
    edges, edge_weights = LabelledEdges(), False
    for number, row in enumerate(rows, 1):
        is_edge = isinstance(row, Iterable) and not isinstance(row, str | bytes | Mapping)
        ends = tuple(row) if is_edge else ()
        if len(ends) not in (2, 3):
            raise InputError(f"edge {number} must be a pair of vertices; got {shown(row)}")
        edges.add(_label(ends[0], number), _label(ends[1], number))
        if len(ends) == 3:
            edge_weights = edge_weights or not isinstance(ends[2], Mapping) or "weight" in ends[2]
    return replace(assemble(*edges.finish(), edge_weights=edge_weights), format="edgelist")


def _label(value: Any, number: int) -> Hashable:
    label: Hashable = plain(value)
    try:
        hash(label)
    except TypeError:
        raise InputError(f"edge {number} has a vertex that is not hashable: {shown(label)}") from None
    if label is None or label != label:
        raise InputError(f"edge {number} lacks a vertex: it has {shown(label)}")
    return label
