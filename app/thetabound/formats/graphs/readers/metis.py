"""METIS: a line `n m [fmt [ncon]]`, then a line of neighbours for each vertex, blank if it has none."""

from array import array
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from thetabound.formats.graphs.assembly import assemble
from thetabound.formats.graphs.weight_values import checked_weight, with_weights
from thetabound.formats.source import limits
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.numerals import count, is_count, number, vertex_number
from thetabound.formats.source.text import numbered_lines
from thetabound.model.errors import InputError, TooLargeError
from thetabound.model.graph import Graph

_SUFFIXES = (".graph", ".metis", ".mgraph")


def detect(source: Source) -> bool:
    """Nothing marks the format, so a file is METIS if it reads as METIS, or if it is named so and ragged."""
    header = source.head[0].split() if source.head and not source.options.columns else []
    if not (2 <= len(header) <= 4 and all(map(is_count, header))):
        return False
    widths = {len(line.split()) for line in source.head[1:]}
    if source.suffix in _SUFFIXES and len(widths) > 1:
        return True
    if int(header[0]) == 0 and widths:
        return False
    try:
        _parsed(source)
    except TooLargeError:
        return len(widths) > 1
    except InputError:
        return False
    # A header with only blank lines under it could be one edge.
    return bool(widths) or source.suffix in _SUFFIXES or int(header[0]) > 2


def read(source: Source) -> Iterator[Graph]:
    graph = _parsed(source)
    two_columns = {len(line.split()) for line in source.head} == {2}
    if two_columns and source.suffix not in _SUFFIXES and not source.options.format:
        note = "this was read as METIS, but could be an edge list; format=edgelist says so"
        graph = replace(graph, warnings=(*graph.warnings, note))
    yield graph


def _parsed(source: Source) -> Graph:
    lines = ((line, text) for line, text in numbered_lines(source.text) if not text.startswith(("%", "#")))
    start, header = next(((line, text.split()) for line, text in lines if text), (1, []))
    flags = "".join(header[2:3]).zfill(3)
    if not 2 <= len(header) <= 4 or len(flags) > 3 or flags.strip("01"):
        raise InputError("expected a METIS header: vertices, edges, and perhaps a code such as 010", start)
    order, size = count(header[0], "the number of vertices", start), count(header[1], "a count", start)
    limits.VERTICES.check(order, start)
    skipped, step = int(flags[0]), 1 + int(flags[2])
    weights_each = max(count(header[3], "a count", start) if header[3:] else 0, int(flags[1]))

    filled = (row for row in numbered_lines(source.text) if row[0] > start and row[1][:1] not in "%#")
    rows = list(islice(filled, order + 1))
    if len(rows) > order:
        raise InputError(f"there are more lines than the {order} vertices", rows[-1][0])
    if len(rows) < order:
        # Only now can a blank line be a vertex with no neighbours.
        last, rows = rows[-1][0] if rows else start, list(islice(lines, order))
        if len(rows) < order - 1 or (rows and rows[-1][0] < last):
            raise InputError(f"the file is cut short, or has stray blank lines: expected {order} vertices")

    heads, degrees, weights = array("q"), [], {}
    for vertex, (line, text) in enumerate(rows):
        words = text.split()[skipped:]
        if len(words) < weights_each or (len(words) - weights_each) % step:
            raise InputError("a weight is missing", line)
        if weights_each:
            weights[vertex] = number(words[0], line)
            checked_weight(weights[vertex], vertex + 1, line)
        heads.extend(vertex_number(word, order, line) for word in words[weights_each::step])
        degrees.append((len(words) - weights_each) // step)
    pairs = np.column_stack([np.repeat(np.arange(len(degrees)), degrees), np.array(heads)]).astype(np.int64)
    loops = int(np.count_nonzero(pairs[:, 0] == pairs[:, 1]))
    if not len(pairs) - loops <= 2 * size <= len(pairs) + loops:
        raise InputError(f"the header declares {size} edge(s), but {len(pairs)} ends are listed", start)
    if not np.array_equal(np.sort(pairs @ [order, 1]), np.sort(pairs @ [1, order])):
        raise InputError("some edge is listed at only one of its ends")
    notes = [f"each vertex has {weights_each} weights; the first was used"] * (weights_each > 1)
    graph = assemble(range(1, order + 1), pairs[pairs[:, 0] <= pairs[:, 1]], notes, edge_weights=step == 2)
    return with_weights(graph, weights) if weights else graph
