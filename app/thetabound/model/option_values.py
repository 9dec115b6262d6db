"""Converters for option values. Each takes a typed value, or its text from a flag or query."""

import json
import math
import re
from collections.abc import Callable, Iterable, Mapping, Set
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from thetabound.model.errors import InputError


def number(value: Any) -> float:
    if isinstance(value, str | Real) and not isinstance(value, bool):
        try:
            if math.isfinite(converted := float(value)):
                return converted
        except (ValueError, OverflowError):
            pass
    raise InputError("must be a finite number")


def exact_number(value: Any) -> float:
    """A number that is part of the problem, so that a whole one may not be rounded."""
    converted = number(value)
    is_whole_text = isinstance(value, str) and re.fullmatch(r"\s*[-+]?[0-9]{1,400}(\.0*)?\s*", value)
    if is_lost_integer(Decimal(value) if is_whole_text else value, converted):
        raise InputError("is an integer that a double cannot hold exactly")
    return converted


def is_lost_integer(value: Any, nearest: float) -> bool:
    """Whether `value` is a whole number that differs from `nearest`, the finite double that it rounds to."""
    if abs(nearest) < 2**53 or isinstance(value, str):
        return False
    return bool(value == int(value) and int(value) != int(nearest))


def nonnegative(value: Any) -> float:
    if (converted := exact_number(value)) < 0:
        raise InputError("must not be negative")
    return converted


def fraction(value: Any) -> float:
    if not 0 < (converted := number(value)) < 1:
        raise InputError("must lie between 0 and 1")
    return converted


def seconds(value: Any) -> float | None:
    if value is None or (isinstance(value, str) and value.strip().lower() == "none"):
        return None
    if (converted := number(value)) <= 0:
        raise InputError("must be a positive number of seconds, or none")
    return converted


def integer(least: int, most: int) -> Callable[[Any], int]:
    def convert(value: Any) -> int:
        whole = isinstance(value, float) and value.is_integer()
        if whole or (isinstance(value, str | Integral) and not isinstance(value, bool)):
            try:
                if least <= (converted := int(value)) <= most:
                    return converted
            except ValueError:
                pass
        raise InputError(f"must be an integer from {least} to {most}")

    return convert


def boolean(value: Any) -> bool:
    spelling = str(value).strip().lower()
    if spelling not in ("true", "false", "1", "0"):
        raise InputError("must be true or false")
    return spelling in ("true", "1")


def text(value: Any) -> str:
    if not isinstance(value, str) or not value:
        raise InputError("must be text")
    return value


def choice(*allowed: str) -> Callable[[Any], str]:
    def convert(value: Any) -> str:
        if not isinstance(value, str) or value not in allowed:
            raise InputError(f"must be one of {', '.join(allowed)}")
        return value

    return convert


def items(value: Any) -> tuple[Any, ...]:
    """A list, as itself, as JSON text or as comma-separated text."""
    if isinstance(value, str):
        if not value.lstrip().startswith("["):
            return tuple(part.strip() for part in value.split(",") if part.strip())
        value = _from_json(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, Iterable) or isinstance(value, Mapping | bytes):
        raise InputError("must be a list")
    return tuple(value)


def two_columns(value: Any) -> tuple[str | int, str | int]:
    listed = [
        int(item) if isinstance(item, Integral) and not isinstance(item, bool) else item
        for item in items(value)
    ]
    if len(listed) != 2 or not all(type(column) in (str, int) for column in listed):
        raise InputError("must be two columns, each a name or a number from 1")
    return listed[0], listed[1]


def nonnegatives(value: Any) -> tuple[float, ...]:
    if not (listed := items(value)):
        raise InputError("must not be empty")
    return tuple(nonnegative(item) for item in listed)


def weights(value: Any) -> Mapping[Any, Any] | tuple[Any, ...]:
    """Weights by label, or in the order of the vertices. A text is JSON, and never the path of a file."""
    if isinstance(value, str):
        value = _from_json(value)
    if hasattr(value, "items"):
        pairs = list(value.items())
        by_label = dict(pairs)
        if len(by_label) < len(pairs):
            raise InputError("names a vertex twice")
        return by_label
    if (
        not isinstance(value, Iterable)
        or isinstance(value, str | bytes | Set)
        or getattr(value, "ndim", 1) != 1
    ):
        raise InputError("must map vertices to numbers, or list a number for each vertex")
    return tuple(value)


def edge_lists(value: Any) -> tuple[tuple[tuple[Any, Any], ...], ...]:
    """A list of edge lists. A networkx graph stands for its edges."""
    try:
        lists = tuple(tuple(getattr(edges, "edges", edges)) for edges in items(value))
        if not any(isinstance(edge, str | Mapping) for edges in lists for edge in edges):
            return tuple(tuple((first, second) for first, second in edges) for edges in lists)
    except (TypeError, ValueError):
        pass
    raise InputError("must be a list of edge lists, such as [[[1, 2], [2, 3]]]")


def _from_json(source: str) -> Any:
    try:
        return json.loads(source)
    except (ValueError, RecursionError):
        raise InputError("must be valid JSON") from None
