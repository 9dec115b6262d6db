"""Numbers as people write them."""

import math
import re
from decimal import Decimal

from thetabound.model.errors import InputError, shown

NUMBER = r"[-+−]?(?:[0-9]++[.,]?+[0-9]*+|[.,][0-9]++)(?:[eE][-+]?[0-9]++)?"
_NUMBER = re.compile(NUMBER)
_INTEGER = re.compile(r"[-+]?[0-9]{1,400}")

# How R, pandas, NumPy and spreadsheets write a missing value, in lower case.
MISSING = frozenset(("", "na", "nan", "<na>", "none", "null"))
# From here on, not every integer is a double.
EXACT_INTEGERS = 2**53


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def is_count(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) <= 30


def number(text: str, line: int | None = None) -> int | float:
    """A number with a decimal point or comma. An integer stays one, so that no digit is lost unseen.

    >>> number("2,5"), number("12")
    (2.5, 12)
    """
    if not is_number(text):
        raise InputError(f"expected a finite number; got {shown(text)}", line)
    text = text.replace(",", ".").replace("−", "-")
    return int(text) if _INTEGER.fullmatch(text) else decimal_number(text)


def decimal_number(text: str) -> int | float:
    """The double that `text` spells, or the exact integer if the double would change one of its digits.

    >>> decimal_number("9007199254740993.0"), decimal_number("1e23")
    (9007199254740993, 1e+23)
    """
    value = float(text)
    if abs(value) < EXACT_INTEGERS or math.isinf(value):
        return value
    written = Decimal(text)
    digits = len(written.as_tuple().digits)
    is_printed_double = written in (Decimal(repr(value)), Decimal(f"{value:.{min(digits, 400) - 1}e}"))
    return value if is_printed_double or written != int(written) else int(written)


def count(text: str, what: str, line: int | None = None) -> int:
    if not is_count(text):
        raise InputError(f"expected {what}; got {shown(text)}", line)
    return int(text)


def vertex_number(text: str, order: int, line: int | None = None) -> int:
    """The position of a vertex in a format that numbers them from 1."""
    if not 1 <= (vertex := count(text, "a vertex number", line)) <= order:
        raise InputError(f"vertex {vertex} is not between 1 and {order}", line)
    return vertex - 1
