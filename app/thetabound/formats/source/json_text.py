"""Strict JSON: bounded nesting, and no key given twice."""

import json
import re
from typing import Any

import numpy as np

from thetabound.formats.source import limits
from thetabound.formats.source.numerals import decimal_number
from thetabound.model.errors import InputError, shown

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_DIGITS_AS_ZERO = bytes.maketrans(b"123456789E", b"000000000e")
_CHUNK_BYTES = 1 << 20


def parse_json(text: str) -> Any:
    """The value in `text`. NaN and Infinity pass, as Python writes them; whoever uses a number checks it."""
    _check_nesting(text)
    # Python's own parser of floats is quicker, and loses no digit of a whole number unless it has 16 or more.
    shapes = text.encode("ascii", "ignore").translate(_DIGITS_AS_ZERO)
    has_long_numbers = any(b"0" * 14 + ending in shapes for ending in (b"00.", b"e+", b"e0"))
    parse_float = decimal_number if has_long_numbers else None
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_float=parse_float)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        if error.pos >= len(text.rstrip()):
            raise InputError("the JSON is cut short", text.rstrip().count("\n") + 1) from None
        raise InputError(f"invalid JSON in column {error.colno}: {error.msg}", error.lineno) from None
    except ValueError:
        raise InputError("invalid JSON: an integer has too many digits") from None


def _check_nesting(text: str) -> None:
    brackets = _STRING.sub("", text).encode("ascii", "ignore").translate(None, _NOT_BRACKETS)
    depth = 0
    for start in range(0, len(brackets), _CHUNK_BYTES):
        codes = np.frombuffer(brackets[start : start + _CHUNK_BYTES], dtype=np.uint8)
        depths = depth + np.cumsum(np.where((codes == ord("[")) | (codes == ord("{")), 1, -1))
        limits.NESTING.check(int(depths.max()))
        depth = int(depths[-1])


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"the JSON key {shown(key)} is given twice")
            seen.add(key)
    return members
