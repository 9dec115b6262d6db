"""The graph of a list or a dict that was parsed from a file."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

from thetabound.formats.graphs.objects.mappings import graph_from_list, graph_from_mapping, refuse_twin_labels
from thetabound.formats.graphs.objects.node_link import json_label
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.options import Options


def graph_from_document(document: Any, options: Options) -> Graph:
    """Labels from a file are texts or integers, so that they can be written to one again."""
    if isinstance(document, Mapping):
        graph = graph_from_mapping(document, options)
    elif isinstance(document, list | tuple):
        graph = graph_from_list(list(document), options)
    else:
        raise InputError(
            f'a JSON graph is a list of edges, or an object such as one with "edges"; got {shown(document)}'
        )
    if not isinstance(graph.labels, range) and not set(map(type, graph.labels)) <= {int, str}:
        graph = replace(graph, labels=[_written_label(label) for label in graph.labels])
        if len(set(graph.labels)) < graph.order:
            raise InputError("two labels differ only in their type")
    refuse_twin_labels(graph)
    return graph


def _written_label(label: Hashable) -> int | str:
    if isinstance(label, float) and label.is_integer():
        return int(label)
    return str(label) if isinstance(label, tuple) else json_label(label)
