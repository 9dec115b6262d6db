"""Where --certificate puts proofs."""

import os
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from thetabound.cli.exit_codes import CommandError
from thetabound.model.errors import InputError


class CertificateStore:
    """One file, or a folder with 1.cert, 2.cert and so on. It is refused early if it cannot be written."""

    def __init__(self, destination: str, inputs: Sequence[str]) -> None:
        if destination in ("", "-"):
            raise InputError("--certificate needs the name of a file")
        self._path = Path(destination)
        self._is_folder = False
        self._count = 0
        if destination.endswith(("/", os.sep)) or os.path.isdir(destination):
            self.use_folder()
            return
        try:
            if not self._path.exists():
                # Try it, and leave nothing behind in case the request is refused.
                self._path.touch()
                self._path.resolve().unlink()
            elif any(os.path.exists(name) and self._path.samefile(name) for name in inputs):
                raise InputError(f"--certificate would overwrite the input {self._path}")
            elif not self._path.is_fifo():
                self._path.open("ab").close()
        except OSError as error:
            raise InputError(_cannot_write(self._path, error)) from None

    def use_folder(self) -> None:
        self._is_folder = True
        try:
            self._path.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=self._path).close()
        except FileExistsError:
            raise InputError(f"several certificates need a folder, but {self._path} is a file") from None
        except OSError as error:
            raise InputError(_cannot_write(self._path, error)) from None

    def save(self, chunks: Iterable[bytes]) -> str:
        """Write the next certificate, and say where."""
        self._count += 1
        path = self._path / f"{self._count}.cert" if self._is_folder else self._path
        try:
            with path.open("wb") as file:
                file.writelines(chunks)
        except OSError as error:
            raise CommandError(_cannot_write(path, error)) from None
        return str(path)


def _cannot_write(path: Path, error: OSError) -> str:
    return f"cannot write the certificate to {path}: {error.strerror}"
