"""MATLAB's .mat files, versions 5 to 7: the real matrices, dense or sparse, and those inside structs.

SciPy's reader is not used, since it sets no limit on what it inflates and allocates.
The layout is that of MathWorks' "MAT-File Format": a header of 128 bytes, then tagged elements.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thetabound.formats.source import limits
from thetabound.formats.source.numpy_files import coordinate_matrix, expanded_starts
from thetabound.model.errors import InputError

_HEADER_BYTES = 128
# The types of elements.
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
# The classes of arrays.
_STRUCT, _SPARSE = 2, 5
_DENSE = range(6, 16)
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200

Element = tuple[int, memoryview]


def is_mat(data: bytes) -> bool:
    return data[124:_HEADER_BYTES] in (b"\x00\x01IM", b"\x01\x00MI")


def read_mat(data: bytes) -> dict[str, Any]:
    """The matrices by their names. A struct's field is named as in MATLAB, such as Problem.A."""
    if not is_mat(data):
        raise InputError("this is not a MATLAB file of version 5 to 7; save it with -v7")
    file = _MatFile("<" if data[126:128] == b"IM" else ">")
    try:
        return dict(file.variables(memoryview(data)[_HEADER_BYTES:]))
    except InputError:
        raise
    except (ValueError, LookupError, OverflowError, struct.error, zlib.error):
        raise InputError("the MATLAB file is cut short or damaged") from None


class _MatFile:
    def __init__(self, byte_order: str) -> None:
        self._byte_order = byte_order
        self._inflated_bytes = 0

    def variables(self, data: memoryview) -> Iterator[tuple[str, Any]]:
        for element in self._elements(data):
            for kind, content in self._inflated(element[1]) if element[0] == _COMPRESSED else [element]:
                if kind == _MATRIX:
                    yield from self._matrices(content, field=None)

    def _elements(self, data: memoryview) -> Iterator[Element]:
        start = 0
        while start < len(data):
            kind, size = struct.unpack_from(self._byte_order + "II", data, start)
            if kind >> 16:
                # Up to four bytes of content share eight with their tag.
                yield kind & 0xFFFF, data[start + 4 : start + 8][: kind >> 16]
                start += 8
                continue
            if start + 8 + size > len(data):
                raise ValueError("an element is cut short")
            yield kind, data[start + 8 : start + 8 + size]
            padding = 0 if kind == _COMPRESSED else -size % 8
            start += 8 + size + padding

    def _inflated(self, data: memoryview) -> Iterator[Element]:
        room = limits.BYTES.value() - self._inflated_bytes
        content = zlib.decompressobj().decompress(data, room + 1)
        self._inflated_bytes += len(content)
        limits.BYTES.check(self._inflated_bytes)
        return self._elements(memoryview(content))

    def _matrices(self, data: memoryview, field: str | None) -> Iterator[tuple[str, Any]]:
        """The matrix in this element, or those in its fields. Text, cells and deeper structs are skipped."""
        parts = list(self._elements(data))
        if not parts:
            return
        flags = int(self._numbers(parts[0])[0])
        array_class = flags & 0xFF
        if array_class not in (_STRUCT, _SPARSE, *_DENSE):
            return
        shape = tuple(map(int, self._numbers(parts[1])))
        name = field or bytes(parts[2][1]).decode("latin-1")
        if flags & _COMPLEX_FLAG:
            raise InputError("the MATLAB file holds a complex matrix; save real ones only")
        if array_class == _SPARSE:
            yield name, self._sparse(parts[3:], shape, is_logical=bool(flags & _LOGICAL_FLAG))
        elif array_class in _DENSE and name:
            yield name, self._numbers(parts[3]).reshape(shape, order="F")
        elif array_class == _STRUCT and shape == (1, 1) and field is None:
            width, names = int(self._numbers(parts[3])[0]), bytes(parts[4][1])
            for place, (_, content) in enumerate(parts[5:]):
                field_name = names[place * width : (place + 1) * width].rstrip(b"\0").decode("latin-1")
                yield from self._matrices(content, f"{name}.{field_name}")

    def _sparse(self, parts: list[Element], shape: tuple[int, ...], *, is_logical: bool) -> Any:
        """The parts are the entries' rows, where each column starts, and the values."""
        row_count, column_count = shape
        limits.VERTICES.check(max(shape))
        starts = self._numbers(parts[1])
        entries = int(starts[-1])
        rows = self._numbers(parts[0])
        if entries > len(rows):
            raise ValueError("entries are missing")
        columns = expanded_starts(starts, entries)
        # MATLAB mislabels the type of a logical matrix's values, and stores only the true ones.
        values = np.ones(entries, np.bool_) if is_logical else self._numbers(parts[2])[:entries]
        return coordinate_matrix(values, rows[:entries], columns, (row_count, column_count))

    def _numbers(self, element: Element) -> NDArray[Any]:
        kind, content = element
        return np.frombuffer(content, self._byte_order + _NUMBER_TYPES[kind])
