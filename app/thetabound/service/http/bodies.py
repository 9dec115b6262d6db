"""A POST as a job's request, whether it came as JSON, as a raw file or as a form."""

import json
from collections.abc import AsyncGenerator, Iterable
from dataclasses import dataclass, field
from typing import Any

from fastapi import HTTPException
from fastapi import Request as HttpRequest
from python_multipart.exceptions import FormParserError
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from thetabound.formats.source.json_text import parse_json
from thetabound.formats.source.text import decode_text
from thetabound.model.bounds import GRAPH_KINDS
from thetabound.model.errors import InputError, TooLargeError, shown
from thetabound.model.options import OPTION_SPECS
from thetabound.service.jobs.request import VERIFY, Request

LONGEST_NAME = 200
_FILE_FIELDS = ("file", "weights", "certificate")


@dataclass
class Posted:
    """The parts of a POST. `options` may still hold the job's `name`."""

    options: dict[str, Any] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    filename: str | None = None
    is_form: bool = False

    def add_options(self, pairs: Iterable[tuple[str, Any]]) -> None:
        for name, value in pairs:
            self._refuse_repeat(name)
            self.options[name] = value

    def add_file(self, name: str, data: bytes) -> None:
        self._refuse_repeat(name)
        self.files[name] = data

    def _refuse_repeat(self, name: str) -> None:
        if name in self.options or name in self.files:
            raise InputError(f"{shown(name)} is given twice")


async def receive(http: HttpRequest, most_bytes: int) -> Posted:
    posted = Posted()
    posted.add_options(http.query_params.multi_items())
    posted.is_form = http.headers.get("content-type", "").lower().startswith("multipart/form-data")
    if not posted.is_form:
        posted.add_file("file", b"".join([chunk async for chunk in _limited(http, most_bytes)]))
        return posted
    parser = MultiPartParser(http.headers, _limited(http, most_bytes), max_files=10, max_part_size=most_bytes)
    try:
        form = await parser.parse()
    except (MultiPartException, FormParserError, ValueError, LookupError) as error:
        raise HTTPException(400, f"the form is malformed: {error}") from None
    try:
        for name, value in form.multi_items():
            data = await value.read() if isinstance(value, UploadFile) else value.encode(errors="replace")
            # A form sends the fields that were left empty too.
            if name in _FILE_FIELDS and (data or name != "weights"):
                posted.add_file(name, data)
            elif data:
                posted.add_options([(name, decode_text(data)[0].strip())])
            if name == "file" and isinstance(value, UploadFile):
                posted.filename = value.filename
    finally:
        await form.close()
    return posted


def as_request(kind: str, posted: Posted) -> tuple[Request, str | None]:
    """The request, and the job's name."""
    if not posted.is_form and posted.files["file"][:100].lstrip(b"\xef\xbb\xbf \t\r\n")[:1] == b"{":
        _unpack_json(kind, posted)
    for needed in ("file", "certificate")[: 1 + (kind == VERIFY)]:
        if needed not in posted.files:
            raise InputError(f"the field {needed} is missing; send it in a multipart form")
    if kind != VERIFY and "certificate" in posted.files:
        raise InputError("a certificate goes to /v1/verify")
    name = posted.options.pop("name", posted.filename and posted.filename[:LONGEST_NAME])
    if name is not None and not (isinstance(name, str) and len(name) <= LONGEST_NAME):
        raise InputError(f"name must be text of at most {LONGEST_NAME} characters")
    return Request(kind, posted.options, posted.filename, posted.files), name


def _unpack_json(kind: str, posted: Posted) -> None:
    """Take the options out of a JSON body. What is not JSON after all is left for the readers to judge."""
    try:
        document = parse_json(decode_text(posted.files["file"])[0])
    except InputError:
        return
    names = {*OPTION_SPECS, "name"}
    if kind in GRAPH_KINDS:
        # A graph's own weights are part of the input, and so is the format that /graph reports with warnings.
        names -= {"weights", *(["format"] if "warnings" in document else [])}
        if "weights" in document and "weights" in posted.options:
            raise InputError("'weights' is given twice")
    options = [(name, document.pop(name)) for name in list(document) if name in names]
    posted.add_options(options)
    if kind == VERIFY:
        del posted.files["file"]
        for name, value in document.items():
            if name not in ("file", "certificate"):
                raise InputError(f"unknown field for verify: {shown(name)}; it takes file and certificate")
            posted.add_file(
                name, (value if isinstance(value, str) else json.dumps(value)).encode(errors="replace")
            )
    elif options:
        posted.files["file"] = json.dumps(document).encode()


async def _limited(http: HttpRequest, most_bytes: int) -> AsyncGenerator[bytes]:
    declared, size = http.headers.get("content-length", ""), 0
    refusal = TooLargeError(
        f"the body has more than {most_bytes:,} bytes; THETABOUND_MAX_BODY_BYTES sets that limit"
    )
    if declared.isdecimal() and int(declared) > most_bytes:
        raise refusal
    async for chunk in http.stream():
        if (size := size + len(chunk)) > most_bytes:
            raise refusal
        yield chunk
