"""OR-Library's portfolios: n, then n lines of mean and standard deviation, then `i j correlation`."""

from itertools import islice

import numpy as np

from thetabound.formats.source import numerals
from thetabound.formats.source.doubles import double, doubles
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.limits import check_fits
from thetabound.formats.source.text import numbered_lines
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError


def detect(source: Source) -> bool:
    return bool(source.head) and numerals.is_count(source.head[0])


def read(source: Source) -> dict[str, Floats]:
    lines = ((n, line.split()) for n, line in numbered_lines(source.text) if line and line[0] not in "#%")
    number, cells = next(lines, (1, []))
    if len(cells) != 1 or not numerals.is_count(cells[0]) or not (order := int(cells[0])):
        raise InputError("an OR-Library portfolio starts with the number of assets", number)
    check_fits(order, order, number)
    assets = []
    for number, cells in islice(lines, order):
        if len(cells) != 2:
            raise InputError("expected an asset's mean and standard deviation", number)
        assets.append(doubles(cells, number))
        if assets[-1][1] < 0:
            raise InputError("a standard deviation must not be negative", number)
    if len(assets) < order:
        raise InputError(f"the file is cut short: it has {len(assets)} of {order} assets")
    correlations: dict[tuple[int, int], float] = {}
    for number, cells in lines:
        if len(cells) != 3:
            raise InputError("expected two assets and their correlation", number)
        first, second = sorted(numerals.count(cell, "an asset's number", number) - 1 for cell in cells[:2])
        if first < 0 or second >= order:
            raise InputError(f"assets are numbered from 1 to {order}", number)
        value = double(cells[2], number)
        if correlations.setdefault((first, second), value) != value:
            raise InputError(f"assets {first + 1} and {second + 1} have two different correlations", number)
    mean, deviations = np.array(assets).T
    with np.errstate(over="ignore", invalid="ignore"):
        return {"mean": mean, "covariance": _filled(correlations, order) * np.outer(deviations, deviations)}


def _filled(correlations: dict[tuple[int, int], float], order: int) -> Floats:
    """Only the diagonal may be left out: a missing pair is more likely a truncated file than a zero."""
    for second in range(order):
        for first in range(second):
            if (first, second) not in correlations:
                raise InputError(f"the correlation of assets {first + 1} and {second + 1} is missing")
    matrix = np.eye(order)
    for (first, second), value in correlations.items():
        matrix[first, second] = matrix[second, first] = value
    return matrix
