"""JSON that lists nodes and edges: from networkx, d3, vis.js, Cytoscape, or in the JSON Graph Format."""

import json
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from thetabound.formats.graphs.nodes import NodesAndEdges
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.labels import plain
from thetabound.model.options import Options


def graph_from_node_link(document: Mapping[Any, Any], options: Options) -> Graph:
    if "edges" in document and "links" in document:
        raise InputError('node-link data has "links" or "edges", not both')
    found = NodesAndEdges(directed=document.get("directed") is True)
    nodes = _nodes(document)
    key_name = next(
        (name for name in ("id", "key", "name", "label") if all(name in node for node in nodes)), None
    )
    keys = [_key(node[key_name]) if key_name else place for place, node in enumerate(nodes)]
    if key_name != "id" and len(set(keys)) < len(keys):
        keys = list(range(len(nodes)))
    for key, node in zip(keys, nodes, strict=True):
        found.add_node(key, node)
    if "edges" in document or "links" in document:
        _add_links(found, listed(document, "links" if "links" in document else "edges"), options)
    else:
        _add_adjacency(found, keys, listed(document, "adjacency"))
    ends = {end for edge in found.edges for end in edge}
    if not ends <= set(keys) and key_name == "id" and {str(end) for end in ends} <= set(keys):
        # networkx's cytoscape_data writes a node's id as text, and leaves an edge's ends as they are.
        found.edges = [(str(source), str(target)) for source, target in found.edges]
    # d3 and early networkx name an end by its place in the list of nodes.
    elif not ends <= set(keys) and ends <= set(range(len(keys))):
        by_place = dict[Hashable, Hashable](enumerate(keys))
        found.edges = [(by_place[source], by_place[target]) for source, target in found.edges]
        if key_name == "id":
            found.warnings.append("links were read as naming places in the list of nodes, not ids")
    return found.graph(options, from_text=False)


def from_cytoscape(elements: Any) -> Mapping[Any, Any]:
    """Cytoscape's elements as node-link data. They are grouped as nodes and edges, or are in one list."""
    if isinstance(elements, Mapping):
        return {"edges": [], **elements}
    if not isinstance(elements, list):
        raise InputError(f"elements must hold nodes and edges; got {shown(elements)}")
    contents = [_content(element) for element in elements]
    is_edge = [
        isinstance(content, Mapping) and "source" in content and "target" in content for content in contents
    ]
    return {
        "nodes": [content for content, edge in zip(contents, is_edge, strict=True) if not edge],
        "edges": [content for content, edge in zip(contents, is_edge, strict=True) if edge],
    }


def listed(document: Mapping[Any, Any], name: str) -> Sequence[Any]:
    value = document.get(name)
    if not isinstance(value, list | tuple | None) or (value is None and name in ("edges", "links")):
        raise InputError(f"{name} must be a list; got {shown(value)}")
    return value or ()


def json_label(value: Any) -> int | str:
    label = plain(value)
    if not isinstance(label, int | str) or isinstance(label, bool):
        raise InputError(f"a label must be a string or an integer; got {shown(label)}")
    return label


def _nodes(document: Mapping[Any, Any]) -> list[Mapping[Any, Any]]:
    nodes = document.get("nodes")
    if isinstance(nodes, Mapping):
        return [{**(node if isinstance(node, Mapping) else {}), "id": key} for key, node in nodes.items()]
    contents = map(_content, listed(document, "nodes"))
    return [node if isinstance(node, Mapping) else {"id": node} for node in contents]


def _content(element: Any) -> Any:
    """Cytoscape keeps everything about a node or an edge under the key data."""
    is_wrapped = isinstance(element, Mapping) and isinstance(element.get("data"), Mapping)
    return element["data"] if is_wrapped and element.keys().isdisjoint(("id", "source", "from")) else element


def _add_links(found: NodesAndEdges, links: Sequence[Any], options: Options) -> None:
    known_keys = [options.columns] if options.columns else [("source", "target"), ("from", "to")]
    for number, link in enumerate(map(_content, links), 1):
        if isinstance(link, list | tuple) and len(link) in (2, 3):
            found.add_edge(_key(link[0]), _key(link[1]))
            found.edge_weights |= len(link) == 3
            continue
        ends = next(
            (ends for ends in known_keys if isinstance(link, Mapping) and link.keys() >= set(ends)), None
        )
        if ends is None:
            raise InputError(
                f"link {number} must have a source and a target, or the keys that columns names;"
                f" got {shown(link)}"
            )
        found.add_edge(_key(link[ends[0]]), _key(link[ends[1]]))
        found.edge_weights |= "weight" in link or "value" in link


def _add_adjacency(found: NodesAndEdges, keys: Sequence[Hashable], lists: Sequence[Any]) -> None:
    """networkx's adjacency_data has a list for each node, in which each neighbour is an object with an id."""
    if len(lists) != len(keys) or not all(isinstance(row, list | tuple) for row in lists):
        raise InputError("adjacency must have a list for each node")
    seen = set()
    for key, neighbours in zip(keys, lists, strict=True):
        for neighbour in neighbours:
            if not isinstance(neighbour, Mapping) or "id" not in neighbour:
                raise InputError(
                    f"each neighbour in adjacency must be an object with an id; got {shown(neighbour)}"
                )
            if (_key(neighbour), key) not in seen:
                seen.add((key, _key(neighbour)))
                found.add_edge(key, _key(neighbour))
            found.edge_weights |= "weight" in neighbour


def _key(value: Any) -> Hashable:
    """networkx writes a tuple as a list, and d3 may put the node itself at a link's end."""
    if isinstance(value, Mapping) and "id" in value:
        value = value["id"]
    return json.dumps(value, default=str) if isinstance(value, list | tuple | float) else json_label(value)
