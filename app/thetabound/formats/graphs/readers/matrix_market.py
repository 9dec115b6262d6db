"""Matrix Market, as an adjacency matrix. SciPy's reader refuses the banners that public files have."""

from collections.abc import Iterator

import numpy as np

from thetabound.formats.graphs.assembly import assemble
from thetabound.formats.graphs.matrices import check_square, graph_from_entries, graph_from_matrix
from thetabound.formats.source import dense_mtx as dense
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.numerals import NUMBER, count, is_count, number, vertex_number
from thetabound.formats.source.scanning import Pairs, check_range, scan
from thetabound.formats.source.text import numbered_lines
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph

detect = dense.detect

# A value that is plainly positive. A line with any other is read on its own.
_POSITIVE_VALUE = rf"(?:[ \t]++(?=[0.]*+[1-9]){NUMBER})?+"


def read(source: Source) -> Iterator[Graph]:
    banner = source.text.lstrip().partition("\n")[0].lower().split()
    if "array" in banner:
        matrix = dense.read(source)
        yield graph_from_matrix(matrix, range(1, len(matrix) + 1))
        return
    line, order, declared = _size(source)
    pairs, zeros, notes = Pairs(), 0, set()
    for place, item in scan(source.text, line + 1, tail=_POSITIVE_VALUE):
        if not isinstance(item, str):
            check_range(item, order, place)
            pairs.extend(item - 1)
        elif item[0] not in "%#":
            if not 2 <= len(words := item.split()) <= 4:
                raise InputError(f"expected a row, a column and a value; got {shown(item)}", place)
            ends = [vertex_number(word, order, place) for word in words[:2]]
            values = [number(word, place) for word in words[2:]] or [1]
            if any(values):
                pairs.add(*ends)
            else:
                zeros += 1
            notes |= {"negative entries were read as edges"} if values[0] < 0 else set()
    entries = pairs.take()
    if len(entries) + zeros != declared:
        fault = "the file is cut short: " * (len(entries) + zeros < declared)
        raise InputError(
            f"{fault}the size line declares {declared} entries, not {len(entries) + zeros}", line
        )
    labels = range(1, order + 1)
    if "general" in banner:
        graph = graph_from_entries(labels, entries[:, 0], entries[:, 1], np.ones(len(entries)))
        entries, notes = graph.edges, {*notes, *graph.warnings}
    if zeros:
        notes.add(f"{zeros} stored zero(s) were not read as edges")
    yield assemble(labels, entries, sorted(notes), edge_weights="pattern" not in banner)


def _size(source: Source) -> tuple[int, int, int]:
    """The size line's number, the order and the entries. Network Repository comments that line out."""
    commented = None
    for line, content in numbered_lines(source.text):
        words = content.lstrip("%").split()
        if content and content[0] not in "%#":
            if len(words) != 3 and not commented:
                raise InputError("expected the numbers of rows, columns and entries", line)
            if not commented or (len(words) == 3 and words[0] == words[1] and words[2:] == commented[1][2:]):
                commented = line, words
            break
        if content:
            commented = (line, words) if len(words) == 3 and all(map(is_count, words)) else None
    if commented is None:
        raise InputError("the file is cut short: it has no size line")
    line, words = commented
    rows, columns, entries = (count(word, "a size", line) for word in words)
    check_square((rows, columns), line)
    return line, rows, entries
