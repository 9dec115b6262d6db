"""A matrix as a spreadsheet saves it: perhaps under a title, and with names on its rows and columns."""

import re

import numpy as np

from thetabound.formats.quadratic.labelled_parts import Labelled
from thetabound.formats.source.doubles import doubles
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.numerals import MISSING
from thetabound.formats.source.rows import (
    TITLE_ROWS,
    Row,
    find_separator,
    is_workbook_source,
    read_table,
    text_table,
)
from thetabound.formats.source.spreadsheet_numbers import (
    could_be_thousands,
    decimal_mark,
    is_spreadsheet_number,
    plain_number,
)
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError

# Anything but what a plainly written number has.
_MARKS_OF_A_SHEET = re.compile(r"[^-+0-9.eE]")


def read_matrix_table(source: Source, *, further_lines: int = 0) -> Labelled:
    """The table should be square but for `further_lines` rows or columns, which tells names from data."""
    table = read_table(source) if is_workbook_source(source) else text_table(source, _separator(source))
    rows = _without_margin(list(table.rows()))
    source.warnings.extend(table.warnings)
    end = len(rows)
    while end > max(len(rows) - TITLE_ROWS, 1) and not any(map(_looks_numeric, rows[end - 1].cells)):
        end -= 1
    if end < len(rows):
        source.warnings.append(f"the text from line {rows[end].line} on was left out")
    start = 0
    while start < min(TITLE_ROWS, end - 1) and _is_text(rows[start].cells, rows[end - 1].cells):
        start += 1
    header = rows[start - 1].cells if start else None
    body = rows[start:end]
    if not body:
        raise InputError("expected rows of numbers")
    if _is_header_of_numbers(body, further_lines):
        header, body = body[0].cells, body[1:]

    width = len(body[0].cells)
    has_empty_corner = header is not None and len(header) == width and not header[0]
    has_no_corner = (
        header is not None and len(header) == width - 1 and 0 <= width - 1 - len(body) <= further_lines
    )
    has_row_names = has_empty_corner or has_no_corner or not any(_looks_numeric(row.cells[0]) for row in body)
    if (
        header is not None
        and len(header) == width
        and [row.cells[0] for row in body] == header[1 : len(body) + 1]
    ):
        has_row_names = True
    first_column = 1 if has_row_names and width > 1 else 0
    values = _values(body, first_column, table.separator)
    count = values.shape[1]
    column_names = header[-count:] if header and count <= len(header) <= count + first_column else None
    return Labelled(values, [row.cells[0] for row in body] if first_column else None, column_names)


def _separator(source: Source) -> str | None:
    """That of the line with the most numbers, which is neither a title nor a note."""
    lines = [line[:1000] for line in source.head]
    has_corner = source.text.lstrip("\n").startswith("\t")
    if not has_corner and all(re.fullmatch(r"[-+0-9.eE \t]*", line) for line in lines):
        return None  # Among bare numbers, a tab means no more than a space.
    fullest = max(reversed(lines), key=lambda line: len(re.findall(r"[0-9][0-9.eE+-]*", line)), default="")
    return find_separator(source, [fullest])


def _without_margin(rows: list[Row]) -> list[Row]:
    margin = min(
        (next((place for place, cell in enumerate(cells) if cell), 0) for _, cells in rows), default=0
    )
    return [Row(line, cells[margin:]) for line, cells in rows] if margin else rows


def _looks_numeric(cell: str) -> bool:
    """A cell that is not finite counts too, so that it is reported and not taken for a name."""
    return is_spreadsheet_number(cell) or cell.lower().lstrip("+-") in ("nan", "inf", "infinity")


def _is_text(cells: list[str], last_row: list[str]) -> bool:
    """Whether a row is a title or a header. A title such as "Prices, 2024" is shorter than the data."""
    if cells[0] and re.fullmatch(r"[-+0-9.,;\s]+", "".join(cells)):
        return False
    if not any(map(_looks_numeric, cells)):
        return True
    if not cells[0]:
        return bool(last_row[0])  # An empty corner, and then the columns' names or numbers.
    is_word = not _looks_numeric(cells[0]) and cells[0].lower() not in MISSING
    return is_word and (
        len(cells) != len(last_row) or (_looks_numeric(last_row[0]) and not _looks_numeric(cells[-1]))
    )


def _is_header_of_numbers(rows: list[Row], further_lines: int) -> bool:
    """pandas numbers the columns that have no names, and a sheet may number both its rows and its columns."""
    first, body = rows[0].cells, rows[1:]
    if not body:
        return False
    names = [row.cells[0] for row in body]
    if first == names and len(body[0].cells) == len(first) + 1:
        return True
    if not _looks_numeric(first[0]) and first[1:] == names:
        return True
    is_numbering = first == [str(place) for place in range(len(first))]
    return is_numbering and len(body) - len(first) in (-further_lines, further_lines)


def _values(body: list[Row], first_column: int, separator: str | None) -> Floats:
    width = len(body[0].cells)
    for line, cells in body:
        if len(cells) != width:
            raise InputError(
                f"the matrix is ragged: this row has length {len(cells) - first_column},"
                f" not {width - first_column}",
                line,
            )
    rows = [Row(line, cells[first_column:]) for line, cells in body]
    if any(_MARKS_OF_A_SHEET.search("".join(cells)) for _, cells in rows):
        rows = _with_plain_numbers(rows, separator)
    return np.array([doubles(cells, line) for line, cells in rows])


def _with_plain_numbers(rows: list[Row], separator: str | None) -> list[Row]:
    """A comma such as that in 1,200 marks decimals, unless other cells show that a point does."""
    mark = decimal_mark(cell for _, cells in rows for cell in cells)
    # Where commas also separate the cells, they are unlikely to mark decimals.
    for line, cells in rows if mark is None and separator == "," else ():
        if unclear := next(filter(could_be_thousands, cells), None):
            raise InputError(
                f"the comma in {unclear} could mark decimals or thousands; use a point, or nothing", line
            )
    return [Row(line, [plain_number(cell, mark) for cell in cells]) for line, cells in rows]
