"""A table's rows as cells of text, whatever separates them."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain, islice
from typing import NamedTuple

from thetabound.formats.source.compression import is_workbook
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.numerals import NUMBER, is_number
from thetabound.formats.source.text import numbered_lines
from thetabound.formats.source.workbook import Sheet, workbook_sheets
from thetabound.model.errors import InputError

HEAD_ROWS = 200
# A title takes at most this many rows.
TITLE_ROWS = 10

_SEPARATORS = "\t;|,"
_LINE = re.compile(r"[^\n]*\n")
_QUOTED = re.compile(r'"[^"]*"')
# networkx ends a line with the edge's attributes, and writes a tuple with spaces inside.
_ATTRIBUTES = re.compile(r"[\s,;|]\{('.*)?\}$")
_WORD = re.compile(r""""((?:[^"]|"")*+)"(?!\S)|'([^']*+)'(?!\S)|(\([^()]*+\)(?!\S)|\S+)""")
_REMARK = re.compile(r"\s(#|//)(\s.*)?$")
_WORDS_THEN_NUMBERS = re.compile(rf"[^\s,]+(\s+[^\s,]+)??(\s+{NUMBER})+")
SPREADSHEET_ERRORS = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!")
# The line under a header in Markdown, or in what a database prints.
_RULE = re.compile(r"[-=+:| \t]*(---|===|\|:?-+:?\|)[-=+:| \t]*")
_SPECIAL_STARTS = "#%/-=+:|"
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

    def cells_on(self, line: int) -> int:
        """How many cells a line of numbers has, with the empty ones at its end, or 0 if unknown."""
        text = next(islice(_LINE.finditer(self.text), line - 1, None), None)
        return text[0].count(self.separator) + 1 if text and self.separator else 0

    @cached_property
    def head(self) -> list[Row]:
        """The first rows: all of them, if they are few enough to be a matrix."""
        rows = self.rows()
        head = list(islice(rows, HEAD_ROWS))
        if not head:
            raise InputError("the input has no data, only comments or empty cells")
        return [*head, *islice(rows, max(len(row.cells) for row in head) + TITLE_ROWS)]


def read_table(source: Source) -> Table:
    """The table in a text, or in a workbook's first sheet."""
    if is_workbook_source(source):
        sheets = workbook_sheets(source.data)
        return sheet_table(sheets[0], len(sheets))
    return text_table(source, find_separator(source, source.head))


def text_table(source: Source, separator: str | None) -> Table:
    text = source.text
    ends_in_mid_line = not source.data[-16:].rstrip(b"\0").endswith((b"\n", b"\r"))
    # Among names, a line such as #one,#two is an edge between hashtags. Among numbers it is a comment.
    has_numbers = bool(source.head) and is_number(re.split(r"[\s,;|]", source.head[-1])[0])
    if separator:
        rows = partial(_delimited, text, separator, hashtags=not has_numbers)
        return Table(rows, "tsv" if separator == "\t" else "csv", text, separator, ends_in_mid_line)
    table = Table(partial(_spaced, text), "edgelist", text, separator, ends_in_mid_line)
    if not has_numbers and re.search(r"^#\w\S*[ \t]+\S+$", text, re.MULTILINE):
        table.warnings.append("lines that start with # were read as comments; quote such a label")
    return table


def is_workbook_source(source: Source) -> bool:
    return source.options.format == "xlsx" or is_workbook(source.data)


def sheet_table(sheet: Sheet, sheet_count: int) -> Table:
    warnings = [f"only the sheet {sheet.title!r} was read, of {sheet_count}"] if sheet_count > 1 else []
    return Table(lambda: (Row(*row) for row in sheet.rows), "xlsx", warnings=warnings)


def plain_name(cell: str) -> str:
    """A column's name in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]", "", cell.lower())


def is_total(cell: str) -> bool:
    return plain_name(cell) in ("total", "totals", "sum", "grandtotal")


def find_separator(source: Source, lines: list[str]) -> str | None:
    """The mark that three in four of these lines have, outside quotes and brackets. None is white space."""
    if hint := _HINT.fullmatch("".join(source.head[:1])):
        return hint[1]
    # Every line may start with #, if the labels are hashtags.
    lines = lines or [line for _, line in islice(numbered_lines(source.text), HEAD_ROWS) if line]
    if source.options.format == "tsv" or (source.options.format == "sif" and "\t" in source.text):
        return "\t"
    lines = [_ATTRIBUTES.sub("", _QUOTED.sub("q", line[:10_000])) for line in lines]
    lines = [_REMARK.sub("", re.sub(r"\([^()]*\)", "t", line)) for line in lines]
    # A line of one word, such as a vertex with no neighbours, says nothing about the separator.
    lines = [line for line in lines if re.search(r"[\s;|,]", line)]
    body = lines[min(TITLE_ROWS, len(lines) // 2) :]
    for mark in _SEPARATORS:
        # Nor does a line that is a cell of another, whatever spaces it has.
        cells = {cell for line in lines if mark in line for cell in line.split(mark)[:HEAD_ROWS]}
        marked = sum(mark in line or line in cells for line in body)
        if cells and 4 * marked >= 3 * len(body):
            return None if _is_spaced(body, mark) else mark
    return None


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


def _is_rule(line: str) -> bool:
    return line.startswith(("-", "=", "+", ":", "|")) and _RULE.fullmatch(line.rstrip()[:200]) is not None


def _spaced(text: str) -> Iterator[Row]:
    for line, content in numbered_lines(text):
        if content and not (content[0] in _SPECIAL_STARTS and (_is_comment(content) or _is_rule(content))):
            if not re.search(r"""["'({#/]""", content):
                yield Row(line, content.split())
                continue
            attributes = _ATTRIBUTES.search(content)
            content = content[: attributes.start()] if attributes else _without_remark(content)
            words = [
                (double.replace('""', '"') or single or bare)
                for double, single, bare in _WORD.findall(content)
            ]
            if not words:
                raise InputError("this line has an edge's attributes, but no vertices", line)
            yield Row(line, words + (["1"] if attributes and "'weight'" in attributes[0] else []))


def _without_remark(content: str) -> str:
    remark = _REMARK.search(content)
    return content[: remark.start()] if remark and content.count('"', 0, remark.start()) % 2 == 0 else content


def _delimited(text: str, separator: str, *, hashtags: bool) -> Iterator[Row]:
    lines = (match[0] for match in _LINE.finditer(text))
    # In Markdown every row starts with a bar.
    has_borders = separator == "|" and text[text.rfind("\n", 0, len(text.rstrip())) + 1 :].lstrip()[:1] == "|"
    line = 0
    for content in lines:
        line += 1
        start = content.lstrip()
        if start[:1] in _SPECIAL_STARTS:
            if start.startswith(SPREADSHEET_ERRORS):
                error = start.split(separator)[0].strip()[:20]
                raise InputError(f"a cell holds the spreadsheet error {error}", line)
            is_hashtag = hashtags and start[1:2].isalnum() and separator in start
            if (_is_comment(start) and not is_hashtag) or _is_rule(start):
                continue
            if has_borders:
                content = start.removeprefix("|")
        if line == 1 and _HINT.fullmatch(content.strip()):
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
            except csv.Error as fault:
                raise InputError(f"a quoted cell is cut short or malformed: {fault}", first) from None
            line += reader.line_num - 1
        else:
            cells = content.split(separator)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(first, cells)
