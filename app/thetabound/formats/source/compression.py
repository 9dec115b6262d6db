"""gzip, bzip2, xz and zip, told by their first bytes."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, cast

from thetabound.formats.source import limits
from thetabound.formats.source.streams import read_stream
from thetabound.model.errors import InputError

_MOST_LAYERS = 3
_SIGNATURES = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    "xz": re.compile(rb"\xfd7zXZ\x00"),
    "zip": re.compile(rb"PK(\x03\x04|\x05\x06)"),
}
_SUFFIX = re.compile(r"\.(gz|gzip|bz2|xz)$", re.IGNORECASE)
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    OverflowError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
)


def decompress(data: bytes, name: str | None = None) -> tuple[bytes, str | None]:
    """The content of a file that may be compressed, and the content's name. A workbook stays whole.

    >>> decompress(gzip.compress(b"1 2"), "edges.txt.gz")
    (b'1 2', 'edges.txt')
    """
    limits.BYTES.check(len(data))
    for _ in range(_MOST_LAYERS + 1):
        kind = next((kind for kind, signature in _SIGNATURES.items() if signature.match(data)), None)
        if kind is None or is_workbook(data):
            return data, name and _SUFFIX.sub("", name)
        with _damage_refused(kind):
            if kind == "zip":
                data, name = _only_member(data)
            else:
                module = {"gzip": gzip, "bzip2": bz2, "xz": lzma}[kind]
                data = read_stream(cast(IO[bytes], module.open(io.BytesIO(data))))
    raise InputError(f"the file is compressed more than {_MOST_LAYERS} times over")


def is_workbook(data: bytes) -> bool:
    if not _SIGNATURES["zip"].match(data):
        return False
    with _damage_refused("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return "xl/workbook.xml" in archive.namelist()


def _only_member(data: bytes) -> tuple[bytes, str]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if not _is_clutter(member.filename)]
        if len(members) != 1:
            raise InputError(f"a zip archive must hold one file; this one holds {len(members)}")
        limits.BYTES.check(members[0].file_size)
        with archive.open(members[0]) as stream:
            return read_stream(stream), members[0].filename


def _is_clutter(path: str) -> bool:
    """Folders, and what macOS adds to an archive of one file."""
    return path.endswith(("/", ".DS_Store")) or path.startswith("__MACOSX/")


@contextmanager
def _damage_refused(kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(f"the {kind} data is cut short, damaged or encrypted") from None
