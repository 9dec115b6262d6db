"""GML: nested lists of keys and values. networkx's reader refuses the duplicates that public files have."""

import html
import re
from collections.abc import Iterator
from typing import Any

from thetabound.formats.graphs.nodes import NodesAndEdges
from thetabound.formats.source import limits
from thetabound.formats.source.input_file import Source
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph

_START = re.compile(r"^[ \t]*graph\s*\[(?!\{)", re.IGNORECASE | re.MULTILINE)
_TOKEN = re.compile(r'\n|#[^\n]*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[A-Za-z_][\w.-]*")
_ENTITY = re.compile(r"&#?\w{1,10};")


def detect(source: Source) -> bool:
    return _START.search(source.text, 0, 1 << 16) is not None


def read(source: Source) -> Iterator[Graph]:
    graphs, found = [], NodesAndEdges()
    for path, values, line in _lists(source.text):
        lowered = {key.lower(): value for key, value in values.items()}
        if path == ("graph", "node"):
            found.add_node(lowered.get("id"), values | {"label": lowered.get("label")}, line)
        elif path == ("graph", "edge"):
            found.add_edge(lowered.get("source"), lowered.get("target"), line)
            found.edge_weights |= "weight" in lowered or "value" in lowered
        elif path == ("graph",):
            found.directed = lowered.get("directed") == "1"
            graphs.append(found)
            found = NodesAndEdges()
    if not graphs:
        raise InputError("the GML file has no graph [ ... ]")
    for found in graphs:
        yield found.graph(source.options, by_label=True)


def _lists(text: str) -> Iterator[tuple[tuple[str, ...], dict[str, Any], int]]:
    """Each list as it closes: the keys that lead to it, its plain values, and the line where it opened."""
    open_lists: list[tuple[tuple[str, ...], dict[str, Any], int]] = [((), {}, 1)]
    key, line, deepest = None, 1, limits.NESTING.value()
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == '"':
            raise InputError("the GML is cut short: a quotation is never closed", line)
        if token == "\n" or token[0] == "#":
            pass
        elif key is None and token == "]" and len(open_lists) > 1:
            yield open_lists.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token
        elif key is None or token == "]":
            raise InputError(f"expected a GML {'value' if key else 'key'}; got {shown(token)}", line)
        elif token == "[":
            if len(open_lists) > deepest:
                limits.NESTING.check(len(open_lists), line)
            open_lists.append(((*open_lists[-1][0], key.lower()), {}, line))
            key = None
        else:
            open_lists[-1][1][key] = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            key = None
        line += token.count("\n")
    if key or len(open_lists) > 1:
        raise InputError("the GML is cut short: a list is never closed", open_lists[-1][2])
