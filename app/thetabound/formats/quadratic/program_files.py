"""Bytes in, a quadratic program out."""

from collections.abc import Mapping
from typing import Any

from thetabound.formats.quadratic import matrix_table, or_library
from thetabound.formats.quadratic.parts import PARTS, problem_from_parts
from thetabound.formats.source import dense_mtx, npy
from thetabound.formats.source.compression import decompress
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.json_text import parse_json
from thetabound.model.errors import InputError, shown
from thetabound.model.options import Options
from thetabound.model.quadratic import QuadraticProblem

_MATRIX_READERS = {
    "csv": matrix_table.read,
    "text": matrix_table.read,
    "mtx": dense_mtx.read,
    "npy": npy.read,
}


def read_quadratic(kind: str, data: bytes, options: Options, name: str | None = None) -> QuadraticProblem:
    parts, warnings = read_parts(kind, data, options, name)
    return problem_from_parts(kind, parts, options, warnings)


def read_parts(
    kind: str, data: bytes, options: Options, name: str | None = None
) -> tuple[Mapping[str, Any], tuple[str, ...]]:
    """The parts of a problem that a file gives, and any warnings about the file."""
    data, name = decompress(data, name)
    source = Source(data, options, name)
    known = ("json", "or-library") if kind == "portfolio" else ("json", *_MATRIX_READERS)
    if (chosen := options.format or _detected(kind, source)) not in known:
        raise InputError(f"{kind} cannot read the format {shown(chosen)}; choose from {', '.join(known)}")
    content: Any
    if chosen == "json":
        content = parse_json(source.text)
    else:
        content = or_library.read(source) if kind == "portfolio" else _MATRIX_READERS[chosen](source)
    parts = content if isinstance(content, Mapping) else {PARTS[kind][0]: content}
    return parts, tuple(source.warnings)


def _detected(kind: str, source: Source) -> str:
    if npy.detect(source):
        return "npy"
    if source.text[:4096].lstrip().startswith(("{", "[")):
        return "json"
    if dense_mtx.detect(source):
        return "mtx"
    return "or-library" if kind == "portfolio" else "csv"
