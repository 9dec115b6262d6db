"""An adjacency matrix as rows of bits with nothing between them, perhaps after its order.

Any other matrix in text is a table.
"""

import re
from collections.abc import Iterator

import numpy as np

from thetabound.formats.graphs.matrices import graph_from_matrix
from thetabound.formats.graphs.readers import table
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.text import numbered_lines
from thetabound.model.errors import InputError
from thetabound.model.graph import Graph

_BITS = re.compile(r"[01]{2,}")
# nauty's showg -a writes a title.
_ORDER = re.compile(r"(?:Graph \d+, order )?([1-9]\d{0,8})\.?")


def detect(source: Source) -> bool:
    lines = source.head
    has_start = len(lines) > 1 and bool(_BITS.fullmatch(lines[0]) or _ORDER.fullmatch(lines[0]))
    # Counts such as 10 and 11 have these digits too, but then edges follow.
    return has_start and all(map(_BITS.fullmatch, lines[1:3]))


def read(source: Source) -> Iterator[Graph]:
    if not detect(source):
        yield from table.read(source)
        return
    rows = [(line, text) for line, text in numbered_lines(source.text) if text and text[0] not in "#%"]
    order = len(rows[1][1])
    if len(rows[0][1]) != order or not _BITS.fullmatch(rows[0][1]):
        line, text = rows.pop(0)
        declared = _ORDER.fullmatch(text)
        if not declared or int(declared[1]) != order:
            raise InputError(f"expected the order of the matrix, {order}, or a row of that many bits", line)
    for line, text in rows:
        if len(text) != order or not _BITS.fullmatch(text):
            raise InputError(f"expected a row of {order} bits", line)
    if len(rows) != order:
        raise InputError(f"this matrix of bits is cut short, or not square: it is {len(rows)} × {order}")
    bits = np.frombuffer("".join(text for _, text in rows).encode(), np.uint8) == ord("1")
    yield graph_from_matrix(bits.reshape(order, order))
