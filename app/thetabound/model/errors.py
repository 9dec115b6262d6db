"""The errors that a caller's input can cause."""

import reprlib


class InputError(ValueError):
    """Bad input. The message names the cause and, for a file, the line.

    >>> str(InputError("expected two vertices", line=3))
    'line 3: expected two vertices'
    """

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message, line)
        self.message = message
        self.line = line

    def __str__(self) -> str:
        return self.message if self.line is None else f"line {self.line}: {self.message}"


class TooLargeError(InputError):
    """Well-formed input that is past a size limit, or would not fit in memory."""


class UnfinishedCheckError(TimeoutError):
    """`verify` was stopped before it had a verdict. This says nothing about the certificate."""


def shown(value: object) -> str:
    """A user's value for a message: quoted, escaped and short."""
    if isinstance(value, int) and value.bit_length() > 256:
        return "a huge integer"
    if isinstance(value, str):
        return repr(str(value) if len(value) <= 60 else value[:57] + "...")
    return reprlib.repr(value)
