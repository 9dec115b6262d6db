"""Where a table's data starts, after any title and header."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from thetabound.formats.graphs.tables import column_names as words
from thetabound.formats.graphs.tables.column_contents import Column, columns_of
from thetabound.formats.graphs.tables.column_names import Pair
from thetabound.formats.source.numerals import MISSING, is_number
from thetabound.formats.source.rows import TITLE_ROWS, Row, is_total, plain_name
from thetabound.model.errors import shown

_ROW_COUNT = re.compile(r"\(\d+ rows?\)|\d+ rows? in set.*|\[\d+ rows x \d+ columns\]")
_DATE_OR_TRUTH = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\b.*|true|false", re.IGNORECASE)


class Header(NamedTuple):
    """The data starts at row `start` of the table. `cells` is empty if there is no header."""

    start: int
    cells: Sequence[str] = ()
    warning: str | None = None


def named_header(
    rows: list[Row], find: Callable[[list[str]], Pair | None] = words.named_ends
) -> Header | None:
    """One of the first rows, if `find` finds the two ends in it: by default Source, Target or the like."""
    for index, (_, cells) in enumerate(rows[:TITLE_ROWS]):
        ends = find([plain_name(cell) for cell in cells])
        if ends and (find is not words.named_ends or _could_be_header(rows, index, ends)):
            return Header(index + 1, cells)
    return None


def find_header(rows: list[Row]) -> Header:
    """A header that does not name the ends is a guess, and so comes with a warning."""
    if header := named_header(rows):
        return header
    start = 0
    while start < min(TITLE_ROWS, len(rows) - 1) and _is_title(rows[start].cells, rows[start + 1 :]):
        start += 1
    first, body = rows[start].cells, [row.cells for row in rows[start + 1 :]]
    is_header = bool(body) and _is_header(first, body)
    skipped = start + is_header
    if not skipped:
        return Header(0)
    last_skipped = shown(" ".join(rows[skipped - 1].cells))
    warning = f"the edges were read from line {rows[skipped].line}, after {last_skipped}"
    return Header(skipped, first if is_header else (), f"{warning}; format=edgelist reads every line")


def is_footer(cells: Sequence[str]) -> bool:
    """Whether a last row is a sum, or the count of rows that a database or pandas prints."""
    filled = [cell for cell in cells[:3] if cell]
    is_sum = bool(filled) and is_total(filled[0]) and ("" in cells[:3] or len(cells) == 1)
    return is_sum or _ROW_COUNT.fullmatch(" ".join(cells)) is not None


def without_footer(rows: list[Row]) -> list[Row]:
    return rows[:-1] if len(rows) > 1 and is_footer(rows[-1].cells) else rows


def commented_header(text: str, first_row: Row, separator: str | None) -> list[str]:
    """The names in a comment just above the first row, as NumPy writes them, if each column has one."""
    if not 1 < first_row.line < 100 or not text:
        return []
    comment = text[:100_000].split("\n")[first_row.line - 2 :][:1]
    if not comment or not comment[0].startswith(("#", "%")):
        return []
    cells = [cell.strip().strip('"') for cell in comment[0].lstrip("#% ").split(separator)]
    return cells if len(cells) == len(first_row.cells) else []


def _could_be_header(rows: list[Row], index: int, ends: Pair) -> bool:
    """In a flow network, source and target are vertices, and turn up again."""
    header, last = rows[index].cells, rows[-1].cells
    others = {cell for row in rows if row.cells != header for cell in row.cells}
    is_prose = len(header) > len(last) + 1 and max(ends) >= len(last)
    return not is_prose and not {header[place] for place in ends} <= others


def _is_title(cells: list[str], below: list[Row]) -> bool:
    if all(map(is_number, cells)):
        return False
    if len(cells) == 1:
        return len(below[0].cells) > 1 or len(below) > 1
    # Words above numbers, with a header or more of the title still to come.
    later = below[min(TITLE_ROWS, len(below) // 2) :]
    has_numbers_below = all(is_number(cell) for row in later for cell in row.cells[:2])
    return (
        has_numbers_below and not is_number(cells[0]) and len(cells) > len(below[-1].cells) and len(below) > 1
    )


def _is_header(first: list[str], body: list[list[str]]) -> bool:
    columns = columns_of(body)
    # pandas and R put a column of row numbers first, under an empty name.
    if len(first) > 2 and not first[0] and len(body[-1]) > 2:
        return True
    if first == [str(place) for place in range(len(first))]:
        return _is_numbered_header(first, columns)
    if any(map(is_number, first)) or len(first) < 2 or len(columns) < 2:
        return False
    labels = {cell for row in body for cell in row}
    is_new = not labels & set(first[:2])
    if _differs_in_kind(first, columns, is_new) or _is_name_pair(first, labels):
        return True
    # R leaves out the name of the column that numbers the rows.
    is_short = all(len(row) == len(first) + 1 for row in body) and columns[0].counts_rows
    return is_new and (is_short or _are_column_names(first, labels))


def _is_numbered_header(first: list[str], columns: list[Column]) -> bool:
    """pandas numbers the columns that have no names. Among numbered vertices, that row is the edge 0 1."""
    if len(columns) != len(first) or len(first) < 2:
        return False
    if all(column.kind == "text" and not any(map(is_number, column.values)) for column in columns[:2]):
        return True
    return any(
        len(column.cells) > 2 and not any(value.lstrip("-").isdigit() for value in column.values)
        for column in columns[2:]
    )


def _differs_in_kind(first: list[str], columns: list[Column], is_new: bool) -> bool:
    """Whether words stand over numbers, dates or a constant. `is_new` says that the words never recur."""
    rows = len(columns[0].cells)
    has_numbers = [column.kind != "text" for column in columns[: len(first)]]
    if has_numbers[:2] == [True, True] and rows > 1:
        return True
    for place, (cell, column) in enumerate(zip(first, columns, strict=False)):
        if cell.lower() in MISSING or cell in column.values:
            continue
        if place >= 2 and has_numbers[place] and (is_new or "" not in column.cells):
            return True
        has_dates = bool(column.values) and all(map(_DATE_OR_TRUTH.fullmatch, column.values))
        is_unlike = has_numbers[place] or (has_dates and not _DATE_OR_TRUTH.fullmatch(cell))
        is_constant = column.is_constant and len(first) > 2 and "" not in column.cells
        if is_new and rows > 2 and (is_unlike or is_constant):
            return True
    return False


def _is_name_pair(first: list[str], labels: set[str]) -> bool:
    """Whether the row has a pair such as Node 1, Node 2, and no label below is of that kind."""
    names = [plain_name(cell) for cell in first]
    pair = words.paired_names(names)
    if pair is None:
        return False
    name, partner = names[pair[0]], names[pair[1]]
    plain_labels = {plain_name(label) for label in labels}
    if len(name) == 1:
        return len(labels) > 1 and not any(len(label) == 1 and label.isalpha() for label in plain_labels)
    if name[:-1] == partner[:-1]:
        # Labels such as x1, x2, y1, y2 are all of one kind too.
        are_alike = name[-1].isdigit() and all(
            re.fullmatch(rf"\D{{{len(name) - 1}}}\d+", label) for label in plain_labels
        )
        return not are_alike and not any(label.startswith(name[:-1]) for label in plain_labels)
    return not plain_labels & {name, partner}


def _are_column_names(first: list[str], labels: set[str]) -> bool:
    """Whether the first two cells are words such as user and friend, and the labels below are not."""

    def is_generic(cell: str) -> bool:
        name = plain_name(cell)
        return len(name) > 1 and any(
            kind.fullmatch(name) for kind in (words.ENTITY, words.VERTEX, words.ATTRIBUTE, words.MEASURE)
        )

    return all(map(is_generic, first[:2])) and not any(map(is_generic, labels))
