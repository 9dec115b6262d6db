"""A matrix as rows of text, with or without names on its rows and columns."""

import csv
from collections.abc import Iterator
from itertools import chain

import numpy as np

from thetabound.formats.source.doubles import doubles
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.text import numbered_lines
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError


def read(source: Source) -> Floats:
    rows = _cells(source)
    start, first = next(rows, (1, []))
    named = bool(first) and (not first[0] or not any(map(_looks_numeric, first)))
    values: list[Floats] = []
    for number, cells in rows if named else chain([(start, first)], rows):
        if not values:
            labelled = named and (not first[0] or not _looks_numeric(cells[0]))
        elif len(cells) - labelled != len(values[0]):
            raise InputError(
                f"the matrix is ragged: this row has length {len(cells) - labelled}, not {len(values[0])}",
                number,
            )
        values.append(doubles(cells[labelled:], number))
    if not values:
        raise InputError("expected rows of numbers", start)
    return np.array(values)


def _cells(source: Source) -> Iterator[tuple[int, list[str]]]:
    sample = "".join(source.head)
    delimiter = next((mark for mark in ";," if mark in sample), None)
    for number, line in numbered_lines(source.text):
        if line and line[0] not in "#%":
            cells = next(csv.reader([line], delimiter=delimiter)) if delimiter else line.split()
            yield number, [cell.strip() for cell in cells]


def _looks_numeric(cell: str) -> bool:
    try:
        float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return False
    return True
