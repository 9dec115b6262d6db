"""Files that the API passes on part by part, so that a large one is never whole in its memory."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from tempfile import SpooledTemporaryFile
from typing import IO

PART_BYTES = 2**20


class Spool(ExitStack):
    """The files of one request. The small ones are in memory, and the others in nameless temporary files."""

    def __init__(self) -> None:
        super().__init__()
        self.files: dict[str, IO[bytes]] = {}

    def create(self, name: str) -> IO[bytes]:
        """A new, empty file, in place of any other of this name."""
        self.files[name] = self.enter_context(SpooledTemporaryFile(PART_BYTES))  # noqa: SIM115
        return self.files[name]

    def size(self) -> int:
        return sum(file.seek(0, os.SEEK_END) for file in self.files.values())

    def hand_over(self, name: str) -> Iterator[bytes]:
        """The parts of one file. The spool's files stay open until these have been read."""
        open_files = self.pop_all()

        def parts() -> Iterator[bytes]:
            with open_files:
                yield from parts_of(self.files[name])

        return parts()


def parts_of(file: IO[bytes]) -> Iterator[bytes]:
    """An empty file has one part too."""
    file.seek(0)
    yield file.read(PART_BYTES)
    while data := file.read(PART_BYTES):
        yield data
