"""Numbers as spreadsheets display them: 1,200.5 or 1.200,5 or 1 200,5, and percentages."""

import re
from collections.abc import Iterable
from decimal import Decimal

from thetabound.formats.source.numerals import is_number

_SPACES = " '’\u00a0\u202f\u2009"
_SIGN_AND_LEAD = r"[-+−]?[1-9][0-9]{0,2}"
# For each decimal mark, a number whose thousands are marked in the way that goes with it.
_GROUPED = {
    ".": re.compile(rf"{_SIGN_AND_LEAD}([,{_SPACES}])[0-9]{{3}}(\1[0-9]{{3}})*(\.[0-9]*)?"),
    ",": re.compile(rf"{_SIGN_AND_LEAD}([.{_SPACES}])[0-9]{{3}}(\1[0-9]{{3}})*(,[0-9]*)?"),
}
_PERCENTAGE = re.compile(rf"(.{{1,40}}?)[{_SPACES}]?%")


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that these cells show, or None if they show none or both.

    >>> decimal_mark(["1,200", "2.5"]), decimal_mark(["1.200", "2,5"]), decimal_mark(["1,200"])
    ('.', ',', None)
    """
    marks = set()
    for cell in cells:
        if "." in cell or "," in cell:
            possible = [mark for mark in ".," if _could_use(cell.rstrip("% "), mark)]
            if len(possible) == 1:
                marks.add(possible[0])
    return marks.pop() if len(marks) == 1 else None


def could_be_thousands(cell: str) -> bool:
    """Whether the comma in a cell such as 1,200 could mark either decimals or thousands."""
    return "," in cell and _could_use(cell, ".") and _could_use(cell, ",")


def plain_number(cell: str, mark: str | None) -> str:
    """The cell without its marks of thousands or its percent sign. Any other cell stays as it is.

    >>> plain_number("1.200,5", ","), plain_number("1.200", None), plain_number("7.5%", ".")
    ('1200,5', '1.200', '0.075')
    """
    if (percentage := _PERCENTAGE.fullmatch(cell)) and "e" not in cell.lower():
        share = plain_number(percentage[1], mark) if "%" not in percentage[1] else ""
        return str(Decimal(share.replace(",", ".").replace("−", "-") + "e-2")) if is_number(share) else cell
    if mark is None and is_number(cell):
        return cell
    for candidate in mark or ".,":
        if grouped := _GROUPED[candidate].fullmatch(cell):
            return cell.replace(grouped[1], "")
    return cell


def is_spreadsheet_number(cell: str) -> bool:
    return is_number(plain_number(cell, None))


def _could_use(cell: str, mark: str) -> bool:
    other_mark = "," if mark == "." else "."
    return (is_number(cell) and other_mark not in cell) or _GROUPED[mark].fullmatch(cell) is not None
