"""Tables that are adjacency matrices, with or without names on their rows and columns."""

import re

import numpy as np

from thetabound.formats.graphs.assembly import with_warning
from thetabound.formats.graphs.label_texts import typed_labels
from thetabound.formats.graphs.matrices import is_binary, is_undirected
from thetabound.formats.graphs.tables import column_names as words
from thetabound.formats.graphs.tables.headers import named_header
from thetabound.formats.graphs.tables.matrix_cells import graph_from_entries_read, read_entries
from thetabound.formats.graphs.weight_values import with_weights
from thetabound.formats.source.numerals import MISSING, is_count, is_number, number
from thetabound.formats.source.rows import HEAD_ROWS, TITLE_ROWS, Row, Table, is_total, plain_name
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph

# Rows of numbers that are wider than this, with no header, are no list of edges.
WIDEST_EDGE = 5
_SETTLE = "format=matrix or format=edgelist settles it"
# The names that R and polars give to columns that have none.
_DEFAULT_NAME = re.compile(r"(V|X|column_)\d+")


def adjacency_graph(table: Table, *, forced: bool) -> Graph | None:
    """None if the table is not a matrix. One that looks like a matrix with a fault is refused."""
    rows = table.head
    width = max(len(row.cells) for row in rows)
    if len(rows) == width == 2 and all(
        is_number(cell) and not number(cell) for row in rows for cell in row.cells
    ):
        forced = True  # As edges, this would be one self-loop listed twice.
    is_too_long = len(rows) > max(width + TITLE_ROWS, HEAD_ROWS)
    if not forced and (width < 3 or is_too_long or named_header(rows)):
        return None
    for start in range(min(TITLE_ROWS, len(rows))):
        if graph := _with_names(rows[start:], forced) or _without_header(rows[start:], table, forced):
            return graph
        if all(map(_is_entry, rows[start].cells)) or len(rows[start].cells) == width:
            break  # This row is no title.
    rows = rows[start:]
    if not forced and not _is_broken_matrix(rows):
        return None
    if len(rows) in (2, 3) and width > WIDEST_EDGE and all(map(is_count, rows[0].cells)):
        raise InputError(
            "this is a matrix that is cut short, or has an edge in each column (a 2 × m edge index), which"
            " must be transposed; format=edgelist reads an edge from each row"
        )
    odd_row = next((row for row in rows if len(row.cells) != len(rows[-1].cells)), rows[-1])
    raise InputError(
        f"this matrix is cut short, or not a square of numbers: it has {len(rows)} rows and up to {width}"
        f" columns; {_SETTLE}, and so does columns for a list of edges",
        odd_row.line,
    )


def _is_entry(cell: str) -> bool:
    return is_number(cell) or cell.lower() in MISSING


def _with_names(rows: list[Row], forced: bool) -> Graph | None:
    if len(rows) < 2:
        return None
    last = rows[-1]
    has_total = len(rows) > 2 and is_total(last.cells[0]) and last.cells[0] not in rows[0].cells
    (_, header), *body = _with_names_first(rows[:-1] if has_total else rows)
    graph = _named_on_both_sides(header, body, forced) or _named_above(header, body, forced)
    if graph and has_total:
        return with_warning(
            graph, f"line {last.line}, which starts with {shown(last.cells[0])}, was left out"
        )
    return graph


def _with_names_first(rows: list[Row]) -> list[Row]:
    """If a later column repeats the header, it holds the rows' names."""
    width = len(rows)
    if width < 4 or max(len(row.cells) for row in rows) != width or any(map(is_number, rows[0].cells)):
        return rows
    grid = [cells + [""] * (width - len(cells)) for _, cells in rows]
    header, body = grid[0], grid[1:]
    for place in range(1, width):
        if body[0][place] in header and {cells[place] for cells in body} == set(header) - {header[place]}:
            moved = ([cells[place], *cells[:place], *cells[place + 1 :]] for cells in grid)
            return [Row(row.line, cells) for row, cells in zip(rows, moved, strict=True)]
    return rows


