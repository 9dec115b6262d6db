"""DIMACS text: a `p` line with the counts, `e u v` edges and `n v weight` lines. PACE drops the `e`."""

import re
from collections.abc import Iterator

from thetabound.formats.graphs.assembly import assemble, check_edge_count
from thetabound.formats.graphs.weight_values import checked_weight, with_weights
from thetabound.formats.source import limits
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.numerals import count, is_count, number, vertex_number
from thetabound.formats.source.scanning import Pairs, check_range, scan
from thetabound.formats.source.text import numbered_lines
from thetabound.model.arrays import Ints
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph

_PROBLEM = re.compile(r"p\s+[a-z][\w-]+\s+[-+\d]\S*(\s+\S+)+", re.IGNORECASE)
# Some files leave out the word edge, or the p as well.
_BARE_COUNTS = re.compile(r"(p\s+)?\d+\s+\d+", re.IGNORECASE)
_EDGE = re.compile(r"e\s+\d+\s+\d+\b.*", re.IGNORECASE)
_EDGE_OR_WEIGHT = re.compile(r"[env]\s+\d+\s+\d.*", re.IGNORECASE)
_NOT_GRAPHS = ("cnf", "wcnf", "sat", "hs", "htd")
# Colouring and geometry, which say nothing about cliques.
_IGNORED = ("f", "d", "x")


def detect(source: Source) -> bool:
    """Lines that are all `e u v` count too, so that a missing `p` line is an error and not a vertex `e`."""
    lines = (text for _, text in numbered_lines(source.text) if text and text[0] not in "cC#%")
    start = [line for _, line in zip(range(4), lines, strict=False)]
    if any(map(_PROBLEM.fullmatch, start)):
        return True
    has_counts = bool(start) and _BARE_COUNTS.fullmatch(start[0]) is not None
    edges = start[1:] if has_counts else start
    if has_counts and start[0][0] in "pP" and edges and all(map(_BARE_COUNTS.fullmatch, edges)):
        return not any(line[0] in "pP" for line in edges)
    is_edge_or_weight = _EDGE_OR_WEIGHT if has_counts else _EDGE
    return (
        bool(edges)
        and all(map(is_edge_or_weight.fullmatch, edges))
        and (has_counts or not source.options.columns)
    )


def read(source: Source) -> Iterator[Graph]:
    reader = Reader()
    reader.read(source.text)
    yield reader.graph(reader.pairs.take())


class Reader:
    def __init__(self) -> None:
        self.order: int | None = None
        self.pairs = Pairs()
        self._declared = self._problem_line = 0
        self._weights: dict[int, float] = {}
        self._directed = self._edge_weights = False
        self._ignored: set[str] = set()

    def read(self, text: str) -> None:
        prefix = "e" if re.search(r"^[ \t]*e[ \t]", text, re.MULTILINE) else ""
        for line, item in scan(text, prefix=prefix):
            if isinstance(item, str):
                self._take(item, line)
            else:
                check_range(item, self._known_order(line), line)
                self.pairs.extend(item - 1)

    def graph(self, pairs: Ints, *, is_whole: bool = False) -> Graph:
        """`is_whole` says that the file is known not to be cut short, whatever it declares."""
        order = self._known_order(None)
        if is_whole and len(pairs) < self._declared:
            warnings = [f"the file declares {self._declared} edge(s) but holds {len(pairs)} distinct ones"]
        else:
            warnings = check_edge_count(self._declared, len(pairs), self._problem_line)
        if self._ignored:
            warnings.append(f"lines of type {', '.join(sorted(self._ignored))} were ignored")
        labels = range(1, order + 1)
        graph = assemble(labels, pairs, warnings, directed=self._directed, edge_weights=self._edge_weights)
        return with_weights(graph, self._weights) if self._weights else graph

    def _take(self, content: str, line: int) -> None:
        words = content.split()
        kind = words[0].lower()
        if kind[0] in "c#%":
            return
        if self.order is None and _BARE_COUNTS.fullmatch(content):
            self._take_problem(["p", "edge", *words[-2:]], line)
        elif kind == "p" and self.order is None:
            self._take_problem(words, line)
        elif kind in _IGNORED or (kind == "v" and "d" in self._ignored):
            self._ignored.add(kind)
        elif kind in ("n", "v") and len(words) == 3:
            vertex = vertex_number(words[1], self._known_order(line), line)
            weight = number(words[2], line)
            checked_weight(weight, vertex + 1, line)
            if self._weights.setdefault(vertex, weight) != weight:
                raise InputError(f"vertex {vertex + 1} has two different weights", line)
        elif kind == "p" and not is_count("".join(words[1:2])):
            raise InputError("a second p line; a file holds one graph", line)
        elif kind in ("e", "a", "p") or is_count(kind):
            ends = words if is_count(kind) else words[1:]
            if len(ends) < 2 or (len(ends) > 3 and ends[2][0] not in "c#%"):
                raise InputError(f"expected two vertices; got {shown(content)}", line)
            order = self._known_order(line)
            self.pairs.add(vertex_number(ends[0], order, line), vertex_number(ends[1], order, line))
            self._directed |= kind == "a"
            self._edge_weights |= len(ends) == 3
        else:
            raise InputError(f"not a DIMACS line: {shown(content)}", line)

    def _take_problem(self, words: list[str], line: int) -> None:
        if len(words) < 4 or words[1].lower() in _NOT_GRAPHS:
            raise InputError(f"expected p edge VERTICES EDGES; got {shown(' '.join(words))}", line)
        self.order = count(words[2], "the number of vertices", line)
        limits.VERTICES.check(self.order, line)
        self._declared, self._problem_line = count(words[3], "the number of edges", line), line

    def _known_order(self, line: int | None) -> int:
        if self.order is None:
            raise InputError("the line p edge VERTICES EDGES is missing, or comes too late", line)
        return self.order
