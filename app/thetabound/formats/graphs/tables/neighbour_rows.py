"""Tables whose rows each give a vertex and its neighbours: adjacency lists."""

import re
from collections.abc import Iterable
from dataclasses import replace

from thetabound.formats.graphs.assembly import LabelledEdges, assemble_neighbours
from thetabound.formats.graphs.tables import column_names as words
from thetabound.formats.graphs.tables.counted import Listing
from thetabound.formats.graphs.tables.headers import named_header
from thetabound.formats.graphs.tables.label_signs import refuse_split_brackets, with_checked_labels
from thetabound.formats.source.numerals import is_count, is_number
from thetabound.formats.source.rows import HEAD_ROWS, Row, Table, plain_name
from thetabound.model.errors import InputError
from thetabound.model.graph import Graph

_AS_EDGES = "format=edgelist reads the first two columns as edges"
_NETWORKX_COMMENT = re.compile(r"#.*\n# GMT \w{3} \w{3} ")
_IN_A_LIST = re.compile(r"""\s*[,;|]\s*""")


def adjacency_list_graph(table: Table, *, forced: bool, is_named_so: bool) -> Graph | None:
    """None if the table is no adjacency list. `is_named_so` says that its file's name ends in .adjlist."""
    head = table.head
    is_from_networkx = _NETWORKX_COMMENT.match(table.text) is not None
    is_declared = forced or is_from_networkx or _names_neighbours(head[0])
    if not is_declared and named_header(head):
        return None
    sample, has_list_cells = _list_rows(head, is_declared)
    if not (is_declared or has_list_cells or _could_be_lists(sample, table, is_named_so)):
        return None
    rows, has_list_cells = _list_rows(list(table.rows()), is_declared)
    is_sure = is_declared or has_list_cells
    if not is_sure and not (_could_be_lists(rows, table, is_named_so) and _are_lists(rows, is_named_so)):
        return None
    if forced:
        return graph_from_neighbour_rows(rows)
    if is_from_networkx and not _has_one_row_each(rows):
        raise InputError(
            "this looks like an adjacency list from networkx, but not every vertex has one row; it may be cut"
            " short, be a multiline list, or have spaces in its labels; format=adjlist reads it as it stands"
        )
    _refuse_counts(rows)
    refuse_split_brackets(rows[:HEAD_ROWS], (0, 1))
    notes = (
        []
        if is_declared or is_named_so
        else [f"each row was read as a vertex and its neighbours; {_AS_EDGES}"]
    )
    return graph_from_neighbour_rows(rows, notes, check_labels=True)


def graph_from_neighbour_rows(
    rows: list[Row], warnings: Iterable[str] = (), *, check_labels: bool = False
) -> Graph:
    edges = LabelledEdges()
    for line, cells in rows:
        if not cells[0]:
            raise InputError("the row lacks its vertex", line)
        edges.position(cells[0])
    for _, cells in rows:
        for neighbour in filter(None, cells[1:]):
            edges.add(cells[0], neighbour)
    listing = Listing(*edges.finish(from_text=True), tuple(warnings))
    if check_labels:
        listing = with_checked_labels(listing, has_header=False)
    return replace(assemble_neighbours(listing.labels, listing.pairs, listing.warnings), format="adjlist")


def _refuse_counts(rows: list[Row]) -> None:
    """Some lists have a line of counts on top, or each vertex's degree before its neighbours."""
    advice = "remove the counts, or give format=adjlist to read them as vertices"
    if len(rows) < 3:
        return
    line, first = rows[0]
    if (
        len(first) <= 2
        and first[0] == str(len(rows) - 1)
        and not any(first[0] in row.cells for row in rows[1:])
    ):
        raise InputError(
            f"this adjacency list seems to start with the number of its vertices; {advice}", line
        )
    if all(cells[1:2] == [str(len(cells) - 2)] for _, cells in rows):
        raise InputError(
            f"each row of this adjacency list seems to count its neighbours first; {advice}", line
        )


def _has_one_row_each(rows: list[Row]) -> bool:
    vertices = {cells[0] for _, cells in rows}
    return len(vertices) == len(rows) and all(vertices.issuperset(cells) for _, cells in rows)