def _named_on_both_sides(header: list[str], body: list[Row], forced: bool) -> Graph | None:
    order, names = len(body), [row.cells[0] for row in body]
    if len(set(names)) < order or len(header) < order or "" in names or _are_weights(header, names, body):
        return None
    # An empty corner is the surest sign of a matrix. R leaves the corner out altogether.
    has_empty_corner, has_no_corner = not header[0], len(header) == order
    is_wide_enough = has_empty_corner or max(len(row.cells) for row in body) > order
    if not is_wide_enough:
        return None
    places = {name: place + has_no_corner for place, name in enumerate(header)}
    columns = [places.get(name, 0) for name in names]
    if all(columns) and _only_text_beside(body, columns):
        # pandas numbers the rows and the columns of two or three edges just as it does a matrix's.
        could_be_edges = order <= 3 and names == ["0", "1", "2"][:order] and not forced
        entries = read_entries(body, columns, strict=has_empty_corner and not could_be_edges)
        if entries and could_be_edges and not (is_undirected(entries.matrix) or is_binary(entries.matrix)):
            raise InputError(
                "this may be a matrix, or edges after their row numbers; give format=matrix or columns=2,3"
            )
        if entries and (forced or has_empty_corner or _is_plausible(entries.matrix, header)):
            return graph_from_entries_read(entries, typed_labels(names))
    # The names may disagree, as when R has rewritten those of the columns.
    is_square = has_no_corner or (has_empty_corner and len(header) == order + 1)
    if is_square and (order > 2 or forced) and (entries := read_entries(body, range(1, order + 1))):
        has_default_names = all(map(_DEFAULT_NAME.fullmatch, header[-order:]))
        if forced or is_undirected(entries.matrix) or (has_default_names and is_binary(entries.matrix)):
            graph = graph_from_entries_read(entries, typed_labels(names))
            return with_warning(graph, "rows and columns have different names; the rows' were used")
    return None


def _are_weights(header: list[str], names: list[str], body: list[Row]) -> bool:
    """The first row of a symmetric matrix equals its first column, just as names on both sides would."""
    if header[1:] != names or not all(map(_is_entry, header)):
        return False
    if header[0]:
        # A sheet may number its rows and columns, with 0 in the corner.
        is_numbering = names == [str(place + 1) for place in range(len(names))]
        return not (is_numbering and all(cell in ("", "0", "1") for _, cells in body for cell in cells[1:]))
    has_empty_diagonal = not any(
        "".join(cells[place : place + 1]) for place, (_, cells) in enumerate(body, 1)
    )
    return has_empty_diagonal and not all(is_count(name.lstrip("-")) for name in names)


def _named_above(header: list[str], body: list[Row], forced: bool) -> Graph | None:
    order = len(body)
    if not len(set(header)) == order == len(header) or any(len(row.cells) > order for row in body):
        return None
    is_numbered = header in ([str(first + place) for place in range(order)] for first in (0, 1))
    entries = read_entries(body, range(order))
    if entries is None:
        return None
    is_sure = order > 2 and is_undirected(entries.matrix)
    if any(map(is_number, header)) and not is_numbered and not (is_sure and order > 3):
        return None
    is_sure = is_sure or (order > 2 and (order > 3 or not is_numbered) and is_binary(entries.matrix))
    return graph_from_entries_read(entries, typed_labels(header)) if forced or is_sure else None


