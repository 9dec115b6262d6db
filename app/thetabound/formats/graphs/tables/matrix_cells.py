"""The cells of an adjacency matrix in a table: numbers, truth values, marks, or missing values."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from thetabound.formats.graphs.assembly import with_warning
from thetabound.formats.graphs.matrices import MISSING_ENTRIES, graph_from_matrix
from thetabound.formats.source.doubles import nearest_doubles
from thetabound.formats.source.numerals import MISSING
from thetabound.formats.source.rows import Row
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError
from thetabound.model.graph import Graph

_SPELLINGS = {"true": "1", "false": "0", "yes": "1", "no": "0", "-": "0"} | dict.fromkeys(MISSING, "0")
_MARKS = {"x", "X", "×", "✓"}


class Entries(NamedTuple):
    matrix: Floats
    has_missing: bool


def read_entries(rows: list[Row], columns: Sequence[int], *, strict: bool = False) -> Entries | None:
    """An empty or missing cell is zero. Any other non-number gives None, or an error if `strict`."""
    grid = [[cells[place] if place < len(cells) else "" for place in columns] for _, cells in rows[:3]]
    if _MARKS.issuperset(cell for cells in grid for cell in cells if cell):
        # A hand-made matrix may have a mark for each edge, and nothing else.
        grid = [[cells[place] if place < len(cells) else "" for place in columns] for _, cells in rows]
        if _MARKS.issuperset(cell for cells in grid for cell in cells if cell):
            return Entries(
                np.array([[bool(cell) for cell in cells] for cells in grid], dtype=np.float64), False
            )
    matrix = np.empty((len(rows), len(columns)))
    has_missing = False
    for index, (line, cells) in enumerate(rows):
        chosen = [cells[place].lower() if place < len(cells) else "" for place in columns]
        if chosen[index] == "x":
            chosen[index] = ""  # The diagonal is often crossed out.
        off_diagonal = {*chosen[:index], *chosen[index + 1 :]} - {""}
        has_missing = has_missing or not MISSING.isdisjoint(off_diagonal)
        try:
            matrix[index] = nearest_doubles([_SPELLINGS.get(cell, cell) for cell in chosen], line)
        except InputError:
            if strict:
                raise
            return None
    return Entries(matrix, has_missing)


def graph_from_entries_read(entries: Entries, labels: Sequence[Hashable] | None) -> Graph:
    graph = graph_from_matrix(entries.matrix, labels)
    return with_warning(graph, MISSING_ENTRIES) if entries.has_missing else graph
