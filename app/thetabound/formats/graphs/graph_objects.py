"""Python objects in, graphs out."""

import os
import re
from collections.abc import ItemsView, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from thetabound.formats.graphs.attributes import refuse_weight_attribute
from thetabound.formats.graphs.graph_files import read_graphs, read_one_graph
from thetabound.formats.graphs.matrices import graph_from_sparse
from thetabound.formats.graphs.objects.libraries import graph_from_frame, graph_from_library, is_library_graph
from thetabound.formats.graphs.objects.mappings import graph_from_list, graph_from_mapping
from thetabound.formats.graphs.objects.neighbours import is_collection
from thetabound.formats.graphs.objects.numpy_arrays import graph_from_array
from thetabound.formats.graphs.readers import graph6
from thetabound.formats.source.foreign_objects import is_instance, is_sparse
from thetabound.formats.source.streams import file_content, is_file
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.options import Options


def graph_from_object(source: Any, options: Options) -> Graph:
    """Any of the objects that docs/formats.md lists, a file, or a Graph."""
    if is_library_graph(source):
        return graph_from_library(source, options)
    if _is_file_or_content(source):
        data, name = _content(source)
        return read_one_graph(data, options, name)
    if isinstance(source, ItemsView) and all(_is_entry(*item) for item in source):
        source = dict(source)
    if is_instance(source, "networkx.classes.reportviews", "OutEdgeView"):
        source = list(source())  # It is a mapping too, and a multigraph's has keys unless it is called.
    if isinstance(source, Mapping) and not is_sparse(source):
        return graph_from_mapping(source, options)
    is_array = hasattr(source, "__array__") or is_sparse(source) or is_instance(source, "polars", "LazyFrame")
    if isinstance(source, Iterable) and not is_array:
        return graph_from_list(list(source), options)
    refuse_weight_attribute(options)
    if isinstance(source, Graph):
        return source
    if is_sparse(source):
        return replace(graph_from_sparse(source), format="matrix")
    if is_array:
        return graph_from_frame(source, options) or graph_from_array(np.asanyarray(source), options)
    raise InputError(
        "a graph is a networkx, igraph or rustworkx graph, a list or frame of edges, an adjacency matrix,"
        f" a dict of neighbours, or a file; got {shown(source)}"
    )


def graphs_from_objects(sources: Any, options: Options) -> Iterator[Graph]:
    """The graph of each of `sources`, as it is reached. A file stands for all the graphs in it."""
    if _is_file_or_content(sources):
        sources = [sources]
    is_one_graph = isinstance(sources, Mapping) or is_library_graph(sources) or hasattr(sources, "columns")
    if not isinstance(sources, Iterable) or is_one_graph:
        raise InputError(f"expected several graphs, or the path of a file of graphs; got {shown(sources)}")
    return chain.from_iterable(_graphs_of(source, options) for source in sources)


def _graphs_of(source: Any, options: Options) -> Iterable[Graph]:
    if not _is_file_or_content(source):
        return [graph_from_object(source, options)]
    data, name = _content(source)
    return read_graphs(data, options, name)


def _is_entry(key: Any, value: Any) -> bool:
    """Whether a dict's item is a vertex with its neighbours, or an edge with its weight."""
    if isinstance(key, tuple):
        return not isinstance(value, tuple | str)
    return is_collection(value)


def _is_file_or_content(source: Any) -> bool:
    return isinstance(source, bytes | bytearray) or is_file(source)


def _content(source: Any) -> tuple[bytes, str | None]:
    """A text is a path, unless there is no such file and the text has several lines or is valid graph6."""
    if isinstance(source, bytes | bytearray):
        return bytes(source), None
    if isinstance(source, str) and not os.path.lexists(source):
        has_lines = re.search(r"\n.*\S", source.strip()) is not None
        if has_lines or graph6.is_whole_line(source.strip()):
            return source.encode(errors="replace"), None
    return file_content(source)
