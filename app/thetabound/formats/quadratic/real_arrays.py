"""Whatever the user gave for a matrix or a vector, as finite doubles."""

import math
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from thetabound.formats.source.foreign_objects import is_sparse
from thetabound.formats.source.limits import check_fits, check_square
from thetabound.formats.source.numerals import EXACT_INTEGERS
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError, shown
from thetabound.model.option_values import is_lost_integer

_BLOCK = 256


def as_matrix(value: Any, name: str) -> Floats:
    """An array of doubles is used as it is, without a copy."""
    matrix = as_array(value, name)
    if matrix.ndim != 2 or matrix.size == 0:
        got = "it is empty" if matrix.size == 0 else f"its shape is {matrix.shape}"
        raise InputError(f"{name} must be a matrix, given as a list of rows; {got}")
    return _finite(matrix, name)


def as_square(value: Any, name: str) -> Floats:
    matrix = as_matrix(value, name)
    check_square(*matrix.shape, name=name)
    return matrix


def as_vector(value: Any, name: str, length: int, counted: str) -> Floats:
    """A list, or a matrix of one row or column, with an entry for each of `length` things `counted`."""
    vector = as_array(value, name)
    if vector.ndim > 2 or (vector.ndim == 2 and 1 not in vector.shape):
        raise InputError(f"{name} must be a list of numbers; its shape is {vector.shape}")
    if vector.size != length:
        raise InputError(f"{name} must have one entry for each {counted}: {length}, not {vector.size}")
    return _finite(vector.reshape(-1), name)


def is_symmetric(matrix: Floats) -> bool:
    """Compares blocks, since reading a whole transpose misses the cache at every entry."""
    blocks = [slice(start, start + _BLOCK) for start in range(0, len(matrix), _BLOCK)]
    return all(
        np.array_equal(matrix[rows, columns], matrix[columns, rows].T)
        for count, rows in enumerate(blocks, 1)
        for columns in blocks[:count]
    )


def as_array(value: Any, name: str) -> Floats:
    """An array of doubles, of any shape. Integers must fit exactly, and other numbers are rounded."""
    if is_sparse(value):
        check_fits(value.shape[0], value.shape[-1])
        value = value.toarray()
    if isinstance(value, np.ma.MaskedArray) and np.ma.getmaskarray(value).any():
        raise InputError(f"{name} has masked entries")
    if hasattr(value, "to_list") and not isinstance(getattr(value, "dtype", None), np.dtype):
        value = value.to_list()  # A column that may have missing values would become floats.
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        if array.dtype.kind in "biuf":
            with np.errstate(over="ignore"):
                return _exact(np.asarray(array, dtype=np.float64, order="C"), array, name)
        if array.dtype.kind != "O":
            raise InputError(f"{name} must hold real numbers; it holds {array.dtype}")
        value = array.tolist()
    if not _is_list(value):
        if not _is_number(value):
            raise InputError(f"{name} must be a list; got {shown(value)}")
        return _numbers([value], name).reshape(())
    if len(value) == 0 or not _is_list(value[0]):
        return _numbers(value, name)
    for number, row in enumerate(value):
        if not _is_list(row):
            raise InputError(f"{name}[{number}] must be a row of numbers; got {shown(row)}")
        if len(row) != len(value[0]):
            raise InputError(f"{name} is ragged: row {number} has length {len(row)}, not {len(value[0])}")
    return np.array([_numbers(row, f"{name}[{number}]") for number, row in enumerate(value)])


def _numbers(entries: Iterable[Any], name: str) -> Floats:
    if not set(map(type, entries)) <= {int, float}:
        for position, entry in enumerate(entries):
            if not _is_number(entry):
                raise InputError(f"{name}[{position}] must be a number; got {shown(entry)}")
    try:
        converted = np.array(entries, dtype=np.float64)
    except (OverflowError, ValueError):
        raise InputError(f"{name} holds a number that is not finite in double precision") from None
    return _exact(converted, entries, name)


def _exact(converted: Floats, given: Any, name: str) -> Floats:
    """Refuse a whole number that was rounded: a bound for the rounded one could be on the wrong side."""
    if converted is given or not converted.size or max(converted.max(), -converted.min()) < EXACT_INTEGERS:
        return converted
    for position in np.argwhere((np.abs(converted) >= EXACT_INTEGERS) & np.isfinite(converted)).tolist():
        entry = given[tuple(position)] if isinstance(given, np.ndarray) else given[position[0]]
        if is_lost_integer(entry, converted[tuple(position)]):
            place = "".join(f"[{index}]" for index in position)
            raise InputError(
                f"{name}{place}, {shown(int(entry))}, is an integer that a double cannot hold exactly"
            )
    return converted


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def _finite(array: Floats, name: str) -> Floats:
    if not (math.isfinite(array.min()) and math.isfinite(array.max())):
        position = tuple(np.argwhere(~np.isfinite(array))[0])
        place = "".join(f"[{index}]" for index in position)
        raise InputError(f"{name}{place} is {array[position]}; every entry must be finite")
    return array
