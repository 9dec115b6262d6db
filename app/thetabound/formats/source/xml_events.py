"""XML as a stream of elements, with entities refused and nesting bounded."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from thetabound.formats.source import limits
from thetabound.formats.source.input_file import Source
from thetabound.model.errors import InputError

_CHUNK = 1 << 16
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]{0,100}encoding=["']([\w.-]{1,30})["']""")


class Event(NamedTuple):
    """An element's start, or its end with its `text`. `path` holds the names from the root, in lower case."""

    starts: bool
    path: tuple[str, ...]
    attributes: dict[str, str]
    text: str
    line: int


def has_root(source: Source, name: str) -> bool:
    start = source.text[:_CHUNK].lstrip()
    return (
        start.startswith("<") and re.search(rf"<(\w+:|!DOCTYPE\s+)?{name}[\s>/\[]", start, re.I) is not None
    )


def xml_events(source: Source) -> Iterator[Event]:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import DefusedXMLParser, ParseError

    whole = _as_declared(source)
    text = whole.lstrip()
    skipped = whole.count("\n", 0, len(whole) - len(text))
    collector = _Collector(skipped)
    parser = DefusedXMLParser(target=collector)
    collector.expat = parser.parser
    try:
        for start in range(0, len(text), _CHUNK):
            parser.feed(text[start : start + _CHUNK])
            yield from collector.take()
        parser.close()
    except DefusedXmlException:
        raise InputError("XML entities are not allowed", collector.line) from None
    except ParseError as error:
        cause = str(error).rpartition(": line")[0]
        raise InputError(f"the XML is cut short or malformed: {cause}", error.position[0] + skipped) from None
    yield from collector.take()


def _as_declared(source: Source) -> str:
    """Text that is not UTF-8 is taken at its declaration's word, before any guess."""
    text = source.text
    guesses = [warning for warning in source.warnings if "Windows-1252" in warning]
    if guesses and (declared := _DECLARED_ENCODING.match(source.data)):
        with suppress(LookupError, ValueError):
            text = source.data.decode(declared[1].decode()).encode().decode()
            source.warnings.remove(guesses[0])
    return text


class _Collector:
    def __init__(self, skipped_lines: int) -> None:
        self.expat: object = None
        self._skipped = skipped_lines
        self._deepest = limits.NESTING.value()
        self._events: list[Event] = []
        self._open: list[tuple[tuple[str, ...], dict[str, str], list[str]]] = []

    @property
    def line(self) -> int:
        return int(getattr(self.expat, "CurrentLineNumber", 1)) + self._skipped

    def take(self) -> list[Event]:
        events, self._events = self._events, []
        return events

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        path = (*(self._open[-1][0] if self._open else ()), tag.rpartition("}")[2].lower())
        if len(path) > self._deepest:
            limits.NESTING.check(len(path), self.line)
        self._open.append((path, attributes, []))
        self._events.append(Event(True, path, attributes, "", self.line))

    def data(self, text: str) -> None:
        if self._open:
            self._open[-1][2].append(text)

    def end(self, _tag: str) -> None:
        path, attributes, texts = self._open.pop()
        self._events.append(Event(False, path, attributes, "".join(texts).strip(), self.line))
