"""Bytes in, a quadratic program out."""

from collections.abc import Mapping
from typing import Any

from thetabound.formats.quadratic import or_library
from thetabound.formats.quadratic.matrix_table import read_matrix_table
from thetabound.formats.quadratic.parts import PARTS, problem_from_parts
from thetabound.formats.quadratic.portfolio_table import portfolio_parts
from thetabound.formats.source import dense_mtx
from thetabound.formats.source.array_files import ARRAY_FORMATS, array_format, named_arrays
from thetabound.formats.source.compression import is_workbook
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.json_text import parse_json
from thetabound.model.errors import InputError, shown
from thetabound.model.options import Options
from thetabound.model.quadratic import QuadraticProblem

_TABLE_FORMATS = ("csv", "tsv", "text", "xlsx")
MATRIX_FORMATS = ("json", *_TABLE_FORMATS, "mtx", *ARRAY_FORMATS)
PORTFOLIO_FORMATS = ("json", "or-library", *_TABLE_FORMATS, "npz", "mat")


def read_quadratic(kind: str, data: bytes, options: Options, name: str | None = None) -> QuadraticProblem:
    parts, warnings = read_parts(kind, data, options, name)
    return problem_from_parts(kind, parts, options, warnings)


def read_parts(
    kind: str, data: bytes, options: Options, name: str | None = None
) -> tuple[Mapping[str, Any], tuple[str, ...]]:
    """The parts of a problem that a file gives, and any warnings about the file."""
    source = Source.unpacked(data, options, name)
    known = PORTFOLIO_FORMATS if kind == "portfolio" else MATRIX_FORMATS
    chosen = options.format or _detected(kind, source)
    if chosen not in known:
        raise InputError(f"{kind} cannot read the format {shown(chosen)}; choose from {', '.join(known)}")
    content = _content(kind, chosen, source)
    parts = content if isinstance(content, dict) else {PARTS[kind][0]: content}
    return parts, tuple(source.warnings)


def _detected(kind: str, source: Source) -> str:
    if is_workbook(source.data):
        return "xlsx"
    if binary_format := array_format(source.data):
        return binary_format
    if source.text[:4096].lstrip().startswith(("{", "[")):
        return "json"
    if dense_mtx.detect(source):
        return "mtx"
    return "or-library" if kind == "portfolio" and or_library.detect(source) else "csv"


def _content(kind: str, format: str, source: Source) -> Any:
    """A dict of the parts by their names, or the matrix alone."""
    if format == "json":
        return parse_json(source.text)
    if format == "mtx":
        return dense_mtx.read(source)
    if format == "or-library":
        return or_library.read(source)
    if format in ARRAY_FORMATS:
        arrays = named_arrays(source.data, format)
        if (
            "l1_radius" in arrays
            and arrays["l1_radius"].shape in ((), (1, 1))
            and hasattr(arrays["l1_radius"], "item")
        ):
            arrays["l1_radius"] = arrays["l1_radius"].item()
        return next(iter(arrays.values())) if len(arrays) == 1 and kind != "portfolio" else arrays
    if kind == "portfolio":
        return portfolio_parts(read_matrix_table(source, further_lines=1))
    return read_matrix_table(source)
