"""Reading long runs of plain `u v` lines at NumPy's speed, and every other line on its own."""

import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from thetabound.model.arrays import Ints
from thetabound.model.errors import InputError

_RUN_LINES = 1 << 15
_INTEGER = r"(?:0|[1-9][0-9]{0,17}+)"


def scan(
    text: str, first_line: int = 1, *, prefix: str = "", separator: str | None = None, tail: str = ""
) -> Iterator[tuple[int, Ints | str]]:
    """Runs of pairs, and the trimmed lines between them that are not blank, each with its line's number.

    A line of a run is the word `prefix`, two plain integers, and what the pattern `tail` matches.
    """
    pattern = _run_pattern(prefix, separator, tail)
    columns = (1, 2) if prefix else (0, 1)
    start = 0
    for _ in range(first_line - 1):
        start = text.index("\n", start) + 1
    line = first_line
    while start < len(text):
        if match := pattern.match(text, start):
            lines = match[0].split("\n")[:-1]
            yield (
                line,
                np.loadtxt(lines, np.int64, comments=None, delimiter=separator, usecols=columns, ndmin=2),
            )
            start, line = match.end(), line + len(lines)
        else:
            end = text.index("\n", start)
            if content := text[start:end].strip():
                yield line, content
            start, line = end + 1, line + 1


def check_range(pairs: Ints, order: int, line: int) -> None:
    """Refuse a run that starts on `line` if it has a vertex outside 1 to `order`."""
    outside = (pairs < 1) | (pairs > order)
    if outside.any():
        row, column = np.argwhere(outside)[0]
        raise InputError(f"vertex {pairs[row, column]} is not between 1 and {order}", line + int(row))


class Pairs:
    """Collects runs and single pairs into one array."""

    def __init__(self) -> None:
        self._runs: list[Ints] = []
        self._singles: list[tuple[int, int]] = []

    def extend(self, pairs: Ints) -> None:
        self._runs.append(pairs)

    def add(self, first: int, second: int) -> None:
        self._singles.append((first, second))

    def take(self) -> Ints:
        runs, self._runs = self._runs, []
        return np.concatenate([*runs, np.array(self._singles, dtype=np.int64).reshape(-1, 2)])


@lru_cache(32)
def _run_pattern(prefix: str, separator: str | None, tail: str) -> re.Pattern[str]:
    gap = r"[ \t]++" if separator is None else rf" *+{re.escape(separator)} *+"
    blank = r"[ \t]*+" if separator is None else " *+"
    line = blank + (prefix + gap if prefix else "") + _INTEGER + gap + _INTEGER + tail + blank
    return re.compile(rf"(?:{line}\n){{1,{_RUN_LINES}}}+")