def _names_neighbours(row: Row) -> bool:
    return len(row.cells) == 2 and bool(words.NEIGHBOURS.fullmatch(plain_name(row.cells[1])))


def _list_rows(rows: list[Row], is_declared: bool) -> tuple[list[Row], bool]:
    """The rows without a header, and whether a second cell such as "b, c" was split into its vertices."""
    if any(len(cells) > 2 for _, cells in rows):
        return rows, False
    vertices = {cells[0] for _, cells in rows}
    if len(vertices) < len(rows) and not is_declared:
        return rows, False
    split = [Row(line, [cells[0], *_items("".join(cells[1:]), vertices)]) for line, cells in rows]
    several = [cells for _, cells in split if len(cells) > 2]
    # An edge between the vertex 0 and the pair (0, 1) is no list, since a vertex is not its own neighbour.
    lists = sum(vertices.issuperset(cells) and cells[0] not in cells[1:] for cells in several)
    has_list_cells = 2 * lists > len(several)
    if not has_list_cells and not is_declared:
        return rows, False
    first_is_alone = set(split[0].cells).isdisjoint(cell for _, cells in split[1:] for cell in cells)
    has_header = _names_neighbours(rows[0]) or (has_list_cells and first_is_alone and len(split[0].cells) > 1)
    return split[has_header:], has_list_cells


def _items(cell: str, vertices: set[str]) -> list[str]:
    if cell in vertices:
        return [cell]
    inside = cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()", "{}") else cell
    items = _IN_A_LIST.split(inside)
    if len(items) == 1 and vertices.intersection(inside.split()):
        items = inside.split()
    return [item.strip("'\"") for item in items if item]


def _could_be_lists(rows: list[Row], table: Table, is_named_so: bool) -> bool:
    """In any part of an adjacency list, each vertex has one row, and no row repeats a neighbour."""
    if not rows or len({cells[0] for _, cells in rows}) < len(rows):
        return False
    widths = {len(cells) for _, cells in rows}
    if widths == {2} or (max(widths) == 1 and not is_named_so):
        return False
    # Among edges, a lone vertex at the end may be an edge cut short, and a lone number on top a count.
    starts_with_count = len(rows[0].cells) == 1 and is_count(rows[0].cells[0])
    if max(widths) == 2 and not is_named_so and (table.ends_in_mid_line or starts_with_count):
        return False
    for _, cells in rows:
        neighbours = [cell for cell in cells[1:] if cell]
        if len(set(neighbours)) < len(neighbours) or not cells[0]:
            return False
        if any(is_number(cell) and not is_count(cell) for cell in neighbours):
            return False
    return len(widths) > 1 or is_named_so or _is_mirrored(rows, only_among_rows=True)


def _are_lists(rows: list[Row], is_named_so: bool) -> bool:
    """Whether the whole table reads as lists, and not as edges with further columns."""
    vertices = {cells[0] for _, cells in rows}
    neighbours = {cell for _, cells in rows for cell in cells[1:] if cell}
    widths = {len(cells) for _, cells in rows}
    if is_named_so or (len(rows) > 2 and _is_mirrored(rows, only_among_rows=False)):
        return True
    is_numbered = all(map(is_count, neighbours))
    if is_numbered and not all(map(is_count, vertices)):
        return False  # A title, or a matrix with names.
    if neighbours <= vertices:
        return len(widths) > 1 and not (is_numbered and widths == {2, 3})
    # A list may leave out the vertices that have no neighbour still to name.
    first_row_recurs = any(cell in vertices for cell in rows[0].cells[1:])
    mostly_vertices = 2 * len(neighbours & vertices) >= len(neighbours)
    later = {cell for _, cells in rows for cell in cells[2:]}
    return (
        max(widths) > 3
        and len(widths) > 2
        and first_row_recurs
        and mostly_vertices
        and bool(later & vertices)
    )


def _is_mirrored(rows: list[Row], *, only_among_rows: bool) -> bool:
    """Whether each vertex is listed by all that it lists. In a sample, some have no row."""
    lists = {cells[0]: set(cells[1:]) - {""} for _, cells in rows}
    return all(
        vertex in lists[other] and other != vertex if other in lists else only_among_rows
        for vertex, others in lists.items()
        for other in others
    )
