"""Python values in labelled columns, and perhaps labelled rows: edges, or an adjacency matrix."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thetabound.formats.graphs.assembly import with_warning
from thetabound.formats.graphs.matrices import (
    MISSING_ENTRIES,
    graph_from_entries,
    graph_from_matrix,
    is_binary,
    is_undirected,
)
from thetabound.formats.graphs.objects.edge_rows import graph_from_edge_rows
from thetabound.formats.graphs.objects.neighbours import checked_label, is_missing
from thetabound.formats.graphs.objects.numpy_arrays import graph_from_array
from thetabound.formats.graphs.tables import column_names as words
from thetabound.formats.source.numerals import EXACT_INTEGERS
from thetabound.formats.source.rows import plain_name
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.options import Options

# A column is a list, or an array of numbers.
Cells = Sequence[Any] | NDArray[Any]


def graph_from_labelled_table(
    names: Sequence[Any],
    index: Sequence[Any] | None,
    columns: Sequence[Cells],
    options: Options,
    *,
    is_pivot: bool = False,
) -> Graph:
    """`names` label the columns and `index` the rows. `is_pivot` says that both are known to be vertices."""
    if not is_pivot and index is not None and _is_numbering(index):
        index = None
    has_names = not _is_numbering(names)
    says_edges = bool(options.columns or words.named_ends([plain_name(str(name)) for name in names]))
    says_edges = says_edges or (options.format == "edgelist" and len(names) <= 3)
    if not says_edges and (graph := _as_matrix(names, index, columns, options, is_pivot)):
        return replace(graph, format=graph.format or "matrix")
    if len(columns) < 2:
        raise InputError(f"a table of edges needs two columns; this one has {len(columns)}")
    header = [str(name) for name in names] if has_names or (options.columns and 0 in options.columns) else []
    return graph_from_edge_rows(header, list(zip(*map(_with_whole_numbers, columns), strict=True)), options)


def _is_numbering(labels: Sequence[Any]) -> bool:
    """Whether these are the labels 0, 1, 2 and so on, which pandas gives where there are none."""
    return all(str(label) == str(place) for place, label in enumerate(labels))


def _as_matrix(
    names: Sequence[Any],
    index: Sequence[Any] | None,
    columns: Sequence[Cells],
    options: Options,
    is_pivot: bool,
) -> Graph | None:
    height = len(columns[0]) if columns else 0
    if (
        index is None
        and len(names) == height + 1 > 2
        and set(map(str, columns[0])) == set(map(str, names[1:]))
    ):
        # The rows' labels are in the first column.
        names, index, columns, is_pivot = names[1:], _with_whole_numbers(columns[0]), columns[1:], True
    is_square = len(names) == height
    shared = set(map(str, names)) & set(map(str, range(height) if index is None else index))
    is_by_label = is_pivot or (
        is_square and len(shared) == height and (index is not None or not _is_numbering(names))
    )
    is_by_label = is_by_label or (index is not None and bool(shared) and not _is_numbering(names))
    if not (is_square or is_by_label) or (matrix := _numbers(columns, height)) is None:
        return None
    missing = np.isnan(matrix)
    matrix[missing] = 0
    if is_by_label:
        graph = _aligned_by_label(names, range(height) if index is None else index, matrix, options)
    elif _is_numbering(names) and index is None:
        graph = graph_from_array(matrix, options)
    elif (
        options.format == "matrix" or is_undirected(matrix) or (index is None and _is_plainly_matrix(matrix))
    ):
        graph = graph_from_matrix(matrix, _distinct(names if index is None else index))
        if index is not None and not _is_numbering(names):
            graph = with_warning(graph, "rows and columns have different names; the rows' were used")
    elif height > 3:
        raise InputError(
            "the rows and the columns of this square table have different labels; give format=matrix,"
            " or columns for edges"
        )
    else:
        return None
    return with_warning(graph, MISSING_ENTRIES) if missing.any() else graph


def _is_plainly_matrix(matrix: Floats) -> bool:
    if len(matrix) > 3:
        return is_binary(matrix) or not matrix.diagonal().any() or np.array_equal(matrix, matrix.T)
    return len(matrix) == 3 and (is_binary(matrix) or np.array_equal(matrix, matrix.T))


def _aligned_by_label(names: Sequence[Any], index: Sequence[Any], matrix: Floats, options: Options) -> Graph:
    """Labels that print alike are one vertex, since pandas reads a header as text and an index as numbers."""
    row_labels, column_labels = _distinct(index), _distinct(names)
    vertices = {str(label): label for label in row_labels}
    shared = sum(str(label) in vertices for label in column_labels)
    if not shared and vertices:
        if matrix.shape[0] == matrix.shape[1] and options.format == "matrix":
            return graph_from_matrix(matrix, row_labels)
        raise InputError(
            "the rows and the columns of this matrix have no label in common; for a bipartite graph pass"
            " its edges, such as frame.stack()"
        )
    for label in column_labels:
        vertices.setdefault(str(label), label)
    position = {text: place for place, text in enumerate(vertices)}
    column_positions = np.array([position[str(label)] for label in column_labels], dtype=np.int64)
    rows, columns = np.nonzero(matrix)
    graph = graph_from_entries(
        list(vertices.values()), rows, column_positions[columns], matrix[rows, columns]
    )
    if shared < len(vertices):
        return with_warning(
            graph, "the rows and the columns have some different labels, and were matched by label"
        )
    return graph


def _distinct(values: Sequence[Any]) -> list[Hashable]:
    labels = [checked_label(value, "the matrix") for value in values]
    seen = set()
    for label in labels:
        if str(label) in seen or label in seen:
            raise InputError(f"the matrix has the label {shown(label)} twice")
        seen.update([str(label), label])
    return labels


def _numbers(columns: Sequence[Cells], height: int) -> Floats | None:
    """The matrix, with NaN for what is missing, or None if some cell is no number."""
    matrix = np.empty((height, len(columns)))
    for place, column in enumerate(columns):
        if not isinstance(column, np.ndarray):
            if not all(isinstance(cell, Real | np.bool_) or is_missing(cell) for cell in column):
                return None
            column = [np.nan if is_missing(cell) else max(min(cell, 1e300), -1e300) for cell in column]
        matrix[:, place] = column
    return matrix


def _with_whole_numbers(column: Cells) -> Sequence[Any]:
    """A column of integers becomes floats as soon as it holds a missing value, or stands beside weights."""
    cells = column.tolist() if isinstance(column, np.ndarray) else column
    if all(
        type(cell) is float and (cell != cell or (cell.is_integer() and abs(cell) < EXACT_INTEGERS))
        for cell in cells
    ):
        return [int(cell) if cell == cell else None for cell in cells]
    return cells
