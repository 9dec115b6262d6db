"""Cytoscape's SIF: a vertex, a relation and one or more vertices on each row."""

from dataclasses import replace

from thetabound.formats.graphs.tables import column_names as words
from thetabound.formats.graphs.tables.column_contents import Column, columns_of, overlap
from thetabound.formats.graphs.tables.headers import named_header
from thetabound.formats.graphs.tables.label_signs import refuse_split_brackets
from thetabound.formats.graphs.tables.neighbour_rows import graph_from_neighbour_rows
from thetabound.formats.graphs.tables.rivals import holds_relations
from thetabound.formats.source.rows import Row, Table, plain_name
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph


def sif_graph(table: Table, *, forced: bool, is_named_so: bool) -> Graph | None:
    """None if the table is not SIF. `is_named_so` says that its file's name ends in .sif."""
    head = table.head
    names = [plain_name(cell) for cell in head[0].cells]
    has_header = len(names) > 2 and (0, 2) in (words.named_ends(names), words.paired_names(names))
    has_header = has_header and bool(words.RELATION.fullmatch(names[1]))
    if not forced and (has_header or named_header(head) or not _is_sif(head, is_named_so)):
        return None
    if not forced:
        refuse_split_brackets(head, (0, 2))
    rows = []
    for line, cells in list(table.rows())[has_header:]:
        if len(cells) == 2:
            raise InputError(
                f"expected a vertex, a relation and a vertex; got {shown(' '.join(cells))}", line
            )
        rows.append(Row(line, [cells[0], *cells[2:]]))
    return replace(graph_from_neighbour_rows(rows, check_labels=not forced), format="sif")


def _is_sif(rows: list[Row], is_named_so: bool) -> bool:
    """A table of three columns is left to the rules for edges, unless its file's name ends in .sif."""
    widths = {len(cells) for _, cells in rows}
    if 2 in widths or max(widths) < 3 or (widths == {3} and not is_named_so):
        return False
    first, middle, third, *further = columns_of([cells for _, cells in rows if len(cells) > 2])
    targets = Column([cell for _, cells in rows for cell in cells[2:]])
    for column in further:
        is_like_targets = column.kind == third.kind and (overlap(column, first) or overlap(column, third))
        is_ragged = "" in column.cells and column.kind == third.kind
        if not (is_like_targets and (third.kind == "text" or is_named_so)) and not is_ragged:
            return False
    if (
        is_named_so
        and first.kind == targets.kind
        and not overlap(middle, first)
        and not overlap(middle, targets)
    ):
        return True
    return holds_relations(first, middle, targets)
