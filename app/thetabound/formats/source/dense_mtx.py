"""Matrix Market files of real matrices, in the array and the coordinate layout."""

from collections.abc import Iterator

import numpy as np

from thetabound.formats.source import numerals
from thetabound.formats.source.doubles import double, doubles
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.limits import check_fits, check_square
from thetabound.formats.source.text import numbered_lines
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError

_MIRRORS = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}

Lines = Iterator[tuple[int, list[str]]]


def detect(source: Source) -> bool:
    return source.text[:200].lstrip().lstrip("%").lstrip().lower().startswith("matrixmarket")


def read(source: Source) -> Floats:
    lines = ((number, line) for number, line in numbered_lines(source.text) if line)
    number, banner = next(lines)
    match banner.lstrip("%").lower().split():
        case ["matrixmarket", "matrix", "array" | "coordinate" as layout, field, symmetry] if (
            symmetry in _MIRRORS
        ):
            sparse = layout == "coordinate"
        case _:
            raise InputError("expected a banner such as %%MatrixMarket matrix array real general", number)
    if field not in ("real", "double", "integer") and not (sparse and field == "pattern"):
        raise InputError("the matrix must be real, integer, or a coordinate pattern", number)
    body = ((number, line.split()) for number, line in lines if line[0] not in "%#")
    number, cells = next(body, (number, []))
    if len(cells) != 2 + sparse:
        raise InputError("expected the numbers of rows, columns" + " and entries" * sparse, number)
    sizes = [numerals.count(cell, "a size", number) for cell in cells]
    check_square(*sizes[:2], line=number)
    check_fits(sizes[0], sizes[1], number)
    if sparse:
        return _from_coordinates(body, sizes[0], sizes[2], _MIRRORS[symmetry], field == "pattern")
    return _from_columns(body, sizes[0], _MIRRORS[symmetry])


def _from_coordinates(body: Lines, order: int, promised: int, mirror: int, pattern: bool) -> Floats:
    """An entry given twice adds up, as in SciPy and MATLAB."""
    matrix, found = np.zeros((order, order)), 0
    for number, cells in body:
        if len(cells) != 3 - pattern:
            raise InputError("expected a row and a column" + ", then a value" * (not pattern), number)
        row, column = (numerals.count(cell, "a row or column number", number) - 1 for cell in cells[:2])
        if not (0 <= row < order and 0 <= column < order):
            raise InputError(f"rows and columns are numbered from 1 to {order}", number)
        earlier, value = matrix.item(row, column), 1.0 if pattern else double(cells[2], number)
        if earlier and abs(earlier + value) >= numerals.EXACT_INTEGERS:
            raise InputError("entries in one place add up to more than a double holds exactly", number)
        matrix[row, column] = earlier + value
        if mirror and row != column:
            matrix[column, row] = mirror * matrix[row, column]
        found += 1
    _check_count(found, promised)
    return matrix


def _from_columns(body: Lines, order: int, mirror: int) -> Floats:
    values = np.fromiter((value for number, cells in body for value in doubles(cells, number)), np.float64)
    _check_count(len(values), order * (order + mirror) // 2 if mirror else order * order)
    if not mirror:
        return values.reshape(order, order).T
    # The lower triangle by columns is the upper one by rows.
    upper = ~np.tri(order, k=-1 if mirror == 1 else 0, dtype=np.bool_)
    matrix = np.zeros((order, order))
    matrix[upper], matrix.T[upper] = mirror * values, values
    return matrix


def _check_count(found: int, promised: int) -> None:
    if found != promised:
        raise InputError(f"the size line calls for {promised} entries, but the file has {found}")
