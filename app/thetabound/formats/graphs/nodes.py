"""Graphs from the formats that list nodes with attributes, and edges between the nodes' ids."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

from thetabound.formats.graphs.assembly import LabelledEdges, assemble
from thetabound.formats.graphs.attributes import with_attribute_weights
from thetabound.formats.graphs.label_texts import typed_labels
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.options import Options


@dataclass
class NodesAndEdges:
    """Edges may come before their nodes."""

    nodes: dict[Hashable, dict[str, Any]] = field(default_factory=dict)
    edges: list[tuple[Hashable, Hashable]] = field(default_factory=list)
    directed: bool = False
    edge_weights: bool = False
    warnings: list[str] = field(default_factory=list)

    def add_node(
        self, key: Hashable, attributes: Mapping[str, Any], line: int | None = None
    ) -> dict[str, Any]:
        if key is None:
            raise InputError("a node has no id", line)
        if key in self.nodes:
            raise InputError(f"the node {shown(key)} is declared twice", line)
        self.nodes[key] = dict(attributes)
        return self.nodes[key]

    def add_edge(self, source: Hashable, target: Hashable, line: int | None = None) -> None:
        if source is None or target is None:
            raise InputError("an edge lacks its source or its target", line)
        self.edges.append((source, target))

    def graph(self, options: Options, *, from_text: bool = True, by_label: bool = False) -> Graph:
        """With `by_label`, vertices take their `label` attributes, if all have one of their own."""
        numbered = LabelledEdges()
        for key in self.nodes:
            numbered.declare(key)
        for source, target in self.edges:
            numbered.add(source, target)
        warnings = list(dict.fromkeys(self.warnings))
        if undeclared := len(numbered.index) - len(self.nodes):
            warnings.append(f"added {undeclared} node(s) that only edges name")
        labels, pairs = numbered.finish(from_text=from_text)
        names = [str(node["label"]) for node in self.nodes.values() if node.get("label") not in (None, "")]
        if by_label and len(set(names)) == len(labels):
            labels = typed_labels(names)
        elif by_label and names:
            warnings.append("some nodes lack a label or share one, so vertices are named by their ids")
        graph = assemble(labels, pairs, warnings, directed=self.directed, edge_weights=self.edge_weights)
        return with_attribute_weights(graph, [*self.nodes.values(), *[{}] * undeclared], options)
