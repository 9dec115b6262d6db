"""NumPy's .npy files. Only plain numbers are read: nothing is unpickled."""

import io
import math
import warnings
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from thetabound.formats.source.input_file import Source
from thetabound.model.errors import InputError

_DAMAGE = (ValueError, TypeError, SyntaxError, TokenError, RecursionError, MemoryError, LookupError)


def detect(source: Source) -> bool:
    return source.data.startswith(npy_format.MAGIC_PREFIX)


def read(source: Source) -> NDArray[Any]:
    """A view of the file's bytes, so that a header cannot ask for more memory than the file takes."""
    stream = io.BytesIO(source.data)
    try:
        # NumPy warns of headers that Python 2 wrote, and reads them.
        with warnings.catch_warnings(action="ignore"):
            first = npy_format.read_magic(stream)[0] == 1
            read_header = npy_format.read_array_header_1_0 if first else npy_format.read_array_header_2_0
            shape, by_columns, dtype = read_header(stream)
    except _DAMAGE:
        raise InputError("the .npy header is missing or damaged") from None
    if dtype.kind not in "biuf":
        held = "pickled objects, which are never loaded" if dtype.hasobject else f"the type {dtype.name}"
        raise InputError(f"a .npy file must hold real numbers; this one holds {held}")
    if len(shape) != 2 or min(shape) < 1:
        raise InputError("a .npy file must hold a matrix, with two dimensions and at least one row")
    if math.prod(shape) * dtype.itemsize != len(source.data) - stream.tell():
        raise InputError("the .npy data is cut short, or longer than its header says")
    entries = np.frombuffer(source.data, dtype, offset=stream.tell())
    return entries.reshape(shape, order="F" if by_columns else "C")
