"""Where a list of edges starts, and which columns hold its ends."""

import re
from typing import NamedTuple

from thetabound.formats.source.numerals import is_number
from thetabound.formats.source.rows import TITLE_ROWS, Row
from thetabound.model.errors import shown

_FILLER = r"(?:node|vertex|id|name|label)*"
_END_NAMES = [
    (re.compile(_FILLER + first + _FILLER), re.compile(_FILLER + second + _FILLER))
    for first, second in [
        ("source", "target"),
        ("from", "to"),
        ("(?:src|source)", "(?:dst|dest|destination|tgt)"),
    ]
]
# These could be labels too, so they are a header only if nothing else is named like them.
_WEAK_PAIRS = [{"start", "end"}, {"head", "tail"}, {"origin", "destination"}, {"parent", "child"}, {"u", "v"}]


class Layout(NamedTuple):
    """The edges start at row `start` of the table. `names` is the header, in plain lower case."""

    start: int
    columns: tuple[int, int] = (0, 1)
    names: tuple[str, ...] = ()
    warning: str | None = None


def plain_name(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.lower())


def is_total(cell: str) -> bool:
    return plain_name(cell) in ("total", "totals", "sum", "grandtotal")


def named_columns(rows: list[Row]) -> Layout | None:
    """The layout under a header such as Source, Target, if one is among the first rows."""
    for index, (_, cells) in enumerate(rows[:TITLE_ROWS]):
        names = tuple(map(plain_name, cells))
        for patterns in _END_NAMES:
            places = [[place for place, name in enumerate(names) if end.fullmatch(name)] for end in patterns]
            if all(places) and _could_be_header(rows, index, (places[0][0], places[1][0])):
                return Layout(index + 1, (places[0][0], places[1][0]), names)
    return None


def find_layout(rows: list[Row]) -> Layout:
    if layout := named_columns(rows):
        return layout
    last = rows[-1].cells
    start = 0
    while start < min(TITLE_ROWS, len(rows) - 1) and _is_title(rows[start].cells, rows[start + 1 :]):
        start += 1
    first, body = rows[start].cells, rows[start + 1 :]
    # pandas and R put a column of row numbers first, under an empty name.
    columns = (1, 2) if len(first) > 2 and not first[0] and len(last) > 2 else (0, 1)
    is_header = bool(body) and (
        columns == (1, 2) or _differs_in_kind(first, body) or _is_name_pair(first, body)
    )
    skipped = rows[: start + is_header]
    if not skipped:
        return Layout(0)
    note = (
        f"the edges were read from line {rows[len(skipped)].line}, after {shown(' '.join(skipped[-1].cells))}"
    )
    names = tuple(map(plain_name, first)) if is_header else ()
    return Layout(len(skipped), columns, names, f"{note}; format=edgelist reads every line")


def _could_be_header(rows: list[Row], index: int, columns: tuple[int, int]) -> bool:
    """In a flow network, source and target are vertices, and turn up again."""
    header = rows[index].cells
    others = {
        cell for row in (*rows[:index], *rows[index + 1 :]) if row.cells != header for cell in row.cells
    }
    prose = len(header) > len(rows[-1].cells) + 1 and not all(rows[-1].cells[place:] for place in columns)
    return not prose and not {header[place] for place in columns} <= others


def _is_title(cells: list[str], below: list[Row]) -> bool:
    if all(map(is_number, cells)):
        return False
    if len(cells) == 1:
        return len(below[0].cells) > 1 or len(below) > 1
    # Words above numbers, with a header or more of the title still to come.
    numbers = below[min(TITLE_ROWS, len(below) // 2) :]
    numeric = all(is_number(cell) for row in numbers for cell in row.cells[:2])
    return numeric and not is_number(cells[0]) and len(cells) > len(below[-1].cells) and len(below) > 1


def _differs_in_kind(first: list[str], body: list[Row]) -> bool:
    """Whether a row with no number stands over a column of numbers."""
    if any(map(is_number, first)):
        return False
    numeric = [
        all(is_number("".join(row.cells[place : place + 1])) for row in body) for place in range(len(first))
    ]
    return (numeric[:2] == [True, True] and len(body) > 1) or any(numeric[2:])


def _is_name_pair(first: list[str], body: list[Row]) -> bool:
    """Whether the row is a pair such as Node 1, Node 2, and no label below is of that kind."""
    names = [plain_name(cell) for cell in first[:2]]
    labels = {plain_name(cell) for row in body for cell in row.cells[:2]}
    if len(names) < 2:
        return False
    stem = names[0][:-1]
    if (stem and [stem + "1", stem + "2"] == names) or (len(stem) > 1 and [stem + "a", stem + "b"] == names):
        return not any(label.startswith(stem) for label in labels)
    letters = len(names[0]) == 1 and all(len(label) == 1 and label.isalpha() for label in labels)
    return set(names) in _WEAK_PAIRS and not labels & set(names) and not letters
