"""Bytes as text, however an editor or a spreadsheet saved them."""

import codecs
import re
from collections.abc import Iterator

from thetabound.model.errors import InputError

# UTF-32 comes first, since its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Text that was copied from a Markdown page.
_FENCE = re.compile(r"\s*```\w*\n")
_STRAY = re.compile("[\udc80-\udcff]")
_LINE = re.compile(r"[^\n]*\n")


def decode_text(data: bytes) -> tuple[str, list[str]]:
    """The text, with every line ending in one line feed, and any warning about its encoding.

    >>> decode_text("a b\\r\\nb c".encode("utf-16"))
    ('a b\\nb c\\n', [])
    """
    text, warnings = _decoded(data)
    if (position := text.find("\0")) >= 0:
        raise InputError("this is binary data, not text", line_at(text, position))
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if "\r" in text:
        # Text mode on Windows turns CR LF into CR CR LF.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if fence := _FENCE.match(text):
        text = "\n" * fence[0].count("\n") + text[fence.end() :].rstrip().removesuffix("```")
    if not text or text.isspace():
        raise InputError("the input is empty")
    return text if text.endswith("\n") else text + "\n", warnings


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line of decoded text, trimmed, with its number. It copies one line at a time."""
    return enumerate((match[0].strip() for match in _LINE.finditer(text)), 1)


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _decoded(data: bytes) -> tuple[str, list[str]]:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None) or _wide(data)
    try:
        return data.decode(marked or "utf-8"), []
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(f"the text is cut short or damaged: it is not valid {marked.upper()}") from None
        line = data.count(b"\n", 0, error.start) + 1
    try:
        # Files that were joined, or edited in two programs, are UTF-8 but for a few bytes.
        mixed = data.decode("utf-8", "surrogateescape")
        strays = len(data) - len(mixed.encode("utf-8", "ignore"))
        if strays <= len(data) - len(mixed):
            text = _STRAY.sub(lambda stray: bytes([ord(stray[0]) & 255]).decode("cp1252"), mixed)
            return text, [f"bytes that are not UTF-8, from line {line} on, were read as Windows-1252"]
        return data.decode("cp1252"), ["the text is not UTF-8, so it was read as Windows-1252"]
    except UnicodeDecodeError:
        raise InputError("this is not text in UTF-8, UTF-16 or Windows-1252", line) from None


def _wide(data: bytes) -> str | None:
    """UTF-16 with no mark: the ASCII in it leaves zeros on one side of the byte pairs."""
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) * 8 < min(len(data), 4096) or min(even, odd) * 8 >= max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"
