"""Tables that are adjacency matrices, with or without names on their rows and columns."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thetabound.formats.graphs.label_texts import typed_labels
from thetabound.formats.graphs.matrices import graph_from_matrix
from thetabound.formats.graphs.tables.headers import is_total, named_columns
from thetabound.formats.graphs.weight_values import with_weights
from thetabound.formats.source.doubles import doubles
from thetabound.formats.source.numerals import is_count, is_number, number
from thetabound.formats.source.rows import HEAD_ROWS, TITLE_ROWS, Row, Table
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph

# Rows of numbers that are wider than this, with no header, are no list of edges.
WIDEST_EDGE = 5
_TRUTH = {"true": "1", "false": "0", "": "0"}
_SETTLE = "format=matrix or format=edgelist settles it"


def adjacency_graph(table: Table, *, forced: bool) -> Graph | None:
    """None if the table is not a matrix. One that looks like a matrix with a fault is refused."""
    rows = table.head
    width = max(len(row.cells) for row in rows)
    if not forced and (width < 3 or named_columns(rows) or len(rows) > max(width + TITLE_ROWS, HEAD_ROWS)):
        return None
    for start in range(min(TITLE_ROWS, len(rows))):
        if graph := _with_names(rows[start:], forced) or _bare(rows[start:], table, forced):
            return graph
        if all(map(is_number, rows[start].cells)) or len(rows[start].cells) == width:
            break
    rows = rows[start:]
    odd = next((row for row in rows if len(row.cells) != len(rows[-1].cells)), rows[-1])
    if forced or _is_broken_matrix(rows):
        size = f"{len(rows)} rows and up to {width} columns"
        raise InputError(
            f"this matrix is cut short, or not a square of numbers: it has {size}; {_SETTLE}", odd.line
        )
    return None


def _with_names(rows: list[Row], forced: bool) -> Graph | None:
    if len(rows) < 2:
        return None
    last = rows[-1]
    has_total = len(rows) > 2 and is_total(last.cells[0]) and last.cells[0] not in rows[0].cells
    (_, header), *body = _with_names_first(rows[:-1] if has_total else rows)
    graph = _named_on_both_sides(header, body, forced) or _named_above(header, body, forced)
    if graph and has_total:
        return _noted(graph, f"line {last.line}, which starts with {shown(last.cells[0])}, was left out")
    return graph


def _with_names_first(rows: list[Row]) -> list[Row]:
    """If a later column repeats the header, it holds the rows' names."""
    width = len(rows)
    if width < 4 or max(len(row.cells) for row in rows) != width or any(map(is_number, rows[0].cells)):
        return rows
    header, *body = grid = [cells + [""] * (width - len(cells)) for _, cells in rows]
    for place in range(1, width):
        if body[0][place] in header and {cells[place] for cells in body} == set(header) - {header[place]}:
            moved = ([cells[place], *cells[:place], *cells[place + 1 :]] for cells in grid)
            return [Row(row.line, cells) for row, cells in zip(rows, moved, strict=True)]
    return rows


def _named_on_both_sides(header: list[str], body: list[Row], forced: bool) -> Graph | None:
    order, names = len(body), [row.cells[0] for row in body]
    if len(set(names)) < order or len(header) < order:
        return None
    # An empty corner is the surest sign of a matrix. R leaves the corner out altogether.
    empty_corner, no_corner = not header[0], len(header) == order
    places = {name: place + no_corner for place, name in enumerate(header)}
    columns = [places.get(name, 0) for name in names]
    wide = empty_corner or max(len(row.cells) for row in body) > order
    if all(columns) and wide and _only_text_beside(body, columns):
        matrix = _numbers(body, columns, strict=empty_corner)
        if matrix is not None and (forced or empty_corner or _is_plausible(matrix, header)):
            return graph_from_matrix(matrix, typed_labels(names))
    # The names may disagree, as when R has rewritten those of the columns.
    if empty_corner and len(header) == order + 1 and order > 2:
        matrix = _numbers(body, range(1, order + 1))
        if matrix is not None and (forced or _is_mirrored(matrix)):
            graph = graph_from_matrix(matrix, typed_labels(names))
            return _noted(graph, "rows and columns have different names; the rows' were used")
    return None


def _named_above(header: list[str], body: list[Row], forced: bool) -> Graph | None:
    order = len(body)
    if not len(set(header)) == order == len(header) or any(len(row.cells) != order for row in body):
        return None
    numbered = header in ([str(first + place) for place in range(order)] for first in (0, 1))
    matrix = _numbers(body, range(order))
    if matrix is None or (any(map(is_number, header)) and not numbered):
        return None
    is_sure = order > 2 and (_is_mirrored(matrix) or (not numbered and np.isin(matrix, (0, 1)).all()))
    return graph_from_matrix(matrix, typed_labels(header)) if forced or is_sure else None


