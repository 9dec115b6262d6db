"""A table's rows as cells of text, whatever separates them."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

from thetabound.formats.source.compression import is_workbook
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.numerals import NUMBER, is_number
from thetabound.formats.source.text import numbered_lines
from thetabound.formats.source.workbook import workbook_rows
from thetabound.model.errors import InputError

HEAD_ROWS = 200
# A title takes at most this many rows.
TITLE_ROWS = 10

_SEPARATORS = "\t;|,"
_QUOTED = re.compile(r'"[^"]*"')
# networkx ends a line with the edge's attributes, and writes a tuple with spaces inside.
_ATTRIBUTES = re.compile(r"[\s,;|]\{('.*)?\}$")
_WORD = re.compile(r""""((?:[^"]|"")*+)"(?!\S)|'([^']*+)'(?!\S)|(\([^()]*+\)(?!\S)|\S+)""")
_REMARK = re.compile(r"\s(#|//)(\s.*)?$")
_WORDS_THEN_NUMBERS = re.compile(rf"[^\s,]+(\s+[^\s,]+)??(\s+{NUMBER})+")
_SPREADSHEET_ERRORS = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!")
_HINT = re.compile(r'"?sep=(.)"?', re.IGNORECASE)


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass
class Table:
    """`rows()` starts again at each call, and leaves out blank rows, comments and empty cells at the end.

    `text` is empty for a workbook. A `separator` of None is white space.
    """

    rows: Callable[[], Iterator[Row]]
    format: str
    text: str = ""
    separator: str | None = None
    ends_in_mid_line: bool = False
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def head(self) -> list[Row]:
        """The first rows: all of them, if they are few enough to be a matrix."""
        rows = self.rows()
        head = list(islice(rows, HEAD_ROWS))
        if not head:
            raise InputError("the input has no data, only comments or empty cells")
        return [*head, *islice(rows, max(len(row.cells) for row in head) + TITLE_ROWS)]


def read_table(source: Source) -> Table:
    if source.options.format == "xlsx" or is_workbook(source.data):
        rows, warnings = workbook_rows(source.data)
        return Table(lambda: (Row(*row) for row in rows), "xlsx", warnings=warnings)
    text, separator = source.text, _separator(source)
    name = {None: "edgelist", "\t": "tsv"}.get(separator, "csv")
    table = Table(
        lambda: iter(()), name, text, separator, not source.data.rstrip(b"\0").endswith((b"\n", b"\r"))
    )
    # Among names, a line such as #one,#two is an edge between hashtags. Among numbers it is a comment.
    tail = source.head[-1:]
    numeric = bool(tail) and is_number(re.split(r"[\s,;|]", tail[0])[0])
    if separator:
        table.rows = lambda: _delimited(text, separator, hashtags=not numeric)
    else:
        table.rows = lambda: _spaced(text)
        if not numeric and re.search(r"^#\w\S*[ \t]+\S+$", text, re.MULTILINE):
            table.warnings.append("lines that start with # were read as comments; quote such a label")
    return table


def _separator(source: Source) -> str | None:
    lines = source.head or [line for _, line in islice(numbered_lines(source.text), HEAD_ROWS) if line]
    if hint := _HINT.fullmatch(lines[0]):
        return hint[1]
    if source.options.format == "tsv":
        return "\t"
    lines = [_ATTRIBUTES.sub("", _QUOTED.sub("q", line[:10_000])) for line in lines]
    lines = [_REMARK.sub("", re.sub(r"\([^()]*\)", "t", line)) for line in lines]
    body = lines[min(TITLE_ROWS, len(lines) // 2) :]
    mark = next(
        (mark for mark in _SEPARATORS if 4 * sum(mark in line for line in body) >= 3 * len(body)), None
    )
    return None if mark and _is_spaced(body, mark) else mark


def _is_spaced(lines: list[str], mark: str) -> bool:
    """Whether white space separates the cells after all, as in `1 2 0,5`, or `1 2` and a tab."""
    if not all(map(_WORDS_THEN_NUMBERS.fullmatch, lines)):
        return False
    if mark == "\t":
        return any(re.match(r"\d+ +\d", line) for line in lines)
    # In `Room 1,2` the comma separates two labels.
    return mark == "," and all(len(words) > 2 or is_number(words[0]) for words in map(str.split, lines))


def _is_comment(line: str) -> bool:
    return line.startswith(("#", "%", "//"))


def _spaced(text: str) -> Iterator[Row]:
    for line, content in numbered_lines(text):
        if content and not _is_comment(content):
            if not re.search(r"""["'({#/]""", content):
                yield Row(line, content.split())
                continue
            attributes = _ATTRIBUTES.search(content)
            content = content[: attributes.start()] if attributes else _without_remark(content)
            words = [
                (double.replace('""', '"') or single or bare)
                for double, single, bare in _WORD.findall(content)
            ]
            yield Row(line, words + (["1"] if attributes and "'weight'" in attributes[0] else []))


def _without_remark(content: str) -> str:
    remark = _REMARK.search(content)
    return content[: remark.start()] if remark and content.count('"', 0, remark.start()) % 2 == 0 else content


def _delimited(text: str, separator: str, *, hashtags: bool) -> Iterator[Row]:
    lines = (match[0] for match in re.finditer(r"[^\n]*\n", text))
    line = 0
    for content in lines:
        line += 1
        start = content.lstrip()
        if start.startswith(_SPREADSHEET_ERRORS):
            raise InputError(
                f"a cell holds the spreadsheet error {start.split(separator)[0].strip()[:20]}", line
            )
        is_hashtag = hashtags and start[1:2].isalnum() and separator in start
        if (_is_comment(start) and not is_hashtag) or (line == 1 and _HINT.fullmatch(content.strip())):
            continue
        first = line
        if '"' in content:
            # A quoted cell may go on over several lines.
            tidy = re.sub(rf'" +(?=\n|{re.escape(separator)})', '"', content)
            reader = csv.reader(
                chain([tidy], lines), delimiter=separator, skipinitialspace=separator != " ", strict=True
            )
            try:
                cells = next(reader)
            except csv.Error as error:
                raise InputError(f"a quoted cell is cut short or malformed: {error}", first) from None
            line += reader.line_num - 1
        else:
            cells = content.split(separator)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(first, cells)
