"""Quadratic programs as Python programs hold them."""

import os
from collections.abc import Mapping
from typing import Any

from thetabound.formats.quadratic.parts import PARTS, problem_from_parts
from thetabound.formats.quadratic.program_files import read_parts
from thetabound.formats.source.streams import read_file
from thetabound.model.errors import InputError
from thetabound.model.options import Options
from thetabound.model.quadratic import QuadraticProblem


def quadratic_from_object(kind: str, source: Any, options: Options, **more: Any) -> QuadraticProblem:
    """`source` is a path, a mapping shaped like the JSON, or the matrix (for a portfolio, the mean).

    `more` holds further parts by name, of which None is not given.
    """
    warnings: tuple[str, ...] = ()
    if isinstance(source, str | os.PathLike):
        parts, warnings = read_parts(kind, read_file(source), options, os.fsdecode(source))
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
    """Whether `source` is a path or a mapping of parts. One kind of SciPy matrix is a mapping too."""
    return isinstance(source, str | os.PathLike | Mapping) and not hasattr(source, "toarray")
