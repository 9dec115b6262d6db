"""Adjacency lists with a colon after each vertex, as from nauty's showg or the House of Graphs.

Those without colons are tables.
"""

import re
from collections.abc import Iterator

from thetabound.formats.graphs.readers import table
from thetabound.formats.graphs.tables.neighbour_rows import graph_from_neighbour_rows
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.numerals import is_count, is_number
from thetabound.formats.source.rows import Row
from thetabound.formats.source.text import numbered_lines
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph

_LIST = re.compile(r"""("[^"]*"|'[^']*'|[^:,;\t"'{]++)\s*:(?=\s|$|[\d, ]+$)([^:]*)""")
_SHOWG_TITLE = re.compile(r"Graph \d+, order (\d{1,9})\.")


def detect(source: Source) -> bool:
    lines = source.head
    if lines and _SHOWG_TITLE.fullmatch(lines[0]):
        return len(lines) > 1 and ":" in lines[1]
    if not lines or not all(map(_LIST.fullmatch, lines)):
        return False
    spaced_labels = _has_spaced_labels(lines)
    rows = [_cells(line, spaced_labels) for line in lines]
    vertices = {cells[0] for cells in rows}
    # A label may have a colon in it, as in 12:30 or in "Note: x". So then some neighbour must have a row.
    is_plain = all(re.match(r"\S+\s*:(\s|$)", line) for line in lines)
    return is_plain or any(cell in vertices for cells in rows for cell in cells[1:])


def read(source: Source) -> Iterator[Graph]:
    if not detect(source):
        yield from table.read(source)
        return
    spaced_labels = _has_spaced_labels(source.head)
    rows: list[Row] = []
    order = None
    for line, text in numbered_lines(source.text):
        if not text or text[0] in "#%":
            continue
        if title := _SHOWG_TITLE.fullmatch(text):
            if order is not None:
                yield _graph(rows, order)
            rows, order = [], int(title[1])
        elif _LIST.fullmatch(text):
            rows.append(Row(line, _cells(text, spaced_labels)))
        elif order is not None and rows:
            rows[-1].cells.extend(text.rstrip(";").split())  # showg breaks long lines.
        else:
            raise InputError(f"expected a vertex, a colon and its neighbours; got {shown(text)}", line)
    yield _graph(rows, order)


def _has_spaced_labels(lines: list[str]) -> bool:
    """Whether some vertex has a space in its label and no quotes, so that spaces separate nothing."""
    heads = (match[1].strip() for match in map(_LIST.fullmatch, lines) if match)
    return any(" " in head and head[0] not in "\"'" for head in heads)


def _cells(text: str, spaced_labels: bool) -> list[str]:
    match = _LIST.fullmatch(text)
    assert match
    listed = match[2].strip().rstrip(",;").strip()
    if listed[:1] + listed[-1:] in ("[]", "{}", "()") and not re.search(r"[()\[\]{}]", listed[1:-1]):
        listed = listed[1:-1]
    has_separators = re.search("[,;\t]", listed) or spaced_labels
    items = (
        re.split("[,;\t]", listed) if has_separators else re.findall(r"""(?:"[^"]*"|'[^']*'|\S)+""", listed)
    )
    return [item.strip().strip("\"'") for item in (match[1], *items) if item.strip()] or [""]


def _graph(rows: list[Row], order: int | None) -> Graph:
    if order is not None and len(rows) != order:
        raise InputError(f"the adjacency list is cut short or too long: it has {len(rows)} rows, not {order}")
    vertices = {cells[0] for _, cells in rows}
    is_numbered = all(map(is_count, vertices))
    are_single_edges = is_numbered and all(len(cells) == 2 for _, cells in rows)
    seen = set()
    for line, (vertex, *neighbours) in rows:
        if vertex in seen and not are_single_edges:
            raise InputError(
                f"the adjacency list has a second row for {shown(vertex)}; a file holds one graph", line
            )
        seen.add(vertex)
        for neighbour in neighbours:
            last_word = neighbour.rpartition(" ")[2]
            has_weight = re.search(r"[()\[\]{}=]", neighbour) or is_number(last_word)
            is_fitting = is_count(neighbour) if is_numbered else not has_weight or len(neighbours) == 1
            is_other_side = is_numbered and not has_weight
            if neighbour not in vertices and not is_fitting and not is_other_side:
                raise InputError(
                    f"{shown(neighbour)} in this adjacency list looks like a weight, or a vertex with one;"
                    " list only the neighbours",
                    line,
                )
    return graph_from_neighbour_rows(rows)
