"""The binary files that hold arrays: .npy, .npz and .mat."""

from typing import Any

from thetabound.formats.source.compression import is_npz
from thetabound.formats.source.matlab import is_mat, read_mat
from thetabound.formats.source.numpy_files import is_npy, read_npy, read_npz

ARRAY_FORMATS = ("npy", "npz", "mat")


def array_format(data: bytes) -> str | None:
    if is_npy(data):
        return "npy"
    if is_npz(data):
        return "npz"
    return "mat" if is_mat(data) else None


def named_arrays(data: bytes, format: str) -> dict[str, Any]:
    """The NumPy arrays and SciPy sparse matrices in a file, by name."""
    if format == "npy":
        return {"array": read_npy(data)}
    return read_npz(data) if format == "npz" else read_mat(data)
