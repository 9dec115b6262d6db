"""JSON graphs: our own `edges` form, and node-link data as networkx and d3 write it."""

import json
import re
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

from thetabound.formats.graphs.assembly import LabelledEdges, assemble
from thetabound.formats.graphs.attributes import refuse_weight_attribute
from thetabound.formats.graphs.nodes import NodesAndEdges
from thetabound.formats.graphs.weight_values import with_labelled_weights
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.json_text import parse_json
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.labels import plain
from thetabound.model.options import Options

# The service adds the last two when it shows a graph as it was read.
OWN_KEYS = ("edges", "vertices", "weights", "format", "warnings")
_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{"]|[{\[]\s*$)')


def detect(source: Source) -> bool:
    return _START.match(source.text) is not None or source.suffix == ".json"


def read(source: Source) -> Iterator[Graph]:
    document = parse_json(source.text)
    yield graph_from_json({"edges": document} if isinstance(document, list) else document, source.options)


def graph_from_json(document: Any, options: Options) -> Graph:
    if not isinstance(document, Mapping) or not {"edges", "links"} & set(document):
        raise InputError('a JSON graph is an object with "edges", or node-link data with "nodes" and "links"')
    graph = _node_link(document, options) if {"nodes", "links"} & set(document) else _own(document, options)
    texts = {label for label in graph.labels if isinstance(label, str)}
    for label in graph.labels if texts else ():
        if type(label) is int and str(label) in texts:
            raise InputError(f'the graph has both the vertex {label} and the vertex "{label}"')
    if (weights := document.get("weights")) is None:
        return graph
    if not isinstance(weights, Mapping):
        raise InputError(f"weights must map vertices to numbers; got {shown(weights)}")
    return with_labelled_weights(graph, weights)


def _own(document: Mapping[Any, Any], options: Options) -> Graph:
    for key in document:
        if key not in OWN_KEYS:
            raise InputError(f"unknown field or option {shown(key)}; a graph has edges, vertices and weights")
    refuse_weight_attribute(options)
    edges, edge_weights = LabelledEdges(), False
    for vertex in _listed(document, "vertices"):
        edges.declare(_label(vertex))
    for number, edge in enumerate(_listed(document, "edges"), 1):
        if not isinstance(edge, list | tuple) or len(edge) not in (2, 3):
            raise InputError(f"edge {number} must be a pair of vertices; got {shown(edge)}")
        edges.add(_label(edge[0]), _label(edge[1]))
        edge_weights |= len(edge) == 3
    unlisted = len(edges.index) - edges.declared if edges.declared else 0
    notes = [f"added {unlisted} vertex label(s) that only edges name"] * bool(unlisted)
    return assemble(*edges.finish(), notes, edge_weights=edge_weights)


def _node_link(document: Mapping[Any, Any], options: Options) -> Graph:
    if "edges" in document and "links" in document:
        raise InputError('node-link data has "links" or "edges", not both')
    found = NodesAndEdges(directed=document.get("directed") is True)
    nodes = [node if isinstance(node, Mapping) else {"id": node} for node in _listed(document, "nodes")]
    names = next((key for key in ("id", "name", "label") if all(key in node for node in nodes)), None)
    keys = [_key(node[names]) if names else place for place, node in enumerate(nodes)]
    if names != "id" and len(set(keys)) < len(keys):
        keys = list(range(len(nodes)))
    for key, node in zip(keys, nodes, strict=True):
        found.add_node(key, node)
    for number, link in enumerate(_listed(document, "links" if "links" in document else "edges"), 1):
        if isinstance(link, list | tuple) and len(link) == 2:
            link = {"source": link[0], "target": link[1]}
        if not isinstance(link, Mapping) or not (
            {"source", "target"} <= set(link) or {"from", "to"} <= set(link)
        ):
            raise InputError(f"link {number} must have a source and a target; got {shown(link)}")
        found.add_edge(_key(link.get("source", link.get("from"))), _key(link.get("target", link.get("to"))))
        found.edge_weights |= "weight" in link or "value" in link
    # d3 and early networkx name an end by its place in the list of nodes.
    ends = {end for edge in found.edges for end in edge}
    if not ends <= set(keys) and ends <= set(range(len(keys))):
        by_place = dict[Hashable, Hashable](enumerate(keys))
        found.edges = [(by_place[source], by_place[target]) for source, target in found.edges]
        if names == "id":
            found.warnings.append("links were read as naming places in the list of nodes, not ids")
    return found.graph(options, from_text=False)


def _listed(document: Mapping[Any, Any], name: str) -> list[Any] | tuple[Any, ...]:
    value = document.get(name)
    if not isinstance(value, list | tuple | None) or (value is None and name in ("edges", "links")):
        raise InputError(f"{name} must be a list; got {shown(value)}")
    return value or ()


def _key(value: Any) -> Hashable:
    """networkx writes a tuple as a list, and d3 may put the node itself at a link's end."""
    if isinstance(value, Mapping) and "id" in value:
        value = value["id"]
    return json.dumps(value, default=str) if isinstance(value, list | tuple | float) else _label(value)


def _label(value: Any) -> int | str:
    label = plain(value)
    if not isinstance(label, int | str) or isinstance(label, bool):
        raise InputError(f"a label must be a string or an integer; got {shown(label)}")
    return label
