"""Files and streams as bytes, within the size limit."""

import os
from typing import IO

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


def read_stream(stream: IO[bytes]) -> bytes:
    """All of a stream, such as standard input, stopping as soon as it passes the limit."""
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK_BYTES):
        size += len(chunk)
        limits.BYTES.check(size)
        chunks.append(chunk)
    return b"".join(chunks)
