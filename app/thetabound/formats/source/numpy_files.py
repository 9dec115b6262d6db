"""NumPy's .npy and .npz files, and SciPy's sparse .npz. Nothing is ever unpickled."""

import io
import math
import warnings
import zipfile
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from thetabound.formats.source import limits
from thetabound.formats.source.compression import damage_refused
from thetabound.formats.source.streams import read_stream
from thetabound.model.errors import InputError

_DAMAGE = (ValueError, TypeError, SyntaxError, TokenError, RecursionError, MemoryError, LookupError)


def is_npy(data: bytes) -> bool:
    return data.startswith(npy_format.MAGIC_PREFIX)


def read_npy(data: bytes) -> NDArray[Any]:
    """A view of the file's bytes, so that a header cannot ask for more memory than the file takes."""
    stream = io.BytesIO(data)
    try:
        # NumPy warns of headers that Python 2 wrote, and reads them.
        with warnings.catch_warnings(action="ignore"):
            is_first_version = npy_format.read_magic(stream)[0] == 1
            if is_first_version:
                shape, by_columns, dtype = npy_format.read_array_header_1_0(stream)
            else:
                shape, by_columns, dtype = npy_format.read_array_header_2_0(stream)
    except _DAMAGE:
        raise InputError("the .npy header is missing or damaged") from None
    if dtype.kind not in "biufSU":
        held = "pickled objects, which are never loaded" if dtype.hasobject else f"the type {dtype.name}"
        raise InputError(f"a .npy file must hold real numbers or text; this one holds {held}")
    if math.prod(shape) * dtype.itemsize != len(data) - stream.tell():
        raise InputError("the .npy data is cut short, or longer than its header says")
    try:
        entries = np.frombuffer(data, dtype, offset=stream.tell())
        if dtype.kind == "U":
            entries.tobytes().decode("utf-32-be" if dtype.byteorder == ">" else "utf-32-le")
        return entries.reshape(shape, order="F" if by_columns else "C")
    except (ValueError, TypeError, OverflowError):
        raise InputError("the .npy data is damaged") from None


def read_npz(data: bytes) -> dict[str, Any]:
    """The arrays by their names. The parts that scipy.sparse.save_npz writes are put together as one."""
    arrays = {}
    with damage_refused(".npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.BYTES.check(sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            with archive.open(member) as stream:
                arrays[member.filename.removesuffix(".npy")] = read_npy(read_stream(stream))
    if {"format", "shape", "data"} <= set(arrays):
        return {"matrix": _sparse_matrix(arrays)}
    return arrays


def _sparse_matrix(parts: dict[str, Any]) -> Any:
    """Only the coordinates of the entries are given to SciPy, which checks their range."""
    try:
        layout = parts["format"].astype(str).item()
        rows, columns = map(int, parts["shape"])
        limits.VERTICES.check(max(rows, columns))
        values = parts["data"]
        if layout == "coo":
            places = parts["coords"] if "coords" in parts else (parts["row"], parts["col"])
        elif layout == "csr":
            places = expanded_starts(parts["indptr"], len(values)), parts["indices"]
        elif layout == "csc":
            places = parts["indices"], expanded_starts(parts["indptr"], len(values))
        else:
            raise InputError("a sparse .npz file must hold a CSR, CSC or COO matrix; save matrix.tocsr()")
        return coordinate_matrix(values, places[0], places[1], (rows, columns))
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, OverflowError):
        raise InputError("the sparse matrix in the .npz file is damaged") from None


def expanded_starts(starts: NDArray[Any], entries: int) -> NDArray[Any]:
    """The row of each entry of a compressed sparse matrix, from where each row starts.

    >>> expanded_starts(np.array([0, 2, 2, 3]), 3).tolist()
    [0, 0, 2]
    """
    if starts[0] != 0 or starts[-1] != entries or not (0 <= starts.min() <= starts.max() <= entries):
        raise ValueError("the starts do not cover the entries")
    lengths = np.diff(starts.astype(np.int64)).astype(np.int64)
    return np.repeat(np.arange(len(lengths)), lengths)


def coordinate_matrix(values: Any, rows: Any, columns: Any, shape: tuple[int, int]) -> Any:
    """A SciPy matrix. Raises ValueError if the parts do not fit together."""
    import scipy.sparse

    if values.dtype.kind not in "biuf" or rows.dtype.kind not in "iu" or columns.dtype.kind not in "iu":
        raise ValueError("the parts are not numbers")
    native = values.astype(np.float64 if values.dtype.kind == "f" else values.dtype.newbyteorder("="))
    return scipy.sparse.coo_array((native, (rows.astype(np.int64), columns.astype(np.int64))), shape=shape)
