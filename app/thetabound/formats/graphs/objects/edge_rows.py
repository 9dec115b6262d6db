"""Rows of Python values that each hold an edge. They follow the rules of a table in a file."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from thetabound.formats.graphs.assembly import LabelledEdges, assemble
from thetabound.formats.graphs.objects.neighbours import (
    checked_label,
    graph_from_neighbours,
    is_collection,
    is_missing,
)
from thetabound.formats.graphs.tables import column_names as words
from thetabound.formats.graphs.tables.column_contents import MOST_COLUMNS
from thetabound.formats.graphs.tables.column_names import Pair
from thetabound.formats.graphs.tables.edges import WEIGHT_NAMES
from thetabound.formats.graphs.tables.ends import column_titles, find_ends, given_ends
from thetabound.formats.graphs.tables.layout import LONG_SAMPLE_ROWS
from thetabound.formats.graphs.tables.other_tables import refuse_listed_matrix, refuse_other_tables
from thetabound.formats.source.rows import HEAD_ROWS, plain_name
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.labels import plain
from thetabound.model.options import Options

Rows = Sequence[Sequence[Any]]


def graph_from_edge_rows(header: Sequence[str], rows: Rows, options: Options) -> Graph:
    """`header` may be empty. Each row has at least two values."""
    names = [plain_name(name) for name in header]
    if len(names) == 2 and rows and words.NEIGHBOURS.fullmatch(names[1]) and is_collection(rows[0][1]):
        return graph_from_neighbours((row[0], row[1]) for row in rows)
    width = max(map(len, rows), default=len(header) or 2)
    is_guessed = options.columns is None and options.format != "edgelist"
    if options.columns:
        ends = given_ends(options.columns, header, min(map(len, rows), default=width))
    elif is_guessed and rows and (header or width > 2):
        ends = _judged_ends(header, rows)
    else:
        ends = words.named_ends(names) or (0, 1)

    edges = LabelledEdges()
    for number, row in enumerate(rows, 1):
        edges.add(_label(row[ends[0]], number), _label(row[ends[1]], number))
    labels, pairs = edges.finish()
    if is_guessed and width > 2 and not isinstance(rows[0][-1] if rows else {}, Mapping):
        refuse_listed_matrix(header, _as_text(rows[:LONG_SAMPLE_ROWS]), ends, pairs)
    notes = []
    if is_guessed and ends != (0, 1) and not words.named_ends(names):
        notes.append(f"the edges were read from columns {ends[0] + 1} and {ends[1] + 1}")
    has_weights = not WEIGHT_NAMES.isdisjoint(names) if header else width > 2 and _has_weights(rows, ends)
    graph = assemble(labels, pairs, notes, edge_weights=has_weights)
    return replace(graph, format="edgelist", columns=column_titles(header, ends))


def _judged_ends(header: Sequence[str], rows: Rows) -> Pair:
    """The first rows settle the usual case, and more are looked at for any other."""
    if named := words.named_ends([plain_name(name) for name in header]):
        return named
    if not header and isinstance(rows[0][-1], Mapping):
        return 0, 1  # networkx's (u, v, attributes), or (u, v, key, attributes).
    try:
        if _ends_of_sample(header, rows[:HEAD_ROWS]) == (0, 1):
            return 0, 1
    except InputError:
        pass
    return _ends_of_sample(header, rows[:LONG_SAMPLE_ROWS])


def _ends_of_sample(header: Sequence[str], rows: Rows) -> Pair:
    sample = list(_as_text(rows))
    ends = find_ends(header, sample)
    # Python's plain triples are edges with weights, even where they join names to numbers.
    refuse_other_tables(header, sample, ends, could_be_nodes=bool(header))
    return ends


def _as_text(rows: Iterable[Sequence[Any]]) -> Iterator[list[str]]:
    for row in rows:
        yield [_cell_text(plain(value)) for value in row[:MOST_COLUMNS]]


def _cell_text(value: Any) -> str:
    if is_missing(value):
        return ""
    return shown(value) if isinstance(value, int | tuple | list) else str(value)


def _has_weights(rows: Rows, ends: Pair) -> bool:
    further = (row[-1] for row in rows if len(row) > max(ends) + 1)
    return any(not isinstance(value, Mapping) or "weight" in value for value in further)


def _label(value: Any, number: int) -> Hashable:
    if type(value) is int or type(value) is str:
        return value
    return checked_label(value, f"edge {number}")
