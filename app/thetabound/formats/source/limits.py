"""The size limits of input. Each is checked before the allocation that it guards."""

import os
from typing import NamedTuple

from thetabound.model.errors import InputError, TooLargeError
from thetabound.runtime.machine import usable_memory


class Limit(NamedTuple):
    variable: str
    default: int
    ceiling: int
    unit: str

    def value(self) -> int:
        setting = os.environ.get(self.variable, "").strip()
        if not setting:
            return self.default
        if not setting.isdecimal() or len(setting) > 18 or not 0 < int(setting) <= self.ceiling:
            raise InputError(f"{self.variable} must be an integer from 1 to {self.ceiling}; got {setting!r}")
        return int(setting)

    def check(self, amount: int, line: int | None = None) -> None:
        if amount > (most := self.value()):
            raise TooLargeError(
                f"the input has more than {most:,} {self.unit}; {self.variable} sets that limit", line
            )


BYTES = Limit("THETABOUND_MAX_INPUT_BYTES", 256 * 2**20, 2**48, "bytes")
# Positions are 32-bit integers.
VERTICES = Limit("THETABOUND_MAX_VERTICES", 10_000_000, 2**31 - 1, "vertices")
# The packed formats hold up to eight edges in a byte, so the limit on bytes does not cover this one.
EDGES = Limit("THETABOUND_MAX_EDGES", 100_000_000, 2**48, "edges")
# The JSON parser recurses.
NESTING = Limit("THETABOUND_MAX_NESTING", 100, 500, "levels of nesting")


def check_square(*shape: int, name: str = "the matrix", line: int | None = None) -> None:
    if shape[0] != shape[1]:
        raise InputError(f"{name} must be square; it is {shape[0]} × {shape[1]}", line)


def check_fits(rows: int, columns: int, line: int | None = None) -> None:
    """Call before making a dense matrix from a sparse description."""
    if 8 * rows * columns > usable_memory() // 4:
        raise TooLargeError(f"a dense {rows:,} × {columns:,} matrix is too large for the memory", line)
