"""A certificate and how it is written. docs/certificates.md defines the format."""

import base64
import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

FORMAT_NAME = "thetabound-certificate"
FORMAT_VERSION = 2
READABLE_VERSIONS = (1, 2)


@dataclass(frozen=True, eq=False, repr=False)
class Certificate:
    """A proof of a result: one JSON object, then one JSON line for each record of a branching tree."""

    claims: Mapping[str, Any]
    records: Iterable[bytes] = ()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate to a file."""
        with Path(path).open("wb") as file:
            file.writelines(self.lines())

    def to_bytes(self) -> bytes:
        return b"".join(self.lines())

    def lines(self) -> Iterator[bytes]:
        head = {"format": FORMAT_NAME, "version": FORMAT_VERSION, **self.claims}
        yield encode({**head, "checksum": checksum(head, self.records)}) + b"\n"
        for record in self.records:
            yield record + b"\n"

    def __repr__(self) -> str:
        return f"<Certificate of {', '.join(self.claims['bounds'])} for a {self.claims['problem']} problem>"


def encode(value: Any, *, sort_keys: bool = False) -> bytes:
    """One line of JSON, with each array as its type, its shape and its bytes in base64."""
    compact = (",", ":")
    return json.dumps(
        value, default=_plain, allow_nan=False, separators=compact, sort_keys=sort_keys
    ).encode()


def checksum(head: Mapping[str, Any], records: Iterable[bytes]) -> str:
    """Detects a change to a file. It proves nothing about the bounds."""
    digest = hashlib.sha256(encode(head, sort_keys=True))
    for record in records:
        digest.update(b"\n" + record)
    return digest.hexdigest()


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if not isinstance(value, np.ndarray):
        raise TypeError(f"a certificate cannot hold a {type(value).__name__}")
    code = f"f{value.itemsize}" if value.dtype.kind == "f" else "u1" if value.dtype == np.uint8 else "i4"
    data = base64.b64encode(value.astype(f"<{code}", copy=False).tobytes()).decode()
    return {"dtype": code, "shape": list(value.shape), "data": data}
