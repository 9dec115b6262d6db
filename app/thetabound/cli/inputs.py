"""The files named on the command line, where `-` is standard input."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from thetabound.cli.streams import complain
from thetabound.formats.source.streams import read_file, read_stream
from thetabound.model.errors import InputError

T = TypeVar("T")

STANDARD_INPUT = "-"


def read_input(path: str) -> bytes:
    if path != STANDARD_INPUT:
        return read_file(path)
    if sys.stdin is None:
        raise InputError("standard input is closed")
    return read_stream(sys.stdin.buffer)


def name_hint(path: str) -> str | None:
    """The name from which a format may be guessed."""
    return None if path == STANDARD_INPUT else path


def named_inputs(arguments: Namespace) -> list[str]:
    """Every file that the command will read. At most one may be standard input."""
    paths = [arguments.file, arguments.certificate] if arguments.command == "verify" else [*arguments.files]
    for option in ("weights", "cuts"):
        if path := getattr(arguments, option, None):
            paths.append(path)
    if paths.count(STANDARD_INPUT) > 1:
        raise InputError("standard input (-) can stand for only one file")
    return paths


class Inputs:
    """Goes through several files. A bad one is reported and noted in `refused`, and the rest go on."""

    def __init__(self, paths: Sequence[str], before_complaint: Callable[[], None] | None = None) -> None:
        self.paths = paths
        self.refused = False
        self._before_complaint = before_complaint

    def items(self, read: Callable[[bytes, str | None], Iterator[T]]) -> Iterator[tuple[dict[str, Any], T]]:
        """What `read` finds in each file, with its origin: the file, and its place there from 1."""
        for path in self.paths:
            try:
                for index, item in enumerate(read(read_input(path), name_hint(path)), start=1):
                    yield {"file": path, "index": index}, item
            except InputError as error:
                self.refuse(path, error)

    def refuse(self, path: str, error: InputError, index: int = 1) -> None:
        self.refused = True
        if self._before_complaint:
            self._before_complaint()
        place = name_hint(path) or "standard input"
        if index > 1:
            place += f", graph {index}"
        # A very short name could stand in the message by chance.
        names_the_file = len(path) > 3 and path in str(error)
        complain(str(error) if names_the_file else f"{place}: {error}")