def _noted(graph: Graph, warning: str) -> Graph:
    return replace(graph, warnings=(*graph.warnings, warning))


def _bare(rows: list[Row], table: Table, forced: bool) -> Graph | None:
    """A square of numbers, perhaps after a count and a row of vertex weights, or with names in front."""
    order, weights, labels = len(rows), None, None
    if len(first := rows[0].cells) == 1 and is_count(first[0]) and order - int(first[0]) in (1, 2):
        order = int(first[0])
        weights, rows = rows[1] if len(rows) == order + 2 else None, rows[len(rows) - order :]
        if weights and len(weights.cells) != order:
            return None
    widths = {len(row.cells) for row in rows}
    if widths == {order + 1} and not any(is_number(row.cells[0]) for row in rows):
        labels = [row.cells[0] for row in rows]
    elif widths != {order}:
        return None
    # One stray cell among zeros and ones is a fault in a matrix.
    nearly_binary = order > 3 and sum(cell not in ("0", "1") for row in rows for cell in row.cells) == 1
    matrix = _numbers(rows, range(bool(labels), order + bool(labels)), strict=forced or nearly_binary)
    if matrix is None or (labels and len(set(labels)) < order) or (order < 3 and not forced):
        return None
    if not (forced or _looks_like_adjacency(matrix)):
        if order > WIDEST_EDGE:
            raise InputError(f"this square table is not symmetric and has no zero diagonal; {_SETTLE}")
        table.warnings.append(f"this square table was read as a list of edges; {_SETTLE}")
        return None
    graph = graph_from_matrix(matrix, labels and typed_labels(labels))
    if weights:
        return with_weights(
            graph, {place: number(cell, weights.line) for place, cell in enumerate(weights.cells)}
        )
    return graph


def _is_broken_matrix(rows: list[Row]) -> bool:
    """Whether rows that are no square still look more like a matrix than like edges."""
    width = max(len(row.cells) for row in rows)
    header, body = rows[0].cells, rows[1:]
    numbers = [sum(map(is_number, row.cells)) for row in body]
    nearly_square = width > 3 and abs(len(body) - width) <= 2 and min(numbers, default=0) >= width - 1
    if nearly_square and not any(map(is_number, header)) and ("" in header or len(header) < width):
        return True
    if body and len(header) > 2 and [row.cells[0] for row in body] == header[1 : len(rows)]:
        return not header[0] or (
            len(body) > 1 and all(is_number(cell) for row in body for cell in row.cells[1:])
        )
    cells = [cell for row in (body if not any(map(is_number, header)) else rows) for cell in row.cells]
    if not cells or not all(map(is_number, cells)):
        return (
            width > 3 and len(rows) == width and sum(cell in ("0", "1") for cell in cells) >= len(cells) - 2
        )
    return (width > WIDEST_EDGE and is_number(header[0])) or (set(cells) == {"0", "1"} and len(rows) > 1)


def _only_text_beside(body: list[Row], columns: list[int]) -> bool:
    """A further column of notes is harmless, but one of numbers means that rows are missing."""
    used = {0, *columns}
    return not any(
        is_number(cell) for row in body for place, cell in enumerate(row.cells) if place not in used
    )


def _is_plausible(matrix: Floats, header: list[str]) -> bool:
    return len(matrix) > 2 and (_is_mirrored(matrix) or not is_number(header[0]))


def _looks_like_adjacency(matrix: Floats) -> bool:
    """Three edges with weights are square too, so a small table must show more signs."""
    if _is_mirrored(matrix) or np.isin(matrix, (0, 1)).all():
        return True
    return len(matrix) > 3 and (np.array_equal(matrix, matrix.T) or not matrix.diagonal().any())


def _is_mirrored(matrix: Floats) -> bool:
    return np.array_equal(matrix, matrix.T) and not matrix.diagonal().any()


def _numbers(rows: list[Row], columns: Sequence[int], *, strict: bool = False) -> Floats | None:
    """An empty cell is zero. A cell that is no number is an error if `strict`, and else gives None."""
    matrix = np.empty((len(rows), len(columns)))
    for values, (line, cells) in zip(matrix, rows, strict=True):
        chosen = [cells[place] if place < len(cells) else "" for place in columns]
        try:
            values[:] = doubles([_TRUTH.get(cell.lower(), cell) for cell in chosen], line)
        except InputError:
            if strict:
                raise
            return None
    return matrix
