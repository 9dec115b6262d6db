"""The sheets of an .xlsx workbook, as rows of text."""

import io
import warnings
import zipfile
from typing import Any, NamedTuple

from thetabound.formats.source import limits
from thetabound.model.errors import InputError

# A cell takes about this many bytes once it is read, so the limit on bytes bounds the cells too.
_CELL_BYTES = 16


class Sheet(NamedTuple):
    """`rows` holds the rows that are not blank, each after its number, without the empty margin."""

    title: str
    rows: list[tuple[int, list[str]]]


def workbook_sheets(data: bytes) -> list[Sheet]:
    """The sheets that are not empty. Those with one column, such as a cover sheet, come last."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.BYTES.check(sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [Sheet(sheet.title, rows) for sheet in book.worksheets if (rows := _rows(sheet))]
    except InputError:
        raise
    except Exception:  # openpyxl has no error of its own for a damaged file.
        raise InputError("the workbook is damaged or cut short, or it declares XML entities") from None
    if not sheets:
        raise InputError("the workbook is empty")
    return sorted(sheets, key=_has_one_column)


def _has_one_column(sheet: Sheet) -> bool:
    return all(sum(map(bool, cells)) == 1 for _, cells in sheet.rows)


def _rows(sheet: Any) -> list[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # A sheet's claim about its size is often wrong.
    rows, cost, most = [], 0, limits.BYTES.value()
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cost += _CELL_BYTES * (len(values) + 1)
        if cost > most:
            limits.BYTES.check(cost)
        cells = [_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((line, cells))
    margin = min((next(place for place, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    return [(line, cells[margin:]) for line, cells in rows]


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value).strip()
