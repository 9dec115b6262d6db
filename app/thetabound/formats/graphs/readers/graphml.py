"""GraphML. Vertices are named by their ids, and nested graphs are flattened."""

from collections.abc import Iterator
from typing import Any

from thetabound.formats.graphs.nodes import NodesAndEdges
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.xml_events import has_root, xml_events
from thetabound.model.errors import InputError
from thetabound.model.graph import Graph


def detect(source: Source) -> bool:
    return has_root(source, "graphml")


def read(source: Source) -> Iterator[Graph]:
    names: dict[str, str] = {}
    defaults: dict[str, str] = {}
    key: dict[str, str] = {}
    open_nodes: list[dict[str, Any]] = []
    graphs, found, arrows = [], NodesAndEdges(), False
    for starts, path, attributes, text, line in xml_events(source):
        # What a tool keeps inside <data> is its own, even if it is called a node.
        if "data" in path[:-1]:
            continue
        match starts, path[-2:]:
            case True, ("graphml", "key"):
                key = attributes
                names[key.get("id", "")] = key.get("attr.name", key.get("id", ""))
            case False, ("key", "default") if key.get("for", "all") in ("node", "all"):
                defaults[names.get(key.get("id", ""), "")] = text
            case True, ("graphml", "graph"):
                found, arrows = NodesAndEdges(), attributes.get("edgedefault") == "directed"
                graphs.append(found)
            case True, (_, "graph"):
                found.warnings.append("nested graphs were flattened, and each group is a vertex too")
            case True, ("graph", "node"):
                open_nodes.append(found.add_node(attributes.get("id"), defaults, line))
            case False, ("graph", "node"):
                open_nodes.pop()
            case False, ("node", "data") if open_nodes:
                open_nodes[-1][names.get(attributes.get("key", ""), attributes.get("key", ""))] = text
            case True, ("graph", "edge"):
                found.add_edge(attributes.get("source"), attributes.get("target"), line)
                found.directed |= attributes.get("directed", str(arrows)).lower() in ("true", "1")
            case False, ("edge", "data"):
                found.edge_weights |= names.get(attributes.get("key", ""), "").lower() == "weight"
            case True, ("graph", "hyperedge" | "locator"):
                raise InputError(f"a GraphML {path[-1]} is not supported", line)
    if not graphs:
        raise InputError("the GraphML file has no <graph>")
    for found in graphs:
        yield found.graph(source.options)
