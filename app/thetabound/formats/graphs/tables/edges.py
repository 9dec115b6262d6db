"""Tables that list edges: two labels a row, and perhaps more columns."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from thetabound.formats.graphs.assembly import LabelledEdges, assemble, numbered
from thetabound.formats.graphs.tables.counted import Listing, declares_edges, with_counts, with_remarks
from thetabound.formats.graphs.tables.ends import column_titles
from thetabound.formats.graphs.tables.headers import is_footer, without_footer
from thetabound.formats.graphs.tables.label_signs import (
    refuse_arrows,
    refuse_split_brackets,
    with_checked_labels,
)
from thetabound.formats.graphs.tables.layout import LONG_SAMPLE_ROWS, Layout, find_layout
from thetabound.formats.graphs.tables.other_tables import refuse_listed_matrix
from thetabound.formats.source.numerals import is_number
from thetabound.formats.source.rows import SPREADSHEET_ERRORS, Row, Table, plain_name
from thetabound.formats.source.scanning import scan
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.labels import is_plain_integer
from thetabound.model.options import Options

WEIGHT_NAMES = {"weight", "weights", "value", "w"}


def edge_graph(table: Table, options: Options) -> Graph:
    """With format=edgelist, every row but a named header is an edge, and its labels stand as they are."""
    is_plain = options.format == "edgelist"
    is_guessed = not is_plain and options.columns is None
    try:
        layout = find_layout(table, options)
    except InputError:
        if is_guessed:
            # If the text was split in the wrong places, that is the cause to name.
            refuse_split_brackets(table.head, (0, 1))
            refuse_arrows([cell for row in table.head for cell in row.cells[:2]])
        raise
    body = without_footer(table.head)[layout.start :]
    if not is_plain:
        refuse_split_brackets(body, layout.ends)
    listing = _integer_listing(table, body, layout, is_guessed) or _listing(table, layout, is_guessed)
    if not is_plain:
        listing = with_checked_labels(listing, has_header=bool(layout.names))
    further_cells = [cell for row in body for place, cell in enumerate(row.cells) if place not in layout.ends]
    if further_cells and is_guessed and not layout.counts and not declares_edges(table.text):
        rows = (row.cells for row in islice(table.rows(), layout.start, LONG_SAMPLE_ROWS))
        refuse_listed_matrix(layout.names, rows, layout.ends, listing.pairs)
    if layout.counts:
        listing = with_counts(listing, layout.counts, body, forced=options.format == "counted-edgelist")
    listing = with_remarks(listing, table.text)

    notes = [*layout.warnings, *listing.warnings]
    if layout.names:
        is_weighted = any(plain_name(name) in WEIGHT_NAMES for name in layout.names)
    else:
        is_weighted = any(is_number(cell) for row in body for cell in row.cells[max(layout.ends) + 1 :])
        if further_cells and not is_weighted and layout.ends == (0, 1):
            notes.append("columns after the second were ignored")
    if layout.start == 0 and not is_plain and _first_row_is_isolated(listing, body, table):
        notes.append(f"the first row, {shown(' '.join(body[0].cells))}, was read as an edge and not a header")
    is_directed = listing.directed or any(cell.lower() == "directed" for cell in further_cells)
    graph = assemble(listing.labels, listing.pairs, notes, directed=is_directed, edge_weights=is_weighted)
    format = "counted-edgelist" if listing.counted else table.format
    return replace(graph, format=format, columns=column_titles(layout.names, layout.ends))


def _integer_listing(table: Table, body: list[Row], layout: Layout, is_guessed: bool) -> Listing | None:
    """The quick way, for lines that are all alike and start with two plain integers."""
    if not (table.text and body and layout.ends == (0, 1) and is_plain_integer(body[0].cells[0])):
        return None
    if table.separator:
        tail = rf'(?:{re.escape(table.separator)}[^\n"]*+)?+'
    elif is_guessed:
        further_columns = rf'(?:[ \t]++[^\s"\'(#{{]++){{{max(len(body[0].cells) - 2, 0)}}}'
        tail = rf"(?:[ \t]++\{{[^\n]*+|{further_columns})"
    else:
        tail = r"(?:[ \t][^\n]*+)?+"
    runs = []
    for _, item in scan(table.text, body[0].line, separator=table.separator, tail=tail):
        if not isinstance(item, str):
            runs.append(item)
        elif item[0] not in "#%" or item.startswith(SPREADSHEET_ERRORS):
            return None
    return Listing(*numbered(np.concatenate(runs))) if runs else None


def _listing(table: Table, layout: Layout, is_guessed: bool) -> Listing:
    edges, lone_vertices = LabelledEdges(), 0
    first, second = layout.ends
    header = table.head[layout.start - 1].cells if layout.names else None
    rows = _with_last_marked(islice(table.rows(), layout.start, None))
    # White space also separates the words of a label, so there the rows must be of one length.
    if is_guessed and table.format == "edgelist":
        rows = _of_one_length(rows, layout)
    for (line, cells), is_last in rows:
        if cells == header:
            continue  # Files were joined, each with its header.
        ends = [cell for cell in cells[first : first + 1] + cells[second : second + 1] if cell]
        if is_last and edges.index and is_footer(cells) and (len(ends) < 2 or "" not in cells):
            table.warnings.append(f"the last row, {shown(' '.join(cells).strip())}, was left out")
        elif len(ends) == 2:
            edges.add(ends[0], ends[1])
        elif ends and header and not (is_last and table.ends_in_mid_line):
            edges.position(ends[0])
            lone_vertices += 1
        else:
            raise InputError(f"expected two vertices; got {shown(' '.join(cells))}", line)
    labels, pairs = edges.finish(from_text=True)
    notes = (
        (f"{lone_vertices} row(s) name one vertex, which was kept without an edge",) if lone_vertices else ()
    )
    return Listing(labels, pairs, notes)


def _with_last_marked(rows: Iterator[Row]) -> Iterator[tuple[Row, bool]]:
    row = next(rows, None)
    while row:
        following = next(rows, None)
        yield row, following is None
        row = following


def _of_one_length(rows: Iterator[tuple[Row, bool]], layout: Layout) -> Iterator[tuple[Row, bool]]:
    """Refuse rows of differing lengths, unless they differ in a weight or in columns that have names."""
    widths: set[int] = set()
    has_only_weights = True
    for row, is_last in rows:
        width = len(row.cells)
        has_only_weights = has_only_weights and (width != 3 or is_number(row.cells[2]))
        if width > 1 and widths and width not in widths and not (is_last and is_footer(row.cells)):
            has_optional_weight = has_only_weights and widths | {width} == {2, 3}
            if not has_optional_weight and max(width, *widths) > len(layout.names):
                raise InputError(
                    f"this row has {width} columns and an earlier one has {min(widths)}; quote labels with"
                    " spaces, or give format=edgelist to read the first two columns, or format=adjlist or"
                    " format=metis for lists of neighbours",
                    row.line,
                )
        if width > 1:
            widths.add(width)
        yield row, is_last


def _first_row_is_isolated(listing: Listing, body: list[Row], table: Table) -> bool:
    """Whether the first row of a spreadsheet holds two words that occur nowhere else."""
    if table.format == "edgelist" or len(body) < 3 or any(map(is_number, body[0].cells)):
        return False
    pairs = listing.pairs
    return 0 < len(listing.labels) < 2 * len(pairs) and int(np.isin(pairs, pairs[:1]).sum()) == 2
