"""A portfolio as a table: the covariance matrix, with one more column or row for the mean returns."""

import re

import numpy as np

from thetabound.formats.quadratic.labelled_parts import Labelled, Labels
from thetabound.formats.source.rows import plain_name
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError

_MEAN = re.compile(r"(mean|expected|exp|average|avg|annual)*(returns?|ret|mean|means|mu|μ|er)")
_LAYOUT = "a portfolio's table has the covariance matrix, and one more column or row, named mean"


def portfolio_parts(table: Labelled) -> dict[str, Labelled]:
    values, rows, columns = table
    height, width = values.shape
    if abs(height - width) != 1:
        advice = "; compute those first if these are returns over time" if height > width else ""
        raise InputError(f"{_LAYOUT}; this one has {height} rows and {width} columns of numbers{advice}")
    is_in_a_row = height > width
    if is_in_a_row:
        values, rows, columns = values.T, columns, rows
    place = _place_of_means(values, rows, columns)
    assets = None if columns is None else [name for index, name in enumerate(columns) if index != place]
    covariance = np.delete(values, place, axis=1)
    return {
        "mean": Labelled(values[:, place], rows or assets),
        "covariance": Labelled(covariance.T, assets, rows)
        if is_in_a_row
        else Labelled(covariance, rows, assets),
    }


def _place_of_means(values: Floats, rows: Labels | None, columns: Labels | None) -> int:
    """The column that is named for them, or the first or last one if that leaves a covariance matrix."""
    names = [name for name in columns or () if _MEAN.fullmatch(plain_name(name)) and name not in (rows or ())]
    if columns and len(names) == 1:
        return columns.index(names[0])
    if columns:
        raise InputError(f"{_LAYOUT}; this one has {'several' if names else 'none'} so named")
    places = [place for place in (0, len(values)) if _is_covariance(np.delete(values, place, axis=1))]
    if len(places) != 1:
        raise InputError(f"{_LAYOUT}; without names, it is not clear whether they come first or last")
    return places[0]


def _is_covariance(matrix: Floats) -> bool:
    with np.errstate(over="ignore"):
        return np.allclose(matrix, matrix.T, rtol=1e-9, atol=0) and bool((matrix.diagonal() >= 0).all())
