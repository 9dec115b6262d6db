"""A second file that holds vertex weights: a JSON object, or a table of labels and weights."""

import re
from typing import Any

from thetabound.formats.graphs.tables.headers import plain_name
from thetabound.formats.source.compression import decompress, is_workbook
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.json_text import parse_json
from thetabound.formats.source.numerals import is_number, number
from thetabound.formats.source.rows import TITLE_ROWS, Row, read_table
from thetabound.model.errors import InputError, shown
from thetabound.model.options import Options

_LABEL_NAMES = ("id", "vertex", "node", "label", "name")
_WEIGHT_NAMES = ("weight", "weights", "w", "value")
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2},\d{3}")


def read_weights(data: bytes, name: str | None = None) -> dict[Any, Any]:
    data, name = decompress(data, name)
    source = Source(data, Options(), name)
    if not is_workbook(data) and source.text.lstrip().startswith("{"):
        return dict(parse_json(source.text))
    rows = list(read_table(source).rows())
    start, label_column, weight_column = _layout(rows)
    weights, with_commas = {}, []
    for line, cells in rows[start:]:
        if len(cells) <= max(label_column, weight_column) or (not start and len(cells) > weight_column + 1):
            raise InputError(f"expected a vertex and its weight; got {shown(' '.join(cells))}", line)
        if (label := cells[label_column]) in weights:
            raise InputError(f"vertex {shown(label)} is given twice", line)
        weights[label] = number(cells[weight_column], line)
        if "," in cells[weight_column]:
            with_commas.append((line, cells[weight_column]))
    if with_commas and all(_THOUSANDS.fullmatch(cell) for _, cell in with_commas):
        line, cell = with_commas[0]
        raise InputError(
            f"the comma in {cell} could mark decimals or thousands; use a point, or nothing", line
        )
    if not weights:
        raise InputError("the file holds no weights")
    return weights


def _layout(rows: list[Row]) -> tuple[int, int, int]:
    """The first row of data, the column of labels and that of weights."""
    for index, (_, cells) in enumerate(rows[:TITLE_ROWS]):
        names = [plain_name(cell) for cell in cells]
        weight = next((names.index(name) for name in _WEIGHT_NAMES if name in names), None)
        if weight is not None and len(names) > 1 and not any(map(is_number, cells)):
            other = next(place for place in range(len(names)) if place != weight)
            return (
                index + 1,
                next((names.index(name) for name in _LABEL_NAMES if name in names), other),
                weight,
            )
    if rows and all(len(cells) == 3 and cells[0] in ("n", "v") for _, cells in rows):
        return 0, 1, 2
    first = rows[0].cells if rows else []
    is_header = (
        len(first) == 2 and first[1].isalpha() and first[1].lower() not in ("nan", "inf", "na", "null")
    )
    return int(is_header and not is_number(first[0])), 0, 1
