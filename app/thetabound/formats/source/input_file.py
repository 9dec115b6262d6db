"""One input file, as every reader sees it."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import PurePath

from thetabound.formats.source.text import decode_text, numbered_lines
from thetabound.model.options import Options

HEAD_LINES = 200


@dataclass(frozen=True)
class Source:
    """`data` is already decompressed. `warnings` are about the file as a whole."""

    data: bytes
    options: Options
    name: str | None = None
    warnings: list[str] = field(default_factory=list)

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
