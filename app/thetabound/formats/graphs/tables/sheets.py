"""A workbook with several sheets: the one with the edges, and one that lists the nodes."""

import re
from dataclasses import replace

import numpy as np

from thetabound.formats.graphs.tables import column_names as words
from thetabound.formats.graphs.tables.ends import column_numbers
from thetabound.formats.source.rows import TITLE_ROWS, is_total, plain_name
from thetabound.formats.source.workbook import Sheet
from thetabound.model.errors import shown
from thetabound.model.graph import Graph
from thetabound.model.labels import is_plain_integer
from thetabound.model.options import Options

_EDGE_TITLE = re.compile(
    r"(edge|link|tie|arc|connection|interaction|relation|relationship)s?(list|table|data)?"
)
_NODE_TITLE = re.compile(r"(nodes?|vertices|vertex|elements)(list|table|data|attributes)?")


def edge_sheet(sheets: list[Sheet], options: Options) -> Sheet:
    """The sheet with the wanted columns, or one that says it holds edges, or else the first not of nodes."""
    named = options.columns and not column_numbers(options.columns)
    wanted = {plain_name(str(column)) for column in options.columns or ()} if named else None

    def rank(sheet: Sheet) -> tuple[bool, ...]:
        top_rows = [[plain_name(cell) for cell in cells] for _, cells in sheet.rows[:TITLE_ROWS]]
        title = plain_name(sheet.title)
        return (
            wanted is not None and any(wanted <= set(names) for names in top_rows),
            any(len(names) > 1 for names in top_rows),
            bool(_EDGE_TITLE.fullmatch(title)),
            not _NODE_TITLE.fullmatch(title),
            not any(_starts_a_table_of_nodes(names) for names in top_rows),
        )

    return max(sheets, key=rank)


def with_listed_nodes(graph: Graph, other_sheets: list[Sheet]) -> Graph:
    """Add the vertices that a sheet of nodes lists and no edge names. They count in a stable set."""
    known = {str(label) for label in graph.labels}
    for sheet in other_sheets:
        has_header = [
            _starts_a_table_of_nodes([plain_name(cell) for cell in cells])
            for _, cells in sheet.rows[:TITLE_ROWS]
        ]
        if not any(has_header) and not _NODE_TITLE.fullmatch(plain_name(sheet.title)):
            continue
        for place in range(min(max(len(cells) for _, cells in sheet.rows), TITLE_ROWS)):
            column = [cells[place] for _, cells in sheet.rows if cells[place:] and cells[place]]
            if known <= set(column):
                return _with_isolated(graph, _without_header(column, known), known, sheet.title)
        note = f"the sheet {shown(sheet.title)} does not list every vertex, so its nodes were not added"
        return replace(graph, warnings=(*graph.warnings, note))
    return graph


def _starts_a_table_of_nodes(names: list[str]) -> bool:
    is_about_edges = words.named_ends(names) or words.paired_names(names[:3])
    has_attribute = len(names) == 1 or bool(words.ATTRIBUTE.fullmatch(names[1]))
    return bool(words.VERTEX.fullmatch(names[0])) and has_attribute and not is_about_edges


def _without_header(column: list[str], known: set[str]) -> list[str]:
    """The cells after the last one that is a column's name, and before any total."""
    first_known = next((place for place, cell in enumerate(column) if cell in known), len(column))
    names = [
        place
        for place, cell in enumerate(column[:first_known])
        if words.VERTEX.fullmatch(plain_name(cell)) or words.ENTITY.fullmatch(plain_name(cell))
    ]
    start = names[-1] + 1 if names else min(first_known, 1)
    return [cell for cell in column[start:] if cell in known or not is_total(cell)]


def _with_isolated(graph: Graph, listed: list[str], known: set[str], title: str) -> Graph:
    added = [cell for cell in dict.fromkeys(listed) if cell not in known]
    if not added:
        return graph
    are_integers = all(map(is_plain_integer, [*known, *added]))
    labels = [int(label) if are_integers else label for label in [*map(str, graph.labels), *added]]
    note = f"added {len(added)} isolated vertex label(s) from the sheet {shown(title)}"
    weights = None if graph.weights is None else np.concatenate([graph.weights, np.ones(len(added))])
    return replace(graph, labels=labels, weights=weights, warnings=(*graph.warnings, note))
