"""DIMACS binary: the length of a text preamble, the preamble, and the lower triangle as bits."""

import re
from collections.abc import Iterator

import numpy as np

from thetabound.formats.graphs.readers.dimacs import Reader
from thetabound.formats.source import limits
from thetabound.formats.source.input_file import Source
from thetabound.model.errors import InputError
from thetabound.model.graph import Graph

_LENGTH = re.compile(rb" *(\d{1,9}) *\r?\n(?=\s*[cp]\s)")


def detect(source: Source) -> bool:
    return _LENGTH.match(source.data) is not None and re.search(rb"(?m)^p\s", source.data) is not None


def read(source: Source) -> Iterator[Graph]:
    if not (length := _LENGTH.match(source.data)):
        raise InputError("a binary DIMACS file starts with the length of its preamble", 1)
    end = length.end() + int(length[1])
    if b"\0" in source.data[length.end() : end]:
        raise InputError("the preamble of this binary DIMACS file is shorter than its first line says", 1)
    reader = Reader()
    reader.read("\n" + source.data[length.end() : end].decode("latin-1").replace("\r", "") + "\n")
    # Row i has i + 1 bits, in whole bytes.
    starts = np.concatenate([[0], (np.arange(reader.order or 0) // 8 + 1).cumsum()])
    rows = np.frombuffer(source.data[end:], np.uint8)
    if len(rows) != starts[-1]:
        fault = "cut short" if len(rows) < starts[-1] else "too long"
        raise InputError(f"the binary DIMACS data is {fault}: it has {len(rows)} bytes, not {starts[-1]}")
    limits.EDGES.check(int(np.bitwise_count(rows).sum()))
    used = np.flatnonzero(rows)
    which, bit = np.nonzero(np.unpackbits(rows[used, None], axis=1))
    row = np.searchsorted(starts, used[which], side="right") - 1
    column = 8 * (used[which] - starts[row]) + bit
    # Every bit is there, so a larger count of edges includes duplicates, which bits cannot hold.
    yield reader.graph(np.column_stack([row, column])[column <= row], is_whole=True)
