"""The layout of a table of edges: where its data starts, its header, and the columns with the ends."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from thetabound.formats.graphs.tables import column_names as words
from thetabound.formats.graphs.tables.column_contents import Column, columns_of, overlap
from thetabound.formats.graphs.tables.column_names import Pair
from thetabound.formats.graphs.tables.counted import declares_edges, opening_counts
from thetabound.formats.graphs.tables.ends import Rows, column_numbers, find_ends, given_ends
from thetabound.formats.graphs.tables.headers import (
    Header,
    commented_header,
    find_header,
    named_header,
    without_footer,
)
from thetabound.formats.graphs.tables.other_tables import refuse_other_tables
from thetabound.formats.graphs.tables.rivals import find_rival
from thetabound.formats.source.numerals import is_number
from thetabound.formats.source.rows import Row, Table, plain_name
from thetabound.model.errors import InputError
from thetabound.model.options import Options

# The first rows of a sorted table may all be about one vertex. So a doubt is judged again on this many.
LONG_SAMPLE_ROWS = 20_000


class Layout(NamedTuple):
    """The edges start at row `start`, after any `counts`. `names` has a name for each column, or is empty."""

    start: int
    ends: Pair
    names: Sequence[str]
    counts: list[Row]
    warnings: list[str]


def find_layout(table: Table, options: Options) -> Layout:
    head = without_footer(table.head)
    header = _header(head, options)
    warnings = [header.warning] if header.warning else []
    body = head[header.start :]
    if not body:
        raise InputError("the file is cut short: it has a header and no edges", head[-1].line)
    is_plain = options.format == "edgelist"
    first_two = options.columns is None or column_numbers(options.columns) == [1, 2]
    if first_two and not is_plain and not header.cells and (counts := opening_counts(body)):
        return Layout(header.start + len(counts), (0, 1), (), counts, warnings)
    if options.format == "counted-edgelist":
        raise InputError("expected the numbers of vertices and edges", head[0].line)

    rows = [row.cells for row in body]
    comment = commented_header(table.text, body[0], table.separator)
    if options.columns:
        is_numbered = bool(column_numbers(options.columns))
        names = _aligned(header.cells, rows, must_know=not is_numbered)
        ends = given_ends(options.columns, names or comment, max(map(len, [names, *rows])))
    elif is_plain or declares_edges(table.text):
        names = _aligned(header.cells, rows, must_know=False)
        ends = words.named_ends([plain_name(name) for name in names]) or (0, 1)
    else:
        names, ends = _judged(table, header, comment, rows)
        if ends != (0, 1) and not words.named_ends([plain_name(name) for name in names]):
            warnings.append(f"the edges were read from columns {ends[0] + 1} and {ends[1] + 1}")
    return Layout(header.start, ends, names, [], warnings)


def _header(head: list[Row], options: Options) -> Header:
    if options.columns and not column_numbers(options.columns):
        wanted = {
            plain_name(str(column)) for column in options.columns if not column_numbers((column, column))
        }
        if header := named_header(head, lambda names: (0, 1) if wanted <= set(names) else None):
            return header
    if options.format == "edgelist":
        return named_header(head) or Header(0)
    return find_header(head)


def _judged(table: Table, header: Header, comment: list[str], rows: Rows) -> tuple[Sequence[str], Pair]:
    """The names and the ends. The first rows settle the usual case, and more are read for any other."""
    is_spaced = table.format == "edgelist"
    try:
        names, ends = _judged_on(rows, header, comment, is_spaced)
        if ends == (0, 1) or names:
            return names, ends
    except InputError:
        pass
    sample = islice(table.rows(), header.start, header.start + LONG_SAMPLE_ROWS)
    return _judged_on([row.cells for row in without_footer(list(sample))], header, comment, is_spaced)


def _judged_on(rows: Rows, header: Header, comment: list[str], is_spaced: bool) -> tuple[Sequence[str], Pair]:
    names = _aligned(header.cells, rows, must_know=True)
    # Where white space separates the cells, a label of several words pushes a word past the first two.
    suspect = slice(2, None) if is_spaced else slice(-1, None)
    if names and all(len(row) > len(names) + 1 and not all(map(is_number, row[suspect])) for row in rows):
        raise InputError(
            f"the header has {len(names)} cells and the rows have more; quote labels with spaces, or give"
            " columns by number"
        )
    if ends := words.named_ends([plain_name(name) for name in names]):
        return names, ends
    # A comment may be prose, so it is taken for a header only if it starts with an id or settles a doubt.
    if comment and not names:
        first_name = plain_name(comment[0])
        if find_rival(columns_of(rows)) or words.EDGE_ID.fullmatch(first_name):
            return (), find_ends(comment, rows)
    ends = find_ends(names, rows)
    refuse_other_tables(names, rows, ends)
    return names, ends


def _aligned(header: Sequence[str], rows: Rows, *, must_know: bool) -> Sequence[str]:
    """The header, with an empty name in front if the rows start with a name of their own, as R writes them.

    Rows that are one cell longer than the header may also end in a weight that has no name.
    """
    if not header or max(map(len, rows)) != len(header) + 1:
        return header
    is_usual = 2 * sum(len(row) > len(header) for row in rows) >= len(rows)
    has_row_names = _starts_with_row_names(columns_of(rows)) if is_usual and len(header) > 1 else False
    if has_row_names is None and must_know:
        raise InputError(
            "the rows are one cell longer than the header: they may start with a row name, as R's write.table"
            " puts it, or end in a value with no name; give columns by number,"
            " such as columns=2,3 or columns=1,2"
        )
    return ["", *header] if has_row_names else header


def _starts_with_row_names(columns: list[Column]) -> bool | None:
    """None if the cells do not tell."""
    first, second, third = columns[:3]
    if not first.is_distinct:
        return False
    if second.kind == "text":
        if overlap(first, second) or (first.kind == "text" and third.kind != "text" and len(columns) == 3):
            return False
        return True if third.kind == "text" and (first.kind == "integer" or overlap(second, third)) else None
    if third.kind != second.kind:
        return False if len(columns) == 3 or not first.counts_rows else None
    if first.kind == "text":
        return True if first.counts_rows else None
    rival = find_rival(columns)
    if rival and rival.columns == (1, 2):
        return True
    # Row numbers go up, even after some rows were dropped.
    goes_up = first.cells == sorted(first.cells, key=lambda cell: (len(cell), cell))
    return None if goes_up or not overlap(first, second) else False
