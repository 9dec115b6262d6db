"""A second file that holds vertex weights: a JSON object, or a table of labels and weights."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from thetabound.formats.source.compression import is_workbook
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.json_text import parse_json
from thetabound.formats.source.numerals import MISSING, is_number, number
from thetabound.formats.source.rows import TITLE_ROWS, Row, is_total, plain_name, read_table
from thetabound.formats.source.spreadsheet_numbers import (
    could_be_thousands,
    decimal_mark,
    is_spreadsheet_number,
    plain_number,
)
from thetabound.formats.source.streams import file_content, is_file
from thetabound.model.errors import InputError, shown
from thetabound.model.options import Options

_LABEL_NAMES = ("id", "vertex", "node", "label", "name")
_WEIGHT_NAMES = ("weight", "weights", "w", "value")


class _Columns(NamedTuple):
    """The data starts at row `start`, and no row of it has more than `width` cells."""

    start: int
    label: int
    weight: int
    width: int


def with_weight_file_read(given: dict[str, Any]) -> dict[str, Any]:
    """Options from Python, with the content of a file in place of its path as `weights`.

    Options from a request never come here, so a client cannot name a file on the server.
    """
    weights = given.get("weights")
    is_json = isinstance(weights, str) and weights.lstrip().startswith(("{", "["))
    if is_json or not is_file(weights):
        return given
    try:
        return given | {"weights": read_weights(*file_content(weights))}
    except InputError as error:
        raise type(error)(f"weights: {error}") from None


def read_weights(data: bytes, name: str | None = None) -> dict[Any, Any]:
    source = Source.unpacked(data, Options(), name)
    if not is_workbook(source.data) and source.text.lstrip().startswith("{"):
        return dict(parse_json(source.text))
    rows = list(read_table(source).rows())
    columns = _columns(rows)
    cells: dict[str, tuple[int, str]] = {}
    for line, row in rows[columns.start :]:
        if not max(columns.label, columns.weight) < len(row) <= columns.width:
            advice = "; quote a number that has a comma in it" if len(row) > columns.width else ""
            raise InputError(f"expected a vertex and its weight; got {shown(' '.join(row))}{advice}", line)
        label = row[columns.label]
        if not label and line == rows[-1].line:
            # A sum is left out later, where the graph is known.
            label = next(filter(is_total, row), "Total")
        if label in cells:
            raise InputError(f"vertex {shown(label)} is given twice", line)
        cells[label] = line, row[columns.weight]
    if not cells:
        raise InputError("the file holds no weights")
    return _numbers(cells)


def _numbers(cells: Mapping[str, tuple[int, str]]) -> dict[str, int | float]:
    mark = decimal_mark(cell for _, cell in cells.values())
    with_commas = [(line, cell) for line, cell in cells.values() if "," in cell]
    if mark is None and with_commas:
        unclear = [(line, cell) for line, cell in with_commas if could_be_thousands(cell)]
        if unclear:
            line, cell = unclear[0]
            raise InputError(
                f"the comma in {cell} could mark decimals or thousands; use a point, or nothing", line
            )
    return {label: number(plain_number(cell, mark), line) for label, (line, cell) in cells.items()}


def _columns(rows: list[Row]) -> _Columns:
    for index, (_, cells) in enumerate(rows[:TITLE_ROWS]):
        names = [plain_name(cell) for cell in cells]
        weight = next((names.index(name) for name in _WEIGHT_NAMES if name in names), None)
        if weight is not None and len(names) > 1 and not any(map(is_number, cells)):
            # pandas writes its row numbers first, under no name.
            others = [place for place, name in enumerate(names) if place != weight]
            first_other = next((place for place in others if names[place]), others[0])
            label = next((names.index(name) for name in _LABEL_NAMES if name in names), first_other)
            body = [row.cells for row in rows[index + 1 :]]
            has_row_numbers = all(
                len(row) == len(names) + 1 and row[0] == str(place) for place, row in enumerate(body, 1)
            )
            if has_row_numbers and body and not all(map(is_number, body[0])):
                return _Columns(index + 1, label + 1, weight + 1, len(names) + 1)  # R's write.table.
            return _Columns(index + 1, label, weight, len(names))
    if rows and all(len(cells) == 3 and cells[0] in ("n", "v") for _, cells in rows):
        return _Columns(0, 1, 2, 3)
    start = 0
    while start < min(TITLE_ROWS, len(rows) - 1) and _is_title(rows[start].cells, rows[start + 1].cells):
        start += 1
    has_header = bool(rows) and len(rows[start].cells) == 2 and _is_header(rows[start].cells)
    return _Columns(start + has_header, 0, 1, 2)


def _is_title(cells: list[str], below: list[str]) -> bool:
    """One word above the data is more likely a vertex whose weight is missing."""
    return len(cells) != 2 and _is_header(cells) and (" " in " ".join(cells) or _is_header(below))


def _is_header(cells: list[str]) -> bool:
    if cells == ["", "0"]:
        return True  # pandas writes this above a Series that has no name.
    last = cells[-1].lower()
    is_word = last[:1].isalpha() and last not in MISSING and last not in ("inf", "n/a")
    return is_word and not any(map(is_spreadsheet_number, cells))
