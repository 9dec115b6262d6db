"""Receives a POST. Its files are not looked at here, and a large one is never whole in memory."""

import asyncio
import shutil
from collections.abc import AsyncGenerator

from fastapi import HTTPException, Request
from python_multipart.exceptions import FormParserError
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from thetabound.formats.source.text import decode_text
from thetabound.model.errors import TooLargeError
from thetabound.service.intake.posted import Posted, refuse_repeat
from thetabound.service.spool import Spool

_FILE_FIELDS = ("file", "weights", "certificate")
_MOST_FILES = 10


async def receive(request: Request, kind: str, most_bytes: int, spool: Spool) -> Posted:
    """The POST's options. Its files go into the spool."""
    is_form = request.headers.get("content-type", "").lower().startswith("multipart/form-data")
    posted = Posted(kind, is_form)
    for name, text in request.query_params.multi_items():
        posted.add_text_option(name, text)
    chunks = _limited_body(request, most_bytes)
    if not is_form:
        file = spool.create("file")
        async for chunk in chunks:
            file.write(chunk)
        return posted
    parser = MultiPartParser(request.headers, chunks, max_files=_MOST_FILES, max_part_size=most_bytes)
    try:
        form = await parser.parse()
    except TooLargeError:
        raise
    except (MultiPartException, FormParserError, ValueError, LookupError) as error:
        raise HTTPException(400, f"the form is malformed: {error}") from None
    try:
        await asyncio.to_thread(_unpack_form, form, posted, spool)
    finally:
        await form.close()
    return posted


def _unpack_form(form: FormData, posted: Posted, spool: Spool) -> None:
    for name, value in form.multi_items():
        is_empty = not (value.size if isinstance(value, UploadFile) else value)
        # A form sends the fields that were left empty too. An empty input is reported as such.
        if is_empty and name not in ("file", "certificate"):
            continue
        if name not in _FILE_FIELDS:
            data = value.file.read() if isinstance(value, UploadFile) else value.encode(errors="replace")
            posted.add_text_option(name, decode_text(data)[0].strip())
            continue
        refuse_repeat(name, spool.files)
        if isinstance(value, UploadFile):
            shutil.copyfileobj(value.file, spool.create(name))
            if name == "file":
                posted.filename = value.filename
        else:
            spool.create(name).write(value.encode(errors="replace"))


async def _limited_body(request: Request, most_bytes: int) -> AsyncGenerator[bytes]:
    refusal = TooLargeError(
        f"the body has more than {most_bytes:,} bytes; THETABOUND_MAX_BODY_BYTES sets that limit"
    )
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > most_bytes:
        raise refusal
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > most_bytes:
            raise refusal
        yield chunk
