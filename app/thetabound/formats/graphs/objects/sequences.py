"""Lists of rows: edges, the rows of a matrix, records, or lists of neighbours."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

import numpy as np

from thetabound.formats.graphs.matrices import graph_from_matrix, is_binary, is_undirected
from thetabound.formats.graphs.objects.edge_rows import graph_from_edge_rows
from thetabound.formats.graphs.objects.neighbours import (
    graph_from_neighbours,
    is_collection,
    mirrored_numbering,
)
from thetabound.formats.graphs.objects.numpy_arrays import graph_from_array
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.labels import plain
from thetabound.model.options import Options


def graph_from_sequence(given: list[Any], options: Options) -> Graph:
    if given and isinstance(given[0], Mapping):
        return _from_records(given, options)
    if _is_pair_of_arrays(given):
        return graph_from_array(np.stack(given), options)
    rows = [
        row if type(row) in (tuple, list) else _as_row(row, number) for number, row in enumerate(given, 1)
    ]
    widths = set(map(len, rows))
    if rows and hasattr(given[0], "_fields") and len(widths) == 1 and min(widths) > 1:
        return graph_from_edge_rows(given[0]._fields, rows, options)
    if options.columns is None and _is_edge_index(rows):
        return replace(graph_from_edge_rows((), list(zip(*rows, strict=True)), options), columns=None)
    is_open = options.columns is None and bool(rows)
    if is_open and (graph := _as_matrix(rows, widths, options) or _as_neighbours(rows, widths, options)):
        return graph
    for number, row in enumerate(rows if not widths <= {2, 3} else (), 1):
        is_keyed_edge = len(row) == 4 and isinstance(row[3], Mapping)
        if len(row) < 2 or (len(row) > 3 and not is_keyed_edge and options.columns is None):
            raise InputError(
                f"edge {number} must be a pair of vertices; got {shown(given[number - 1])}; give columns for"
                " the rows of a table, or format=adjlist for lists of neighbours"
            )
    if 3 in widths and any(isinstance(row, Set) and len(row) == 3 for row in given):
        raise InputError(
            "a set of three has no order, so it is no edge; give format=adjlist for sets of neighbours"
        )
    return graph_from_edge_rows((), rows, options)


def _is_pair_of_arrays(given: list[Any]) -> bool:
    """Whether these are the first ends and the second ends, as np.nonzero gives them."""
    if len(given) != 2 or not all(isinstance(row, np.ndarray) and row.ndim == 1 for row in given):
        return False
    return len(given[0]) == len(given[1]) > 2


def _is_edge_index(rows: list[Sequence[Any]]) -> bool:
    """Whether these are two long lists of labels: the first ends, and the second ends."""
    if len(rows) != 2 or not len(rows[0]) == len(rows[1]) > 3:
        return False
    kinds = {type(plain(label)) for row in rows for label in row}
    return kinds in ({int}, {str}) and not {*rows[0], *rows[1]} <= {0, 1}


def _as_row(row: Any, number: int) -> Sequence[Any]:
    if (
        not isinstance(row, Iterable)
        or isinstance(row, str | bytes | Mapping)
        or getattr(row, "ndim", 1) == 0
    ):
        raise InputError(f"edge {number} must be a pair of vertices; got {shown(row)}")
    return tuple(row)


def _from_records(records: list[Any], options: Options) -> Graph:
    """Dicts such as {"source": "a", "target": "b"}. The keys that all of them have are the columns."""
    keys = list(records[0])
    for number, record in enumerate(records, 1):
        keys = (
            [key for key in keys if isinstance(key, str) and key in record]
            if isinstance(record, Mapping)
            else []
        )
        if len(keys) < 2:
            raise InputError(
                f"edge {number} must be a pair, or have a source and a target; got {shown(record)}"
            )
    return graph_from_edge_rows(keys, [[record[key] for key in keys] for record in records], options)


def _as_matrix(rows: list[Sequence[Any]], widths: set[int], options: Options) -> Graph | None:
    order = len(rows)
    if widths != {order} or options.format == "adjlist" or (options.format == "edgelist" and order <= 3):
        return None
    entries = [plain(entry) for row in rows for entry in row]
    if not all(isinstance(entry, int | float) and abs(entry) < 1e300 for entry in entries):
        return None
    matrix = np.array(entries, dtype=np.float64).reshape(order, order)
    # Two edges, or three with weights, are square too.
    is_sure = order > 3 or (order == 3 and (is_undirected(matrix) or is_binary(matrix))) or not matrix.any()
    return (
        replace(graph_from_matrix(matrix), format="matrix") if is_sure or options.format == "matrix" else None
    )


def _as_neighbours(rows: list[Sequence[Any]], widths: set[int], options: Options) -> Graph | None:
    """Rows of (vertex, neighbours), or a row of neighbours for each of the vertices 0, 1, 2 and so on."""
    is_plain = options.format == "edgelist"
    if widths == {2} and not is_plain:
        if all(is_collection(row[1]) for row in rows) and _are_items(rows):
            return graph_from_neighbours((row[0], row[1]) for row in rows)
        _refuse_weighted_pairs(rows)
    base = None if is_plain else mirrored_numbering(rows)
    if options.format == "adjlist":
        if not all(
            type(item) is int and 0 <= item < len(rows) + (base or 0)
            for row in rows
            for item in map(plain, row)
        ):
            raise InputError(
                "the neighbours in a list of lists must be numbered from 0; for labels, use a dict"
            )
        return graph_from_neighbours(enumerate(rows, base or 0))
    if base is None or (widths == {2} and len(rows) <= 3):
        return None
    if widths in ({2}, {3}):
        raise InputError(
            "these rows may be edges, or the neighbours of each vertex in turn (an adjacency list); give"
            " format=edgelist or format=adjlist"
        )
    return graph_from_neighbours(enumerate(rows, base))


def _are_items(rows: list[Sequence[Any]]) -> bool:
    """Whether rows that end in a collection are a dict's items. A tuple may also be one vertex's label."""
    try:
        vertices = {row[0] for row in rows}
        if len(vertices) < len(rows):
            return False
        if not all(isinstance(row[1], tuple | frozenset) for row in rows):
            return True
        return all(vertex not in others and vertices.issuperset(others) for vertex, others in rows)
    except TypeError:
        return False


def _refuse_weighted_pairs(rows: list[Sequence[Any]]) -> None:
    if all(
        type(pair) is tuple and len(pair) == 2 and isinstance(plain(value), int | float)
        for pair, value in rows
    ) and not all(plain(value) in pair for pair, value in rows):
        raise InputError(
            "each row may be an edge and its weight, or an edge from a tuple to a number; pass"
            " dict(rows) for the first, or give format=edgelist for the second"
        )
