"""Quadratic programs as Python programs hold them."""

from collections.abc import Mapping
from typing import Any

from thetabound.formats.quadratic.parts import PARTS, problem_from_parts
from thetabound.formats.quadratic.program_files import read_parts
from thetabound.formats.source.foreign_objects import is_sparse
from thetabound.formats.source.streams import file_content, is_file
from thetabound.model.errors import InputError
from thetabound.model.options import Options
from thetabound.model.quadratic import QuadraticProblem


def quadratic_from_object(kind: str, source: Any, options: Options, **more: Any) -> QuadraticProblem:
    """`source` is a file, a mapping shaped like the JSON, or the matrix (for a portfolio, the mean).

    `more` holds further parts by name, of which None is not given.
    """
    warnings: tuple[str, ...] = ()
    if is_file(source):
        data, file_name = file_content(source)
        parts, warnings = read_parts(kind, data, options, file_name)
    elif is_whole_problem(source):
        parts = source
    else:
        parts = {"mean" if kind == "portfolio" else PARTS[kind][0]: source}
    added = {name: part for name, part in more.items() if part is not None}
    for name in added:
        if parts.get(name) is not None:
            raise InputError(f"{name} is given twice: in the input, and as an argument")
    return problem_from_parts(kind, {**parts, **added}, options, warnings)


def is_whole_problem(source: Any) -> bool:
    """Whether `source` is a file or a mapping of parts. One kind of SciPy matrix is a mapping too."""
    return is_file(source) or (isinstance(source, Mapping) and not is_sparse(source))
