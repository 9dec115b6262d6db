"""nauty's graph6 and sparse6, one graph a line. networkx's readers take a line that is cut short."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from thetabound.formats.graphs.assembly import assemble
from thetabound.formats.source import limits
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.text import numbered_lines
from thetabound.model.arrays import Ints
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph

_LINE = re.compile(r"(?:>>(?:graph|sparse)6<<)?(:?)([?-~]*)")


def detect(source: Source) -> bool:
    lines = source.head[:3]
    if source.suffix in (".g6", ".s6", ".graph6", ".sparse6"):
        return True
    if not lines or not all(map(_LINE.fullmatch, lines)):
        return False
    # Brackets alone may be JSON. As graph6 they spell 28 or 60 vertices, and so a line of one length.
    return len(lines[0]) == {"[": 64, "{": 296}.get(lines[0][0], len(lines[0]))


def is_whole_line(text: str) -> bool:
    """Whether a text is one graph in graph6 or sparse6, with just as many characters as it should have."""
    match = _LINE.fullmatch(text)
    if not match or not match[2]:
        return False
    try:
        order, codes = _order(np.frombuffer(match[2].encode(), np.uint8) - 63, 1)
    except InputError:
        return False
    return bool(match[1]) or len(codes) == (order * (order - 1) // 2 + 5) // 6


def read(source: Source) -> Iterator[Graph]:
    found = False
    for line, content in numbered_lines(source.text):
        if content[:1] in ("", "#", "%") or content in (">>graph6<<", ">>sparse6<<"):
            continue
        if not (match := _LINE.fullmatch(content)):
            raise InputError(f"not a graph6 or sparse6 line: {shown(content)}", line)
        order, codes = _order(np.frombuffer(match[2].encode(), np.uint8) - 63, line)
        pairs = _sparse_pairs(order, codes) if match[1] else _dense_pairs(order, codes, line)
        found = True
        yield replace(assemble(range(order), pairs), format="sparse6" if match[1] else "graph6")
    if not found:
        raise InputError("the file holds no graph")


def _order(codes: NDArray[np.uint8], line: int) -> tuple[int, NDArray[np.uint8]]:
    """The order takes one code, or three after one 63, or six after two."""
    start = codes[:2].tolist()
    skip, digits = (2, 6) if start == [63, 63] else (1, 3) if start[:1] == [63] else (0, 1)
    if len(codes) < skip + digits:
        raise InputError("the line is cut short in its number of vertices", line)
    order = sum(code << 6 * place for place, code in enumerate(codes[skip : skip + digits].tolist()[::-1]))
    limits.VERTICES.check(order, line)
    return order, codes[skip + digits :]


def _bits(codes: NDArray[np.uint8]) -> NDArray[np.uint8]:
    return np.unpackbits(codes[:, None], axis=1)[:, 2:].ravel()


def _dense_pairs(order: int, codes: NDArray[np.uint8], line: int) -> Ints:
    """The bits are the upper triangle, column by column."""
    size = order * (order - 1) // 2
    if len(codes) != (needed := (size + 5) // 6):
        fault = "cut short" if len(codes) < needed else "too long"
        raise InputError(
            f"the graph6 line is {fault}: {order} vertices take {needed} more character(s)", line
        )
    limits.EDGES.check(int(np.bitwise_count(codes).sum()), line)
    places = np.flatnonzero(_bits(codes)[:size])
    starts = np.arange(order).cumsum() - np.arange(order)
    columns = np.searchsorted(starts, places, side="right") - 1
    return np.column_stack([places - starts[columns], columns])


def _sparse_pairs(order: int, codes: NDArray[np.uint8]) -> Ints:
    """Each item is a bit that advances the current vertex, and a vertex: an edge's end, or a jump ahead."""
    width = max(order - 1, 0).bit_length()
    limits.EDGES.check(6 * len(codes) // (width + 1))
    bits = _bits(codes)
    items = bits[: len(bits) // (width + 1) * (width + 1)].reshape(-1, width + 1)
    named = np.zeros(len(items), dtype=np.int64)
    for column in items[:, 1:].T:
        named = named << 1 | column
    advances = items[:, 0].cumsum(dtype=np.int64)
    current = advances + np.maximum.accumulate(np.concatenate([[0], named - advances]))[:-1]
    is_edge = (named <= current) & (current < order)
    return np.column_stack([named[is_edge], current[is_edge]])
