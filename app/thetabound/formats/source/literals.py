"""Nested lists as programs print them: Python, NumPy, Sage, Mathematica, MATLAB, or facts such as edge(1,2).

Nothing is evaluated. Python's own ast.literal_eval reads few of these, and takes far more memory.
"""

import ast
import math
import re
from dataclasses import dataclass, field
from typing import Any

from thetabound.formats.source import limits
from thetabound.formats.source.numerals import is_number, number
from thetabound.formats.source.text import line_at
from thetabound.model.errors import InputError, shown
from thetabound.model.labels import is_plain_integer

QUOTED = r"""'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+\""""
_TOKEN = re.compile(
    rf"""(?P<comment>(?:^[ \t]*+[#%]|(?<=\s)\#\s)[^\n]*+)
    |(?P<quoted>{QUOTED})
    |(?P<opening>(?:[A-Za-z_][\w.]*+)?[(\[{{])
    |(?P<word>[^\s()\[\]{{}},:;='"]++)
    |(?P<mark>\S)""",
    re.VERBOSE | re.MULTILINE,
)
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_CONSTANTS = {
    "True": True,
    "true": True,
    "False": False,
    "false": False,
    "None": None,
    "null": None,
    "nan": math.nan,
}


@dataclass
class _Group:
    """An open bracket, after a `name` such as array. `marks[i]` is the mark before `items[i]`."""

    bracket: str
    name: str
    start: int
    items: list[Any] = field(default_factory=list)
    marks: list[str] = field(default_factory=list)
    last_mark: str = ""

    def add(self, item: Any) -> None:
        self.items.append(item)
        self.marks.append(self.last_mark)
        self.last_mark = ""


def parse_literals(text: str) -> list[Any]:
    """The values that stand outside all brackets, in order.

    >>> parse_literals("edges = [(np.int64(1), 'b'), [0. 1.]]")
    [[(1, 'b'), [0.0, 1.0]]]
    """
    outside = _Group("", "", 0)
    groups, outer_names, deepest = [outside], set(), limits.NESTING.value()
    position = 0
    try:
        for match in _TOKEN.finditer(text):
            kind, token, position = match.lastgroup, match[0], match.start()
            if kind == "opening":
                if len(groups) > deepest:
                    limits.NESTING.check(len(groups))
                if len(groups) == 1:
                    outer_names.add(token[:-1])
                groups.append(_Group(token[-1], token[:-1], position))
            elif token == _CLOSING.get(groups[-1].bracket):
                closed = groups.pop()
                groups[-1].add(_value_of(closed))
            elif kind == "mark" or (token == "." and len(groups) == 1):
                if token not in ",:;=.":
                    raise InputError(f"{shown(token)} has no partner")
                groups[-1].last_mark = token
            elif kind != "comment":
                groups[-1].add(_quoted(token) if kind == "quoted" else _word(token))
    except InputError as error:
        raise type(error)(error.message, line_at(text, position)) from None
    if len(groups) > 1:
        raise InputError("the list is cut short: a bracket is never closed", line_at(text, groups[-1].start))
    if len(outer_names) > 1:
        names = " and ".join(shown(name + "(") for name in sorted(outer_names)[:2])
        raise InputError(f"this program or list of facts mixes {names}; keep only the edges")
    is_assignment = outside.marks[1:2] == ["="]
    if "=" in outside.marks[2:]:
        raise InputError("this program assigns several values; keep only the edges")
    return outside.items[is_assignment:]


def _word(token: str) -> Any:
    if is_plain_integer(token):
        return int(token)
    if token in ("...", "…"):
        raise InputError("the list was shortened with ... when it was printed")
    if is_number(token) and not token.isdigit():
        return number(token)
    return _CONSTANTS.get(token, token)


def _quoted(token: str) -> str:
    if "\\" not in token:
        return token[1:-1]
    # An escape that Python does not know stands for itself.
    known = re.sub(r"\\(.)", lambda pair: pair[0] if pair[1] in "\\'\"nrtxuU" else "\\" + pair[0], token)
    try:
        return str(ast.literal_eval(known))
    except (SyntaxError, ValueError):
        raise InputError(f"the text {shown(token)} has a bad escape") from None


def _value_of(group: _Group) -> Any:
    items, marks = group.items, group.marks
    if ":" in marks or (group.bracket == "{" and not items):
        return _mapping(group)
    if "=" in marks:
        # Keyword arguments, such as dtype=int32, come last and say nothing about the graph.
        if not group.name or marks.index("=") < 2:
            raise InputError("expected values, and not names with =")
        items = items[: marks.index("=") - 1]
    if "," in marks and "" in marks[1:]:
        raise InputError("some items are separated by commas and others are not; quote a label with spaces")
    if ";" in marks and not isinstance(items[0], list | tuple):
        # MATLAB ends each row of a matrix with a semicolon.
        starts = [0, *(place for place, mark in enumerate(marks) if mark == ";")]
        return [items[start:end] for start, end in zip(starts, [*starts[1:], len(items)], strict=True)]
    if group.name and len(items) == 1:
        return items[0]
    return tuple(items) if group.bracket == "(" else items


def _mapping(group: _Group) -> dict[Any, Any]:
    keys, values = group.items[::2], group.items[1::2]
    if len(keys) != len(values) or ":" in group.marks[::2] or set(group.marks[1::2]) - {":"}:
        raise InputError("expected keys and values, as in {key: value, key: value}")
    try:
        mapping = dict(zip(keys, values, strict=True))
    except TypeError:
        raise InputError("a key must be a number, a text or a tuple") from None
    if len(mapping) < len(keys):
        raise InputError("a key is given twice")
    return mapping
