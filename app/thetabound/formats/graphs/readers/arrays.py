"""A graph in a .npy, .npz or .mat file: its one adjacency matrix, or its one array of edges."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from thetabound.formats.graphs.assembly import with_warning
from thetabound.formats.graphs.matrices import graph_from_sparse
from thetabound.formats.graphs.objects.numpy_arrays import graph_from_array
from thetabound.formats.source.array_files import ARRAY_FORMATS, array_format, named_arrays
from thetabound.formats.source.foreign_objects import is_sparse
from thetabound.formats.source.input_file import Source
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph

_EDGE_NAME = re.compile(r"e|edges?(_?(list|index))?", re.IGNORECASE)


def detect(source: Source) -> bool:
    return array_format(source.data) is not None


def read(source: Source) -> Iterator[Graph]:
    given = source.options.format
    format = given if given in ARRAY_FORMATS else array_format(source.data) or "npy"
    arrays = named_arrays(source.data, format)
    name = _graph_name(arrays, format)
    array = arrays[name]
    graph = graph_from_sparse(array) if is_sparse(array) else graph_from_array(array, source.options)
    if len(arrays) > 1:
        graph = with_warning(graph, f"only {shown(name)} was read, of the {len(arrays)} arrays in the file")
    yield replace(graph, format=format)


def _graph_name(arrays: dict[str, Any], format: str) -> str:
    if len(arrays) == 1:
        return next(iter(arrays))
    if "Problem.A" in arrays:
        return "Problem.A"  # The SuiteSparse Matrix Collection keeps its matrix here.
    shapes = {name: array.shape for name, array in arrays.items() if len(array.shape) == 2}
    names = [
        name for name, (rows, columns) in shapes.items() if rows == columns > 1 or _EDGE_NAME.fullmatch(name)
    ]
    if len(names) != 1:
        examples = "".join(f", {shown(name)}" for name in names[:4])
        raise InputError(
            f"the .{format} file must hold one square matrix or one array named edges; it holds"
            f" {len(names)}{examples}; save the graph alone"
        )
    return names[0]
