"""Finding a vertex by its label."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from thetabound.model.arrays import Ints
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")


def is_plain_integer(text: str) -> bool:
    """Whether the integer that `text` spells prints as `text` again: 7 does, but not 007 or +7."""
    return _PLAIN_INTEGER.fullmatch(text) is not None


def plain(label: Any) -> Any:
    """A NumPy scalar as the Python value that it holds."""
    return label.item() if isinstance(label, np.generic) else label


def positions(graph: Graph, labels: Iterable[Any], what: str) -> Ints:
    """Where each label stands in the graph. Text finds the label that prints as it: "1" finds 1."""
    find = _finder(graph.labels)
    found = []
    for label in map(plain, labels):
        if (position := find(label)) is None:
            raise InputError(f"{what} names {shown(label)}, which is not a vertex of the graph")
        found.append(position)
    return np.array(found, dtype=np.int64)


def _finder(known: Sequence[Hashable]) -> Callable[[Any], int | None]:
    if isinstance(known, range):
        return lambda label: _find_number(known, label)
    exact = {label: position for position, label in enumerate(known)}
    printed: dict[str, int | None] = {}

    def find(label: Any) -> int | None:
        try:
            position = exact.get(_frozen(label))
        except (TypeError, RecursionError):
            return None
        if position is not None:
            return position if isinstance(label, bool) == isinstance(known[position], bool) else None
        if not isinstance(label, str | int):
            return None
        if not printed:
            for other, place in exact.items():
                printed[str(other)] = None if str(other) in printed else place
        return printed.get(label if isinstance(label, str) else shown(label))

    return find


def _find_number(known: range, label: Any) -> int | None:
    if isinstance(label, str) and is_plain_integer(label):
        label = int(label)
    if isinstance(label, float) and label.is_integer():
        label = int(label)
    return known.index(label) if type(label) is int and label in known else None


def _frozen(label: Any) -> Any:
    """JSON turns a tuple into a list."""
    return tuple(map(_frozen, label)) if isinstance(label, list) else label
