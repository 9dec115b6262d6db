"""What the cells of a table's columns look like: vertices, row numbers, a relation, or weights."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Literal

from thetabound.formats.source.numerals import MISSING, is_number

# Columns past this many are not compared with each other.
MOST_COLUMNS = 12
_INTEGER = re.compile(r"-?[0-9]{1,30}")
_NUMBERED_NAME = re.compile(r"(\D{0,30})([0-9]{1,30})")


class Column:
    """The cells of one column, in a sample of the rows."""

    def __init__(self, cells: list[str]) -> None:
        self.cells = cells
        self.values = set(cells) - {""}

    @cached_property
    def kind(self) -> Literal["integer", "real", "text"]:
        present = [value for value in self.values if value.lower() not in MISSING]
        if not present or not all(map(is_number, present)):
            return "text"
        return "integer" if all(map(_INTEGER.fullmatch, present)) else "real"

    @property
    def is_constant(self) -> bool:
        return len(self.values) == 1 and len(self.cells) > 1

    @property
    def is_distinct(self) -> bool:
        return len(self.values) == len(self.cells)

    @cached_property
    def counts_rows(self) -> bool:
        """Whether the cells go up by one, as 1, 2, 3 or e1, e2, e3 do."""
        if len(self.cells) < 2 or not self.is_distinct:
            return False
        parts = [match.groups() for cell in self.cells if (match := _NUMBERED_NAME.fullmatch(cell))]
        return len(parts) == len(self.cells) and all(
            stem == next_stem and int(number) + 1 == int(next_number)
            for (stem, number), (next_stem, next_number) in pairwise(parts)
        )


def columns_of(rows: Sequence[Sequence[str]]) -> list[Column]:
    """The first columns of these rows. A row that is too short has empty cells."""
    width = min(max(map(len, rows), default=0), MOST_COLUMNS)
    columns = [Column([row[place] if place < len(row) else "" for row in rows]) for place in range(width)]
    # NumPy writes 1.0 for 1 in every column. Elsewhere that spelling tells a weight from a vertex.
    if all(column.kind == "real" for column in columns):
        return [_as_integers(column) for column in columns]
    return columns


def overlap(first: Column, second: Column) -> float:
    """The share of their values that both columns hold: 0 for none, 1 for all (Jaccard's index)."""
    return len(first.values & second.values) / max(len(first.values | second.values), 1)


def simple_share(first: Column, second: Column) -> float:
    """The share of the rows that would be new edges, and not loops or repeats, with these as the ends."""
    pairs = {(u, v) for u, v in zip(first.cells, second.cells, strict=True) if u != v and u and v}
    return len(pairs) / len(first.cells)


def is_ordered(first: Column, second: Column) -> bool:
    """Whether the same one of two columns of integers is the smaller in every row."""
    return len({u < v for u, v in _integer_pairs(first, second)}) == 1


def is_sorted_edge_list(first: Column, second: Column) -> bool:
    """Whether two columns of integers list pairs u < v in ascending order, as most programs write edges."""
    pairs = _integer_pairs(first, second)
    return all(u < v for u, v in pairs) and pairs == sorted(pairs)


def _integer_pairs(first: Column, second: Column) -> list[tuple[int, int]]:
    rows = zip(first.cells, second.cells, strict=True)
    return [(int(u), int(v)) for u, v in rows if _INTEGER.fullmatch(u) and _INTEGER.fullmatch(v)]


def _as_integers(column: Column) -> Column:
    numbers = [
        float(cell) if is_number(cell) and cell.isascii() and "," not in cell else 0.5
        for cell in column.cells
    ]
    return Column([str(int(value)) for value in numbers]) if all(map(float.is_integer, numbers)) else column
