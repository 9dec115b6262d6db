"""GEXF, as Gephi writes it. Vertices are named by their labels."""

from collections.abc import Iterator
from typing import Any

from thetabound.formats.graphs.nodes import NodesAndEdges
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.xml_events import has_root, xml_events
from thetabound.model.errors import InputError
from thetabound.model.graph import Graph


def detect(source: Source) -> bool:
    return has_root(source, "gexf")


def read(source: Source) -> Iterator[Graph]:
    titles: dict[str, str] = {}
    defaults: dict[str, str] = {}
    open_nodes: list[dict[str, Any]] = []
    found, edge_type, of_nodes, title = NodesAndEdges(), None, False, ""
    for starts, path, attributes, text, line in xml_events(source):
        match starts, path[-2:]:
            case True, ("gexf", "graph"):
                edge_type = attributes.get("defaultedgetype", "undirected")
                if attributes.get("mode") == "dynamic":
                    found.warnings.append("the graph is dynamic; the edges of all times were taken together")
            case True, ("graph", "attributes"):
                of_nodes = attributes.get("class") == "node"
            case True, ("attributes", "attribute") if of_nodes:
                titles[attributes.get("id", "")] = title = attributes.get("title", attributes.get("id", ""))
            case False, ("attribute", "default") if of_nodes:
                defaults[title] = text
            case True, ("nodes", "node"):
                if open_nodes:
                    found.warnings.append("nested nodes were flattened, and each group is a vertex too")
                open_nodes.append(found.add_node(attributes.get("id"), defaults | attributes, line))
            case False, ("nodes", "node"):
                open_nodes.pop()
            case True, ("attvalues", "attvalue") if open_nodes and path[-3:-2] == ("node",):
                name = attributes.get("for", attributes.get("id", ""))
                open_nodes[-1][titles.get(name, name)] = attributes.get("value")
            case True, ("edges", "edge"):
                found.add_edge(attributes.get("source"), attributes.get("target"), line)
                found.directed |= attributes.get("type", edge_type) == "directed"
                found.edge_weights |= "weight" in attributes
    if edge_type is None:
        raise InputError("the GEXF file has no <graph>")
    yield found.graph(source.options, by_label=True)
