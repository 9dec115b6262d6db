"""The numbers on a line of a text file, as doubles."""

import math
import re
from collections.abc import Sequence

import numpy as np

from thetabound.formats.source.numerals import EXACT_INTEGERS, is_number, number
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError, shown

_PLAIN = re.compile(r"[-+0-9.eE ]*")


def double(text: str, line: int) -> float:
    """The double that a cell spells. An integer that no double equals is refused, and not rounded."""
    value = _nearest_double(text, line)
    if abs(value) >= EXACT_INTEGERS and number(text) != value:
        raise InputError(f"{shown(text)} is an integer that a double cannot hold exactly", line)
    return value


def doubles(cells: Sequence[str], line: int) -> Floats:
    """`double` of each cell."""
    values = nearest_doubles(cells, line)
    for place in np.flatnonzero(np.abs(values) >= EXACT_INTEGERS).tolist():
        double(cells[place], line)
    return values


def nearest_doubles(cells: Sequence[str], line: int) -> Floats:
    """The double nearest to each cell. It is quick where all are written plainly."""
    if _PLAIN.fullmatch("".join(cells)):
        try:
            values = np.fromiter(map(float, cells), np.float64, len(cells))
            if np.isfinite(values).all():
                return values
        except ValueError:
            pass
    return np.array([_nearest_double(cell, line) for cell in cells])


def _nearest_double(text: str, line: int) -> float:
    value = float(text.replace(",", ".").replace("−", "-")) if is_number(text) else math.nan
    if not math.isfinite(value):
        raise InputError(f"expected a finite number; got {shown(text) if text else 'an empty cell'}", line)
    return value
