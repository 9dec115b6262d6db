"""The numbers on a line of a text file."""

import math
import re
from collections.abc import Sequence

import numpy as np

from thetabound.formats.source import numerals
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError, shown

_PLAIN = re.compile(r"[-+0-9.eE ]*")


def double(text: str, line: int) -> float:
    if numerals.is_number(text) and math.isfinite(value := float(text.replace(",", ".").replace("−", "-"))):
        return value
    raise InputError(f"expected a finite number; got {shown(text) if text else 'an empty cell'}", line)


def doubles(cells: Sequence[str], line: int) -> Floats:
    """`double` of each cell, but quick where all are written plainly."""
    if _PLAIN.fullmatch("".join(cells)):
        try:
            if np.isfinite(values := np.fromiter(map(float, cells), np.float64, len(cells))).all():
                return values
        except ValueError:
            pass
    return np.array([double(cell, line) for cell in cells])
