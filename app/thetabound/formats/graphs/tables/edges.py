"""Tables that list edges: two labels a row, and perhaps more columns."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from thetabound.formats.graphs.assembly import LabelledEdges, assemble, numbered
from thetabound.formats.graphs.tables.counted import Listing, opening_counts, with_counts, with_remarks
from thetabound.formats.graphs.tables.headers import Layout, find_layout, is_total, named_columns
from thetabound.formats.source.numerals import is_number
from thetabound.formats.source.rows import Row, Table
from thetabound.formats.source.scanning import scan
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.labels import is_plain_integer

_WEIGHT_NAMES = {"weight", "weights", "value", "w"}


def edge_graph(table: Table, reading: str | None) -> Graph:
    """A `reading` of "edgelist" takes every row but a named header for an edge."""
    head, literal = table.head, reading == "edgelist"
    layout = (named_columns(head) or Layout(0)) if literal else find_layout(head)
    counts = [] if literal or layout.names else opening_counts(head[layout.start :])
    if reading == "counted-edgelist" and not counts:
        raise InputError("expected the numbers of vertices and edges", head[0].line)
    start = layout.start + len(counts)
    body = head[start:]
    if layout.names and not body:
        raise InputError("the file is cut short: it has a header and no edges", head[-1].line)
    listing = _integer_listing(table, body, layout, literal) or _listing(table, start, layout, literal)
    if counts:
        listing = with_counts(listing, counts, body, forced=reading == "counted-edgelist")
    listing = with_remarks(listing, table.text)
    notes = [*([layout.warning] if layout.warning else []), *listing.warnings]
    extra = [cell for row in body for place, cell in enumerate(row.cells) if place not in layout.columns]
    weighted = bool(_WEIGHT_NAMES & set(layout.names)) or (not layout.names and any(map(is_number, extra)))
    if extra and not weighted and not layout.names:
        notes.append("columns after the second were ignored")
    if start == 0 and not literal and _is_lonely(listing, body, table):
        notes.append(f"the first row, {shown(' '.join(body[0].cells))}, was read as an edge and not a header")
    directed = listing.directed or any(cell.lower() == "directed" for cell in extra)
    graph = assemble(listing.labels, listing.pairs, notes, directed=directed, edge_weights=weighted)
    return replace(graph, format="counted-edgelist") if listing.counted else graph


def _integer_listing(table: Table, body: list[Row], layout: Layout, literal: bool) -> Listing | None:
    """The quick way, for lines that are all alike and start with two plain integers."""
    if not (table.text and body and layout.columns == (0, 1) and is_plain_integer(body[0].cells[0])):
        return None
    if table.separator:
        more = rf'\{table.separator}[^\n"]*+' if table.separator in ",;|" else r'\t[^\n"]*+'
        tail = f"(?:{more})?+"
    else:
        columns = rf'(?:[ \t]++[^\s"\'(#{{]++){{{max(len(body[0].cells) - 2, 0)}}}'
        tail = r"(?:[ \t][^\n]*+)?+" if literal else rf"(?:[ \t]++\{{[^\n]*+|{columns})"
    runs = []
    for _, item in scan(table.text, body[0].line, separator=table.separator, tail=tail):
        if not isinstance(item, str):
            runs.append(item)
        elif item[0] not in "#%":
            return None
    return Listing(*numbered(np.concatenate(runs))) if runs else None


def _listing(table: Table, start: int, layout: Layout, literal: bool) -> Listing:
    edges, alone = LabelledEdges(), 0
    first, second = layout.columns
    header = table.head[start - 1].cells if layout.names else None
    for (line, cells), is_last in _checked_rows(table, start, uniform=not (literal or layout.names)):
        if cells == header:
            continue
        ends = [cell for cell in cells[first : first + 1] + cells[second : second + 1] if cell]
        if is_last and len(ends) == 1 and is_total(ends[0]):
            table.warnings.append(f"the last row, {shown(ends[0])}, was left out")
        elif len(ends) == 2:
            edges.add(ends[0], ends[1])
        elif ends and header and not (is_last and table.ends_in_mid_line):
            edges.position(ends[0])
            alone += 1
        else:
            raise InputError(f"expected two vertices; got {shown(' '.join(cells))}", line)
    labels, pairs = edges.finish(from_text=True)
    notes = (f"{alone} row(s) name one vertex, which was kept without an edge",) if alone else ()
    return Listing(labels, pairs, notes)


def _checked_rows(table: Table, start: int, *, uniform: bool) -> Iterator[tuple[Row, bool]]:
    """Each row, and whether it is the last. Ragged words may be neighbour lists, or labels with spaces."""
    rows = islice(table.rows(), start, None)
    row, widths, weighted = next(rows, None), set[int](), True
    while row:
        following = next(rows, None)
        width = len(row.cells)
        weighted = weighted and (width != 3 or is_number(row.cells[2]))
        optional_weight = weighted and widths | {width} == {2, 3}
        if (
            uniform
            and table.format == "edgelist"
            and width > 1
            and widths
            and width not in widths
            and not optional_weight
        ):
            raise InputError(
                f"this row has {width} columns and an earlier one has {min(widths)}; quote labels with"
                " spaces, or give format=edgelist to read the first two columns, or format=metis",
                row.line,
            )
        widths.add(width)
        yield row, following is None
        row = following


def _is_lonely(listing: Listing, body: list[Row], table: Table) -> bool:
    """Whether the first row of a spreadsheet holds two words that occur nowhere else."""
    if table.format == "edgelist" or len(body) < 3 or any(map(is_number, body[0].cells)):
        return False
    pairs = listing.pairs
    return len(listing.labels) < 2 * len(pairs) and int(np.isin(pairs, pairs[0]).sum()) == 2
