"""Pajek's .net files: *Vertices, then *Edges, *Arcs, their list forms, or a *Matrix."""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from thetabound.formats.graphs.assembly import assemble
from thetabound.formats.graphs.attributes import with_attribute_weights
from thetabound.formats.graphs.label_texts import typed_labels
from thetabound.formats.source import limits
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.numerals import count, is_number, number, vertex_number
from thetabound.formats.source.scanning import Pairs
from thetabound.formats.source.text import numbered_lines
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_NETWORK_SECTIONS = ("*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def detect(source: Source) -> bool:
    return any(re.match(r"\*vertices\s", line, re.IGNORECASE) for line in source.head[:10])


def read(source: Source) -> Iterator[Graph]:
    networks: list[_Network] = []
    section, skipping = "", False
    for line, content in numbered_lines(source.text):
        if not content or content[0] in "%#":
            continue
        words = [match[1] if match[2] is None else match[2] for match in _WORD.finditer(content)]
        if content[0] == "*":
            section = words[0].lower()
            # A project's partitions and vectors have a *Vertices line of their own.
            skipping = section != "*network" and (skipping or section not in _NETWORK_SECTIONS)
            if not skipping and section == "*vertices":
                networks.append(_Network(words, line))
            elif networks:
                networks[-1].begin(section, skipping, line)
        elif networks and not skipping and section != "*network":
            networks[-1].take(section, words, line)
    if not networks:
        raise InputError("the Pajek file has no *Vertices line")
    for network in networks:
        yield network.graph(source)


class _Network:
    def __init__(self, words: list[str], line: int) -> None:
        self._order = count("".join(words[1:2]), "the number of vertices", line)
        limits.VERTICES.check(self._order, line)
        self._two_mode = len(words) > 2
        self._nodes: dict[int, dict[str, Any]] = {}
        self._pairs = Pairs()
        self._cells: int | None = None
        self._has_edge_section = self._directed = self._edge_weights = False
        self._warnings: list[str] = []

    def begin(self, section: str, skipping: bool, line: int | None) -> None:
        if self._cells not in (None, self._order**2):
            raise InputError(f"the *Matrix has {self._cells} entries, not {self._order}²", line)
        if section == "*matrix" and self._two_mode:
            raise InputError("a two-mode *Matrix is not supported; save the network with *Edges", line)
        self._cells = 0 if section == "*matrix" and not skipping else None
        self._has_edge_section = True
        if skipping and section not in _NETWORK_SECTIONS:
            self._warnings.append(f"the section {shown(section)} was ignored")

    def take(self, section: str, words: list[str], line: int) -> None:
        if self._cells is not None:
            for word in words:
                if (value := number(word, line)) and self._cells < self._order**2:
                    self._pairs.add(*divmod(self._cells, self._order))
                    self._edge_weights |= value != 1
                self._cells += 1
            self._directed = True
            return
        vertex = vertex_number(words[0], self._order, line)
        if section == "*vertices":
            if vertex in self._nodes:
                raise InputError(f"vertex {vertex + 1} is declared twice", line)
            self._nodes[vertex] = _attributes(words)
            return
        self._directed |= section.startswith("*arcs")
        if not section.endswith("list"):
            if len(words) < 2:
                raise InputError(f"expected two vertices; got {shown(words[0])}", line)
            self._edge_weights |= len(words) > 2 and is_number(words[2]) and number(words[2]) != 1
            words = words[:2]
        for word in words[1:]:
            self._pairs.add(vertex, vertex_number(word.removeprefix("-"), self._order, line))

    def graph(self, source: Source) -> Graph:
        if not self._has_edge_section and 0 < len(self._nodes) < self._order:
            raise InputError(f"the file is cut short: it has {len(self._nodes)} of {self._order} vertices")
        self.begin("", False, None)
        labels: Sequence[Hashable] = range(1, self._order + 1)
        names = {vertex: node["label"] for vertex, node in self._nodes.items() if node["label"]}
        if len(set(names.values())) == self._order:
            labels = typed_labels([names[vertex] for vertex in range(self._order)])
        elif names:
            self._warnings.append("some vertices lack a label or share one, so they are named by number")
        pairs = np.asarray(self._pairs.take())
        graph = assemble(
            labels, pairs, self._warnings, directed=self._directed, edge_weights=self._edge_weights
        )
        nothing: dict[str, Any] = {}
        nodes = [self._nodes.get(vertex, nothing) for vertex in range(self._order)]
        return with_attribute_weights(graph, nodes, source.options)


def _attributes(words: list[str]) -> dict[str, Any]:
    """After the label come coordinates, perhaps a shape, and then names with their values."""
    rest = words[2:]
    while rest and is_number(rest[0]):
        rest = rest[1:]
    rest = rest[len(rest) % 2 :]
    return dict(zip(rest[::2], rest[1::2], strict=True)) | {"label": "".join(words[1:2])}
