"""Which two columns of a table hold the ends of its edges.

The first two do, unless the header names others or the cells speak against them. Then the table is read in
the one way that accounts for it, or is refused with both readings named.
"""

from collections.abc import Sequence

from thetabound.formats.graphs.tables import column_names as words
from thetabound.formats.graphs.tables.column_contents import (
    Column,
    columns_of,
)
from thetabound.formats.graphs.tables.column_names import Pair
from thetabound.formats.graphs.tables.rivals import Rival, find_rival
from thetabound.formats.source.rows import plain_name
from thetabound.model.errors import InputError, shown

Rows = Sequence[Sequence[str]]


def find_ends(header: Sequence[str], rows: Rows) -> Pair:
    """The places of the two columns, from a header (which may be empty) and a sample of the rows.

    >>> find_ends([], [["1", "ash", "elm"], ["2", "elm", "oak"]])
    (1, 2)
    """
    names = [plain_name(cell) for cell in header]
    if named := words.named_ends(names):
        return named
    columns = columns_of(rows)
    # pandas and R put the row numbers first, under no name.
    skipped = 0
    while len(columns) - skipped > 2 and names[skipped:] and words.ROW_NUMBERS.fullmatch(names[skipped]):
        skipped += 1
    names, columns = names[skipped : len(columns)], columns[skipped:]
    if len(columns) < 2:
        return 0, 1
    paired = words.paired_names(names)
    if paired == (0, 1):
        return skipped, skipped + 1
    rival = _named_rival(names, columns, paired) or find_rival(columns, names)
    if rival is None:
        return skipped, skipped + 1
    first, second = (skipped + place for place in rival.columns)
    if rival.is_sure or rival.columns == paired:
        return first, second
    raise InputError(
        f"the edges may be in columns {skipped + 1} and {skipped + 2} or in columns {first + 1} and"
        f" {second + 1}, since {rival.reason}; give columns={skipped + 1},{skipped + 2} or"
        f" columns={first + 1},{second + 1}"
    )


def given_ends(given: tuple[str | int, str | int], header: Sequence[str], width: int) -> Pair:
    """The places of the columns that the option `columns` names, or numbers from 1."""
    texts = [str(column).strip() for column in given]
    numbers = column_numbers(given)
    if numbers and max(numbers) <= width:
        first, second = numbers[0] - 1, numbers[1] - 1
    else:
        first, second = (_place_of(text, header, width) for text in texts)
    if first == second:
        raise InputError("columns must be two different columns")
    return first, second


def column_titles(header: Sequence[str], ends: Pair) -> tuple[str | int, str | int]:
    """The two columns as the option `columns` would give them: by name if they have names, or by number."""
    if max(ends) < len(header) and all(header[place] and not header[place].isdigit() for place in ends):
        return header[ends[0]], header[ends[1]]
    return ends[0] + 1, ends[1] + 1


def column_numbers(given: tuple[str | int, str | int]) -> list[int]:
    """The two columns as numbers from 1, or nothing if they are not both such numbers."""
    texts = [str(column).strip() for column in given]
    are_numbers = all(text.isascii() and text.isdigit() and len(text) < 10 and int(text) for text in texts)
    return [int(text) for text in texts] if are_numbers else []


def _place_of(name: str, header: Sequence[str], width: int) -> int:
    places = [place for place, cell in enumerate(header) if cell == name]
    places = places or [
        place for place, cell in enumerate(header) if plain_name(cell) == plain_name(name) != ""
    ]
    if len(places) > 1:
        raise InputError(f"columns names {shown(name)}, and the table has two such columns; give numbers")
    if places:
        return places[0]
    if name.isascii() and name.isdigit() and len(name) < 10 and 1 <= int(name) <= width:
        return int(name) - 1
    known = f"its columns are {', '.join(map(shown, header[:12]))}" if header else "no header was found"
    raise InputError(
        f"columns names {shown(name)}, which is no column of this table; {known}, and they are numbered"
        f" from 1 to {width}"
    )


def _named_rival(names: list[str], columns: list[Column], paired: Pair | None) -> Rival | None:
    """Two columns with names such as node1 and node2, if the columns before them are not the ends."""
    if paired is None or any(columns[place].kind == "real" for place in paired):
        return None
    others = [place for place in (0, 1) if place not in paired]
    if paired[0] == 0 or all(_is_no_vertex(names[place], columns[place]) for place in others):
        return Rival(paired, "their names are a pair")
    return None


def _is_no_vertex(name: str, column: Column) -> bool:
    is_edge_id = bool(words.EDGE_ID.fullmatch(name)) and column.is_distinct
    return is_edge_id or bool(words.MEASURE.fullmatch(name) or words.RELATION.fullmatch(name))
