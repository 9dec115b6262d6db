"""The errors that a caller's input can cause."""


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
