"""NumPy arrays: an adjacency matrix, or edges in the rows or in the columns."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thetabound.formats.graphs.assembly import assemble, numbered
from thetabound.formats.graphs.matrices import graph_from_matrix, is_binary
from thetabound.formats.graphs.objects.edge_rows import graph_from_edge_rows
from thetabound.formats.source.numerals import EXACT_INTEGERS
from thetabound.model.errors import InputError
from thetabound.model.graph import Graph
from thetabound.model.options import Options


def graph_from_array(array: NDArray[Any], options: Options) -> Graph:
    """A square of numbers is a matrix. Two or three columns are edges, and so are two rows."""
    if isinstance(array, np.ma.MaskedArray):
        array = _unmasked(array)
    array = np.asarray(array)
    if array.dtype.kind == "S":
        array = np.char.decode(array, "utf-8", "replace")
    if array.dtype.names and array.ndim == 1 and len(array.dtype.names) > 1:
        return graph_from_edge_rows(array.dtype.names, array.tolist(), options)
    if array.ndim != 2 or array.dtype.kind not in "iufUO" or options.format == "matrix" or array.shape[1] < 2:
        return _as_matrix(array)
    rows, columns = array.shape
    if options.columns or (options.format == "edgelist" and columns <= 3):
        return _as_edges(array, options)
    if rows == columns and array.dtype.kind in "iuf":
        _refuse_small_square(array)
        return _as_matrix(array)
    is_bits = array.dtype.kind in "iuf" and rows > 1 and is_binary(array)
    if columns == 2 and not (is_bits and array.dtype.kind == "f"):
        return _as_edges(array, options)
    if rows == 2 and not is_bits and (columns > 3 or _is_edge_index(array)):
        return replace(_as_edges(array.T, options), columns=None)
    if columns == 3 and not is_bits:
        return _as_edges(array, options)
    raise InputError(
        f"an adjacency matrix must be square and hold numbers, and this array is {rows} × {columns};"
        " edges are"
        " given as m × 2, m × 3 or 2 × m, or with columns"
    )


def _as_matrix(array: NDArray[Any]) -> Graph:
    return replace(graph_from_matrix(array), format="matrix")


def _unmasked(array: Any) -> Any:
    """A masked entry of a matrix is no edge."""
    is_matrix = array.ndim == 2 and array.shape[0] == array.shape[1] and array.dtype.kind in "biuf"
    if not is_matrix and np.ma.is_masked(array):
        raise InputError("this array of edges has masked entries; remove their rows with np.ma.compress_rows")
    return array.filled(0) if is_matrix else array.data


def _refuse_small_square(array: NDArray[Any]) -> None:
    """Two edges, or three with weights, are square too."""
    order = len(array)
    if order > 3 or is_binary(array) or not _are_whole(array[:, :2]) or not array.diagonal().any():
        return
    is_symmetric = np.array_equal(array, array.T)
    if not is_symmetric or (order == 2 and array.dtype.kind != "f"):
        raise InputError(
            f"a {order} × {order} array may be {order} edges or a matrix;"
            " give format=edgelist or format=matrix"
        )


def _is_edge_index(array: NDArray[Any]) -> bool:
    """Whether a 2 × 3 array has an edge in each column, and not two edges with weights."""
    if array.dtype.kind == "f" and not _are_whole(array):
        return False
    first, second = array.tolist()
    loops_by_rows = first[0] == first[1] or second[0] == second[1]
    loops_by_columns = any(u == v for u, v in zip(first, second, strict=True))
    if loops_by_rows == loops_by_columns:
        raise InputError(
            "a 2 × 3 array may be two edges with weights, or three edges in its columns; give"
            " format=edgelist for the first, or transpose it for the second"
        )
    return bool(loops_by_rows)


def _as_edges(array: NDArray[Any], options: Options) -> Graph:
    if array.dtype.kind == "f":
        # np.loadtxt gives floats, and so does a column of weights beside the ends.
        columns = [column.astype(np.int64) if _are_whole(column) else column for column in array.T]
        graph = graph_from_edge_rows(
            (), list(zip(*(column.tolist() for column in columns), strict=True)), options
        )
        if any(isinstance(label, float) for label in graph.labels):
            raise InputError(
                "an adjacency matrix must be square, and the ends of edges must be whole numbers"
            )
        return graph
    is_ordinary = array.dtype.kind in "iu" and array.size and _are_whole(array)
    if is_ordinary and array.shape[1] == 2 and options.columns is None:
        return replace(assemble(*numbered(array.astype(np.int64))), format="edgelist", columns=(1, 2))
    return graph_from_edge_rows((), array.tolist(), options)


def _are_whole(array: NDArray[Any]) -> bool:
    """Whether all entries are integers, and small enough for a double to tell them apart."""
    values = array.astype(np.float64)
    return bool((np.abs(values) < EXACT_INTEGERS).all() and (values == np.floor(values)).all())
