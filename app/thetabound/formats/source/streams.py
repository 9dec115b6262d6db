"""Files and streams as bytes, within the size limit."""

import os
from typing import IO, Any

from thetabound.formats.source import limits
from thetabound.model.errors import InputError

_CHUNK_BYTES = 1 << 20


def read_file(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(path, "rb") as stream:
            limits.BYTES.check(os.fstat(stream.fileno()).st_size)
            return read_stream(stream)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a file name"
        raise InputError(f"cannot read {os.fspath(path)[:300]!r}: {reason}") from None


def is_file(source: Any) -> bool:
    """Whether a Python object is a path or an open file."""
    return isinstance(source, str | os.PathLike) or callable(getattr(source, "read", None))


def file_content(source: Any) -> tuple[bytes, str | None]:
    """The bytes and the name of a path or an open file.

    An open file is put back where it was, if it can be, since checking a certificate may read it again.
    """
    if isinstance(source, str | os.PathLike):
        return read_file(source), os.fsdecode(source)
    try:
        start = source.tell() if hasattr(source, "seekable") and source.seekable() else None
    except (OSError, ValueError):
        start = None
    try:
        data = read_stream(source)
        if start is not None:
            source.seek(start)
    except InputError:
        raise
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"cannot read the open file: {error}") from None
    name = getattr(source, "name", None)
    return data, name if isinstance(name, str) else None


def read_stream(stream: IO[Any]) -> bytes:
    """All of a stream of bytes or text, such as standard input, stopping as soon as it passes the limit."""
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK_BYTES):
        if isinstance(chunk, str):
            chunk = chunk.encode(errors="surrogateescape")
        size += len(chunk)
        limits.BYTES.check(size)
        chunks.append(chunk)
    return b"".join(chunks)
