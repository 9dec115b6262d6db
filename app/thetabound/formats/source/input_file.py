"""One input file, as every reader sees it."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import PurePath
from typing import Self

from thetabound.formats.source.compression import unpack
from thetabound.formats.source.text import decode_text, numbered_lines
from thetabound.model.errors import InputError
from thetabound.model.options import Options

HEAD_LINES = 200

# Binary formats that are recognised only to be refused by name: their first bytes, and what to do instead.
_UNREAD_FORMATS = (
    (rb"PAR1[\x00-\x1f]", "a Parquet file", "save it as CSV, or pass its data frame in Python"),
    (rb"ARROW1\x00|FEA1\x00", "an Arrow or Feather file", "save it as CSV, or pass its data frame in Python"),
    (rb"\x80[\x02-\x05]", "a Python pickle, which is never loaded", "pass the object in Python"),
    (rb"MATLAB 7\.3 MAT", "a MATLAB 7.3 file", "save it with -v7"),
    (rb"\x89HDF\r\n", "an HDF5 file", "save the data as CSV or .npy"),
    (rb"\xd0\xcf\x11\xe0", "an old or encrypted Excel workbook (.xls)", "save it as .xlsx or CSV"),
    (rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]", "an R data file", "save the data with write.csv"),
    (rb"SQLite format 3\x00", "an SQLite database", "export the table as CSV"),
    (rb"\xe2\x9b\xbe gt", "a graph-tool file", "save the graph as GraphML"),
    (rb">>(planar|edge|multi)_code", "plantri's planar code or the like", "write graph6 instead"),
    (rb"%PDF-", "a PDF document", "copy the data into a text file"),
    (rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", "a 7z, RAR or Zstandard archive", "unpack it first"),
)
_OPEN_DOCUMENT = re.compile(rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis", re.DOTALL)


@dataclass(frozen=True)
class Source:
    """`data` is already unpacked. `warnings` are about the file as a whole."""

    data: bytes
    options: Options
    name: str | None = None
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def unpacked(cls, data: bytes, options: Options, name: str | None = None) -> Self:
        """The content of a file that may be compressed or archived."""
        if _OPEN_DOCUMENT.match(data):
            raise InputError("this is an OpenDocument file (.ods); save it as .xlsx or CSV")
        data, name, warnings = unpack(data, name)
        for signature, what, advice in _UNREAD_FORMATS:
            if re.match(signature, data):
                raise InputError(f"this is {what}; {advice}")
        return cls(data, options, name, warnings)

    @cached_property
    def text(self) -> str:
        text, warnings = decode_text(self.data)
        self.warnings.extend(warnings)
        return text

    @cached_property
    def head(self) -> list[str]:
        """The first lines that are neither blank nor `#` or `%` comments."""
        lines = (line for _, line in numbered_lines(self.text) if line and line[0] not in "#%")
        return list(islice(lines, HEAD_LINES))

    @property
    def suffix(self) -> str:
        return PurePath(self.name or "").suffix.lower()
