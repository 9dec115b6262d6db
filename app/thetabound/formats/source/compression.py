"""Compressed files and archives, told by their first bytes and unpacked in memory."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO, NamedTuple, cast

from thetabound.formats.source import limits
from thetabound.formats.source.streams import read_stream
from thetabound.model.errors import InputError, shown

_MOST_LAYERS = 3
_SIGNATURES = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    "xz": re.compile(rb"\xfd7zXZ\x00"),
    "zip": re.compile(rb"PK(\x03\x04|\x05\x06)"),
    "tar": re.compile(rb".{257}ustar(\x00|  \x00)", re.DOTALL),
}
_SUFFIX = re.compile(r"\.(gz|gzip|bz2|xz)$", re.IGNORECASE)
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    OverflowError,
    RuntimeError,
    LookupError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
# What macOS and Windows add to an archive.
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)")
# Files that describe the data. KONECT's meta.* and ent.* do, and so do SuiteSparse's *_coord and *_nodename.
_DOCUMENTATION = re.compile(
    r"(read_?me|licen[sc]e|copying|citation|notice|change(s|log))\b|(meta|ent)\.|(notes|description|info)\."
    r"|.*([-_.]read_?me|_coord\.mtx$|_nodename\.txt$|\.(md|rst|html?|pdf|bib|png|jpe?g|svg|md5|sha256)$)",
    re.IGNORECASE,
)


class Unpacked(NamedTuple):
    data: bytes
    name: str | None
    warnings: list[str]


def unpack(data: bytes, name: str | None = None) -> Unpacked:
    """The content of a file that may be compressed or archived. A workbook or an .npz file stays whole.

    >>> unpack(gzip.compress(b"1 2"), "edges.txt.gz")
    Unpacked(data=b'1 2', name='edges.txt', warnings=[])
    """
    limits.BYTES.check(len(data))
    warnings: list[str] = []
    for _ in range(_MOST_LAYERS + 1):
        kind = next((kind for kind, signature in _SIGNATURES.items() if signature.match(data)), None)
        if kind is None or is_workbook(data) or is_npz(data):
            return Unpacked(data, name and _SUFFIX.sub("", name), warnings)
        with damage_refused(kind):
            if kind == "zip":
                data, name = _from_zip(data, warnings)
            elif kind == "tar":
                data, name = _from_tar(data, warnings)
            else:
                module = {"gzip": gzip, "bzip2": bz2, "xz": lzma}[kind]
                data = read_stream(cast(IO[bytes], module.open(io.BytesIO(data))))
    raise InputError(f"the file is compressed more than {_MOST_LAYERS} times over")


def is_workbook(data: bytes) -> bool:
    return "xl/workbook.xml" in _zip_names(data)


def is_npz(data: bytes) -> bool:
    names = _zip_names(data)
    return bool(names) and all(name.endswith(".npy") and not _CLUTTER.search(name) for name in names)


@contextmanager
def damage_refused(kind: str) -> Iterator[None]:
    """Turn what the standard library raises for damaged data into an InputError."""
    try:
        yield
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(f"the {kind} data is cut short, damaged or encrypted") from None


def _zip_names(data: bytes) -> list[str]:
    if not _SIGNATURES["zip"].match(data):
        return []
    with damage_refused("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return archive.namelist()


def _from_zip(data: bytes, warnings: list[str]) -> tuple[bytes, str]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        name = _data_member([name for name in archive.namelist() if not name.endswith("/")], warnings)
        limits.BYTES.check(archive.getinfo(name).file_size)
        with archive.open(name) as stream:
            return read_stream(stream), name


def _from_tar(data: bytes, warnings: list[str]) -> tuple[bytes, str]:
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        files, start = [], -1
        for member in archive:
            # A negative size would lead tarfile back to an earlier member, for ever.
            if member.offset <= start or member.size < 0:
                raise tarfile.TarError
            start = member.offset
            if member.isfile():  # Links are never followed.
                files.append(member)
        names = [member.name for member in files]
        member = files[names.index(_data_member(names, warnings))]
        limits.BYTES.check(member.size)
        return read_stream(cast(IO[bytes], archive.extractfile(member))), member.name


def _data_member(names: list[str], warnings: list[str]) -> str:
    """The one file of an archive that is not documentation."""
    names = [name for name in names if not _CLUTTER.search(name)]
    if len(names) == 1:
        return names[0]
    data_names = [name for name in names if not _DOCUMENTATION.match(PurePosixPath(name).name)]
    if len(data_names) != 1:
        examples = "".join(f", {shown(name)}" for name in data_names[:4])
        raise InputError(
            f"an archive must hold one file of data, perhaps beside a readme; this one holds"
            f" {len(data_names)}{examples}; unpack it, and give the one that you mean"
        )
    warnings.append(f"only {shown(data_names[0])} was read, of the {len(names)} files in the archive")
    return data_names[0]
