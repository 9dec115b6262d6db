"""Strict access to the fields of a certificate, which may hold anything."""

import base64
import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thetabound.model.arrays import Floats, Ints


class Rejected(Exception):
    """The certificate does not prove its claim. The message says why."""


def require(condition: Any, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


def field(holder: Any, name: str) -> Any:
    require(isinstance(holder, Mapping) and name in holder, f"the field {name!r} is missing")
    return holder[name]


def number(holder: Any, name: str) -> float:
    value = field(holder, name)
    exact = type(value) is int and abs(value) <= 2**53
    require(exact or (isinstance(value, float) and math.isfinite(value)), f"{name} is not a finite number")
    return float(value)


def exact_number(holder: Any, name: str) -> float:
    """As `number`, but a whole number that no float may hold stays an int."""
    value = field(holder, name)
    if type(value) is int and 2**53 < value < 2**1023:
        return value
    return number(holder, name)


def listed(holder: Any, name: str) -> list[Any]:
    value = field(holder, name)
    require(isinstance(value, list), f"{name} is not a list")
    return list(value)


def claims_by_name(certificate: Any) -> dict[str, Any]:
    """The claims under `bounds`. One that borrows another's proof gets a copy, to be checked as its own."""
    bounds = field(certificate, "bounds")
    require(isinstance(bounds, dict) and bounds, "the certificate names no bound")
    claims = {}
    for name, claim in bounds.items():
        value = exact_number(claim, "value")
        owner = claim.get("same_as", name)
        require(isinstance(owner, str) and isinstance(bounds.get(owner), dict), "same_as names no bound")
        claims[name] = {**bounds[owner], "value": value}
    return claims


def parsed_records(lines: Iterator[bytes]) -> Iterator[Any]:
    """The records of a tree, each as it is needed."""
    for line in lines:
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            raise Rejected("a record of the tree is not JSON") from None
        yield record


def floats(holder: Any, name: str, *shapes: tuple[int | None, ...]) -> Floats:
    """A finite float64 array of one of the `shapes`, in which None stands for any length."""
    array = _array(field(holder, name), name, shapes)
    require(np.isfinite(array).all(), f"{name} holds NaN or infinity")
    return array.astype(np.float64)


def indices(holder: Any, name: str, limit: int, shape: tuple[int | None, ...] = (None,)) -> Ints:
    """An array of integers from 0 to `limit` − 1."""
    array = _array(field(holder, name), name, (shape,))
    require(array.dtype.kind in "iu", f"{name} must hold integers")
    array = array.astype(np.int64)
    require(((array >= 0) & (array < limit)).all(), f"{name} holds an index out of range")
    return array


def symmetric(holder: Any, name: str, order: int) -> Floats:
    """A symmetric matrix, stored as its lower triangle row by row, or as the nonzero entries of that."""
    size, stored = order * (order + 1) // 2, field(holder, name)
    packed: Floats
    if isinstance(stored, Mapping) and "nonzero" in stored:
        bits = indices(stored, "nonzero", 256, ((size + 7) // 8,)).astype(np.uint8)
        nonzero, packed = np.unpackbits(bits, count=size).view(np.bool_), np.zeros(size)
        packed[nonzero] = floats(stored, "values", (int(nonzero.sum()),))
    else:
        packed = floats(holder, name, (size,))
    lower = np.tri(order, dtype=np.bool_)
    matrix = np.empty((order, order))
    matrix[lower] = matrix.T[lower] = packed
    return matrix


def packed(matrix: Floats) -> Floats:
    """The stored form of a symmetric matrix."""
    return matrix[np.tri(len(matrix), dtype=np.bool_)]


def packed_sparsely(matrix: Floats) -> dict[str, NDArray[Any]]:
    triangle = packed(matrix)
    return {"nonzero": np.packbits(triangle != 0), "values": triangle[triangle != 0]}


def _array(value: Any, name: str, shapes: tuple[tuple[int | None, ...], ...]) -> NDArray[Any]:
    if not isinstance(value, np.ndarray):
        code = field(value, "dtype")
        require(code in ("f2", "f4", "f8", "i4", "u1"), f"{name} has an unknown dtype")
        shape = listed(value, "shape")
        require(all(type(size) is int and size >= 0 for size in shape), f"{name} has a malformed shape")
        try:
            value = np.frombuffer(base64.b64decode(field(value, "data"), validate=True), f"<{code}")
            value = value.reshape(shape)
        except (TypeError, ValueError):
            raise Rejected(f"the data of {name} does not match its shape") from None
    for wanted in shapes:
        if len(wanted) == value.ndim and all(
            w in (None, s) for w, s in zip(wanted, value.shape, strict=True)
        ):
            return np.asarray(value)
    raise Rejected(f"{name} has the wrong shape {value.shape}")
