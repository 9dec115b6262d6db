"""Numbers as people write them."""

import re

from thetabound.model.errors import InputError, shown

NUMBER = r"[-+−]?(?:[0-9]++[.,]?+[0-9]*+|[.,][0-9]++)(?:[eE][-+]?[0-9]++)?"
_NUMBER = re.compile(NUMBER)
_INTEGER = re.compile(r"[-+]?[0-9]{1,400}")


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
    return int(text) if _INTEGER.fullmatch(text) else float(text)


def count(text: str, what: str, line: int | None = None) -> int:
    if not is_count(text):
        raise InputError(f"expected {what}; got {shown(text)}", line)
    return int(text)


def vertex_number(text: str, order: int, line: int | None = None) -> int:
    """The position of a vertex in a format that numbers them from 1."""
    if not 1 <= (vertex := count(text, "a vertex number", line)) <= order:
        raise InputError(f"vertex {vertex} is not between 1 and {order}", line)
    return vertex - 1
