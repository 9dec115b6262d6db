"""Tables that have two columns of labels, and yet are no lists of edges. Each is refused by name."""

from collections.abc import Iterable, Sequence

import numpy as np

from thetabound.formats.graphs.tables import column_names as words
from thetabound.formats.graphs.tables.column_contents import Column, columns_of, overlap, simple_share
from thetabound.formats.graphs.tables.column_names import Pair
from thetabound.formats.graphs.tables.rivals import FEW_ROWS
from thetabound.formats.source.numerals import is_number, number
from thetabound.formats.source.rows import plain_name
from thetabound.model.arrays import Ints
from thetabound.model.errors import InputError
from thetabound.model.graph import Graph

_BITS = {"0", "1", "0.0", "1.0", "true", "false"}
_PRESENCE = ("connected", "adjacent", "edge", "link", "linked", "exists", "isedge", "hasedge", "present")


def refuse_other_tables(
    header: Sequence[str], rows: Sequence[Sequence[str]], ends: Pair, *, could_be_nodes: bool = True
) -> None:
    """For a table whose `ends` were guessed, and not named by its header or by the caller."""
    columns = columns_of(rows)
    if max(ends) >= len(columns):
        return
    names = [plain_name(cell) for cell in header]
    first, second = columns[ends[0]], columns[ends[1]]
    later = columns[max(ends) + 1 :]
    option = "format=edgelist or columns=1,2" if ends == (0, 1) else f"columns={ends[0] + 1},{ends[1] + 1}"
    advice = f"{option} reads it as a list of edges"
    if words.paired_names(names) == ends:
        return
    if _is_rectangular_matrix(names, columns, ends):
        raise InputError(
            f"this looks like a matrix that is not square, so it is no adjacency matrix; {advice}"
        )
    if _is_edge_index(rows, first, second):
        raise InputError(
            "this may be two edges, or an edge in each column (a 2 × m edge index); transpose it,"
            f" or {advice}"
        )
    if _lists_more_vertices(rows, first, second, later):
        raise InputError(
            "the later columns hold vertices too, as in an adjacency list or a list of hyperedges;"
            f" format=adjlist reads each row as a vertex and its neighbours, and {advice}"
        )
    if could_be_nodes and _is_table_of_nodes(names[ends[0] :], first, second):
        raise InputError(
            f"this looks like a table of nodes, with a row for each vertex and no edges; {advice}"
        )


def _is_rectangular_matrix(names: list[str], columns: list[Column], ends: Pair) -> bool:
    if len(columns) < 3 or len(columns[0].cells) < 2 or any(column.kind == "text" for column in columns[1:]):
        return False
    has_row_names = columns[0].kind == "text" and columns[0].is_distinct
    holds_bits = all({value.lower() for value in column.values} <= _BITS for column in columns[1:])
    if has_row_names:
        return holds_bits or (ends[0] == 1 and len(columns) > 3)
    return holds_bits and bool(names) and len(columns[0].cells) >= FEW_ROWS and not columns[1].is_constant


def _is_edge_index(rows: Sequence[Sequence[str]], first: Column, second: Column) -> bool:
    """Whether two rows of whole numbers read as well by columns, as they do in PyTorch Geometric."""
    if len(rows) != 2 or not len(rows[0]) == len(rows[1]) > 2:
        return False
    if any(column.kind != "integer" for column in columns_of(rows)):
        return False
    by_columns = simple_share(Column(list(rows[0])), Column(list(rows[1])))
    return len(rows[0]) > 5 or (by_columns == 1 and (len(rows[0]) > 3 or simple_share(first, second) < 1))


def _lists_more_vertices(
    rows: Sequence[Sequence[str]], first: Column, second: Column, later: list[Column]
) -> bool:
    if not later or later[0].kind != second.kind or second.kind == "real":
        return False
    if second.kind == "integer":
        # Weights look like vertices, so among numbers it takes rows of differing lengths too.
        widths = {len(row) for row in rows}
        if len(widths) == 1 or (max(widths) == 3 and not first.is_distinct):
            return False
    vertices = first.values | second.values
    cells = [(u, v, w) for u, v, w in zip(first.cells, second.cells, later[0].cells, strict=True) if w]
    further_vertices = sum(w in vertices and w not in (u, v) for u, v, w in cells)
    return (2 if second.kind == "integer" else 4) * further_vertices > len(cells)


def _is_table_of_nodes(names: list[str], first: Column, second: Column) -> bool:
    """Whether each row names a new vertex, and then says something about it."""
    if not first.is_distinct:
        return False
    if second.kind == "real" and first.kind != "real":
        # 2.0 may still be the vertex 2.
        return any(is_number(value) and number(value) % 1 for value in second.values)
    if len(names) > 1 and words.VERTEX.fullmatch(names[0]) and words.ATTRIBUTE.fullmatch(names[1]):
        return True
    are_unlike = first.kind != second.kind and not overlap(first, second)
    return are_unlike and len(first.cells) >= FEW_ROWS and not second.is_constant


def refuse_listed_matrix(
    header: Sequence[str], rows: Iterable[Sequence[str]], ends: Pair, pairs: Ints
) -> None:
    """Refuse a matrix that is listed entry by entry, in which a zero says that there is no edge.

    `pairs` holds the ends of all the rows, as positions.
    """
    names = [plain_name(cell) for cell in header]
    presence = next(
        (place for place, name in enumerate(names) if name in _PRESENCE and place > max(ends)), None
    )
    if presence is None and not _lists_every_pair(pairs):
        return
    says_edge = set()
    for row in rows:
        if len(row) > max(ends) and row[ends[0]] != row[ends[1]]:
            says_edge.add(_says_edge(row[presence or max(ends) + 1 :]))
        if len(says_edge) == 2:
            raise InputError(
                "this looks like a matrix listed entry by entry,"
                " where a zero or a missing value means no edge;"
                f" remove those rows, or give columns={ends[0] + 1},{ends[1] + 1} to read every row as an"
                " edge"
            )


def _says_edge(cells: Sequence[str]) -> bool:
    """Whether the first number or truth value among these cells is there, and is not zero or false."""
    for cell in cells:
        if is_number(cell):
            return number(cell) != 0
        if cell.lower() in ("true", "false", "yes", "no"):
            return cell.lower() in ("true", "yes")
    return False


def _lists_every_pair(pairs: Ints) -> bool:
    """Whether the rows hold every pair of vertices, or every pair of one from each side."""
    order = int(pairs.max(initial=0)) + 1
    if order < 3 or len(pairs) < order:
        return False
    left, right = (int(np.count_nonzero(np.bincount(pairs[:, side]))) for side in (0, 1))
    if min(left, right) > 1 and left * right == len(pairs):
        return True
    every_pair = order * (order - 1) // 2
    return len(pairs) >= every_pair and len(Graph.from_pairs(range(order), pairs).edges) == every_pair
