"""Lists, pairs, dicts and matrices as programs print them, such as [(0, 1), (0, 2)]."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from thetabound.formats.graphs.readers.documents import graph_from_document
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.literals import QUOTED, parse_literals
from thetabound.model.errors import InputError
from thetabound.model.graph import Graph
from thetabound.model.options import Options

# An opening bracket, perhaps after `edges = ` or after a name such as array.
_START = re.compile(r"([\w.]+\s*=\s*)?([A-Za-z_][\w.]*)?[(\[{]")
_INNERMOST = re.compile(r"(?:[A-Za-z_][\w.]*+)?[(\[{]([^()\[\]{}]*+)[)\]}]")
_LONGEST_LINE = 2000
# These stand for a group in brackets with several items, and for one with a single word, such as [Na+].
_SEVERAL, _SINGLE = "\x01", "\x02"


def detect(source: Source) -> bool:
    """Whether the lines are nothing but groups in brackets, and not two labels that have brackets."""
    if not source.head or not _START.match(source.head[0]):
        return False
    outlines = [_outline(line) for line in source.head[:20]]
    if _START.match(outlines[0]) and not re.match(r"\S*[(\[{]\S*\s+\w+$", outlines[0]):
        return True  # A bracket stays open past the first line.
    outlines = [re.sub(r"^[\w.]+\s*=\s*", "", outline) for outline in outlines]
    if not all(
        re.fullmatch(f"[{_SEVERAL}{_SINGLE}][{_SEVERAL}{_SINGLE}\\s,;.|]*", outline) for outline in outlines
    ):
        return False
    # networkx writes an edge between two tuples as (0, 0) (0, 1), perhaps with its attributes.
    is_one_edge = re.compile(f".[\\s,;|]+.([\\s,;|]+[{_SEVERAL}{_SINGLE}])?")
    are_edges = all(
        is_one_edge.fullmatch(outline) and (len(re.findall("[\x01\x02]", outline)) == 2 or line.endswith("}"))
        for outline, line in zip(outlines, source.head, strict=False)
    )
    is_short_list = len(outlines) == 1 and "," in outlines[0]
    return any(_SEVERAL in outline for outline in outlines) and (is_short_list or not are_edges)


def is_one_list(source: Source) -> bool:
    """Whether one pair of brackets holds the whole text, and further lists or a dict's entries in it."""
    if not source.head or not re.match(_START.pattern + r"\s*(\w*[(\[{]|$)", source.head[0]):
        return False
    try:
        return len(parse_literals(source.text)) == 1
    except InputError:
        return False


def read(source: Source) -> Iterator[Graph]:
    yield graph_from_values(parse_literals(source.text), source.options)


def graph_from_values(values: list[Any], options: Options) -> Graph:
    """`values` stand outside all brackets: one list or dict, or a row each."""
    if not values:
        raise InputError("the input has no data")
    only = values[0] if len(values) == 1 else None
    is_whole = isinstance(only, Mapping)
    if isinstance(only, list | tuple):
        are_groups = [isinstance(item, list | tuple | Mapping) for item in only]
        # A tuple such as ((0, 0), (0, 1), 5) is one edge.
        is_whole = all(are_groups) or (isinstance(only, list) and are_groups[0])
    return replace(graph_from_document(only if is_whole else values, options), format="printed")


def _outline(line: str) -> str:
    """The line with a stand-in for each outermost group in brackets."""
    outline = re.sub(QUOTED, "q", line[:_LONGEST_LINE])
    if len(line) > _LONGEST_LINE:
        outline = outline[: max(map(outline.rfind, ")]}")) + 1]
    outline = re.sub(r"\s#\s.*", "", outline).strip()
    changes = 1
    while changes:
        outline, changes = _INNERMOST.subn(_stand_in, outline)
    return outline


def _stand_in(group: re.Match[str]) -> str:
    return _SEVERAL if re.search(f"[,\\s{_SEVERAL}]", group[1].strip()) else _SINGLE
