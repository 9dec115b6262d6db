"""Node attributes as vertex weights, for networkx and the formats that have attributes."""

from collections.abc import Mapping, Sequence
from typing import Any

from thetabound.formats.graphs.assembly import with_warning
from thetabound.formats.graphs.weight_values import with_weights
from thetabound.formats.source.numerals import is_number, number
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.options import Options


def with_attribute_weights(graph: Graph, nodes: Sequence[Mapping[Any, Any]], options: Options) -> Graph:
    """`nodes` holds each vertex's attributes. Only an attribute that the caller names is a weight."""
    name = options.weight_attribute
    if name is None:
        found = next((key for key in ("weight", "Weight") if any(key in node for node in nodes)), None)
        if found is None or options.weights is not None:
            return graph
        return with_warning(
            graph, f"the node attribute {found!r} was ignored; set weight_attribute to use it"
        )
    values = {position: _numeric(node[name]) for position, node in enumerate(nodes) if name in node}
    if nodes and not values:
        known = sorted({shown(key) for node in nodes for key in node})[:10]
        advice = f"they have {', '.join(known)}" if known else "they have no attributes"
        raise InputError(f"weight_attribute is {shown(name)}, but no node has it; {advice}")
    if lacking := len(nodes) - len(values):
        graph = with_warning(graph, f"{lacking} node(s) lack the attribute {shown(name)}, and weigh 1")
    return with_weights(graph, values)


def refuse_weight_attribute(options: Options) -> None:
    """For an input that has no node attributes."""
    if options.weight_attribute is not None:
        raise InputError("weight_attribute is set, but this input has no node attributes")


def _numeric(value: Any) -> Any:
    return number(value.strip()) if isinstance(value, str) and is_number(value.strip()) else value
