"""Graphviz's DOT language. Vertices are named by their ids, and subgraphs are flattened."""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from thetabound.formats.graphs.nodes import NodesAndEdges
from thetabound.formats.source import limits
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.text import line_at
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph

_SKIPPED = r"(?:\s++|//[^\n]*+|/\*(?:[^*]|\*(?!/))*+\*/|\#[^\n]*+)*+"
_QUOTED = r'"(?:[^"\\]|\\[\s\S])*+"'
_START = re.compile(
    rf"{_SKIPPED}(?:strict\s++)?(?:di)?graph\b{_SKIPPED}(?:\w++|{_QUOTED})?{_SKIPPED}\{{(?!['}}].*\n\s*\S)",
    re.IGNORECASE,
)
_TOKEN = re.compile(
    rf"{_SKIPPED}(?:(?P<quoted>{_QUOTED})|(?P<word>-?[0-9.]++e[-+][0-9]++|(?:(?<!\w)-(?=[0-9.]))?[\w.\x80-\U0010ffff]++)|(?P<mark>--|->|\S))"
)
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
# One statement such as {a b} -- {c d} can name many edges, and each takes about this many bytes.
_EDGE_BYTES = 16

Attributes = dict[str, str]


class Token(NamedTuple):
    """`kind` is "id", "end", or the keyword or mark itself."""

    kind: str
    text: str
    position: int


def detect(source: Source) -> bool:
    return _START.match(source.text) is not None


def read(source: Source) -> Iterator[Graph]:
    parser = _Parser(source.text)
    graphs = [parser.graph()]
    while parser.next.kind != "end":
        graphs.append(parser.graph())
    for found in graphs:
        yield found.graph(source.options)


def _tokens(text: str) -> Iterator[Token]:
    position = 0
    while match := _TOKEN.match(text, position):
        kind = match.lastgroup or ""
        token, start, position = match[kind], match.start(kind), match.end()
        if kind == "quoted":
            yield Token("id", token[1:-1].replace("\\\n", "").replace('\\"', '"'), start)
        elif kind == "word":
            yield Token(token.lower() if token.lower() in _KEYWORDS else "id", token, start)
        elif token == "<":
            position = _end_of_html(text, start)
            yield Token("id", text[start + 1 : position - 1], start)
        else:
            yield Token(token, token, start)
    yield Token("end", "", len(text) - 1)


def _end_of_html(text: str, start: int) -> int:
    depth = 0
    for bracket in re.compile("[<>]").finditer(text, start):
        depth += 1 if bracket[0] == "<" else -1
        if depth == 0:
            return bracket.end()
    raise InputError("the DOT is cut short: an HTML label is never closed", line_at(text, start))


class _Parser:
    """Follows the grammar at graphviz.org/doc/info/lang.html, with a method for each rule."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = _tokens(text)
        self.next = next(self._tokens)
        self._found = NodesAndEdges()
        self._subgraphs: dict[str, dict[str, None]] = {}

    def graph(self) -> NodesAndEdges:
        self._accept("strict")
        self._found = NodesAndEdges(directed=self._expect("graph", "digraph").kind == "digraph")
        self._subgraphs = {}
        self._accept("id")
        self._block({}, depth=1)
        self._accept(";")
        return self._found

    def _block(self, outer_defaults: Attributes, depth: int) -> dict[str, None]:
        """Statements in braces. Gives the nodes that they name, in order."""
        if depth > min(limits.NESTING.value(), 200):
            raise InputError(f"the DOT is nested too deeply; {limits.NESTING.variable} sets a limit")
        self._expect("{")
        defaults, members = dict(outer_defaults), dict[str, None]()
        while not self._accept("}"):
            if keyword := self._accept("graph", "node", "edge"):
                attributes = self._attributes()
                if keyword.kind == "node":
                    defaults.update(attributes)
            else:
                members.update(self._statement(defaults, depth))
            self._accept(";", ",")
        return members

    def _statement(self, defaults: Attributes, depth: int) -> dict[str, None]:
        is_subgraph = self.next.kind != "id"
        ends = [self._end(defaults, depth)]
        while self._accept("--", "->"):
            ends.append(self._end(defaults, depth))
        attributes = self._attributes()
        for tails, heads in pairwise(ends):
            if len(tails) > 1 or len(heads) > 1:
                limits.BYTES.check(_EDGE_BYTES * (len(self._found.edges) + len(tails) * len(heads)))
            self._found.edges.extend(product(tails, heads))
            self._found.edge_weights |= "weight" in attributes
        if len(ends) == 1 and not is_subgraph:
            for name in ends[0]:
                self._found.nodes[name].update(attributes)
        return {name: None for end in ends for name in end}

    def _end(self, defaults: Attributes, depth: int) -> dict[str, None]:
        """The nodes on one side of an edge: a subgraph's, or a list of nodes."""
        if self.next.kind in ("subgraph", "{"):
            name = self._accept("subgraph") and self._accept("id")
            members = self._subgraphs.setdefault(name.text, {}) if name else {}
            if self.next.kind == "{":
                members.update(self._block(defaults, depth + 1))
            return members
        members = {}
        while not members or (self._accept(",") and self.next.kind == "id"):
            node = self._id()
            if self._accept("="):
                self._id()
                return members  # This sets an attribute of the graph.
            while self._accept(":"):
                self._id()  # A port says only where an edge is drawn.
            self._found.nodes.setdefault(node, dict(defaults))
            members[node] = None
        return members

    def _attributes(self) -> Attributes:
        attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                name = self._id()
                attributes[name] = self._id() if self._accept("=") else "true"
                self._accept(",", ";")
        return attributes

    def _id(self) -> str:
        text = self._expect("id").text
        while self._accept("+"):
            text += self._expect("id").text
        return text

    def _accept(self, *kinds: str) -> Token | None:
        if self.next.kind not in kinds:
            return None
        token, self.next = self.next, next(self._tokens)
        return token

    def _expect(self, *kinds: str) -> Token:
        if token := self._accept(*kinds):
            return token
        line = line_at(self._text, self.next.position)
        if self.next.kind == "end":
            raise InputError("the DOT is cut short", line)
        wanted = "a name" if kinds == ("id",) else " or ".join(kinds)
        raise InputError(f"expected {wanted} in this DOT; got {shown(self.next.text)}", line)