def _without_header(rows: list[Row], table: Table, forced: bool) -> Graph | None:
    """A square of numbers, perhaps after a count and a row of vertex weights, or with names in front."""
    order, weights, names = len(rows), None, None
    first = rows[0].cells
    if len(first) == 1 and is_count(first[0]) and len(rows) - int(first[0]) in (1, 2):
        order = int(first[0])
        weights = rows[1] if len(rows) == order + 2 else None
        rows = rows[len(rows) - order :]
        if weights and len(weights.cells) != order:
            return None
    widths = {len(row.cells) for row in rows}
    if widths == {order + 1} and len({row.cells[0] for row in rows}) == order:
        names = [row.cells[0] for row in rows]
    elif widths != {order} and not (
        max(widths, default=0) <= order == table.cells_on(rows[0].line if rows else 1) and not first[0]
    ):
        return None  # Only a matrix with an empty diagonal may lack cells at the ends of its rows.
    if order < 3 and not forced:
        return None
    # One stray cell among zeros and ones is a fault in a matrix.
    has_one_stray = order > 3 and sum(cell not in ("0", "1") for row in rows for cell in row.cells) == 1
    first_column = 1 if names else 0
    entries = read_entries(rows, range(first_column, first_column + order), strict=forced or has_one_stray)
    if entries is None:
        return None
    if names and any(map(is_number, names)) and not (forced or is_undirected(entries.matrix)):
        return None
    if not (forced or _looks_like_adjacency(entries.matrix)):
        if order > WIDEST_EDGE:
            raise InputError(f"this square table is not symmetric and has no zero diagonal; {_SETTLE}")
        table.warnings.append(f"this square table was read as a list of edges; {_SETTLE}")
        return None
    graph = graph_from_entries_read(entries, typed_labels(names) if names else None)
    if weights:
        return with_weights(
            graph, {place: number(cell, weights.line) for place, cell in enumerate(weights.cells)}
        )
    return graph


def _is_broken_matrix(rows: list[Row]) -> bool:
    """Whether rows that are no square still look more like a matrix than like edges."""
    width = max(len(row.cells) for row in rows)
    header, body = rows[0].cells, rows[1:]
    has_header = not any(map(is_number, header))
    fewest_numbers = min((sum(map(is_number, row.cells)) for row in body), default=0)
    is_nearly_square = width > 3 and abs(len(body) - width) <= 2 and fewest_numbers >= width - 1
    if is_nearly_square and has_header and len(header) > 1 and ("" in header or len(header) < width):
        # A few edges with their row numbers and weights are nearly square too.
        names = [plain_name(cell) for cell in header]
        return not words.MEASURE.fullmatch(names[-1]) and not names[1].startswith("unnamed")
    if len(header) > 1 and not header[0] and all(map(_is_entry, header)) and not is_count(header[1]):
        return True
    if body and len(header) > 2 and [row.cells[0] for row in body] == header[1 : len(rows)]:
        # The rows are named like the first columns.
        has_only_numbers = all(is_number(cell) for row in body for cell in row.cells[1:])
        is_numbered_table = header[1:] == ["0", "1", "2"][: len(header) - 1] and not has_only_numbers
        return not is_numbered_table and (not header[0] or (len(body) > 1 and has_only_numbers))
    cells = [cell for row in (body if has_header else rows) for cell in row.cells]
    if not cells or not all(map(is_number, cells)):
        bits = sum(cell in ("0", "1") for cell in cells)
        return width > 3 and len(rows) == width and bits >= len(cells) - 2
    return (width > WIDEST_EDGE and is_number(header[0])) or (set(cells) == {"0", "1"} and len(rows) > 1)


def _only_text_beside(body: list[Row], columns: list[int]) -> bool:
    """A further column of notes is harmless, but one of numbers means that rows are missing."""
    used = {0, *columns}
    return not any(
        is_number(cell) for row in body for place, cell in enumerate(row.cells) if place not in used
    )


def _is_plausible(matrix: Floats, header: list[str]) -> bool:
    return len(matrix) > 2 and (is_undirected(matrix) or is_binary(matrix) or not is_number(header[0]))


def _looks_like_adjacency(matrix: Floats) -> bool:
    """Three edges with weights are square too, so a small table must show more signs."""
    if is_undirected(matrix) or is_binary(matrix):
        return True
    return len(matrix) > 3 and (np.array_equal(matrix, matrix.T) or not matrix.diagonal().any())
