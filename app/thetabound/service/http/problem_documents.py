"""Every error as a problem document (RFC 9457)."""

import errno
import json
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from thetabound.model.errors import InputError, TooLargeError
from thetabound.service.http.context import service_of
from thetabound.service.logs import log
from thetabound.service.storage.faults import OUTAGE
from thetabound.service.storage.job_store import QueueFullError

MEDIA_TYPE = "application/problem+json"
RETRY_SECONDS = "5"

PROBLEM_SCHEMA = {
    "type": "object",
    "required": ["type", "title", "status", "detail"],
    "properties": {
        "type": {"type": "string"},
        "title": {"type": "string"},
        "status": {"type": "integer"},
        "detail": {"type": "string", "description": "The cause."},
        "line": {"type": "integer", "description": "The line of the input at which it was found."},
    },
}
_MEANINGS = {
    400: "The body is not well-formed.",
    401: "An API key is needed.",
    403: "The request came from another site's page, or names a host that is not allowed.",
    404: "There is no such job, or it has no such part.",
    413: "The input is past a size limit, or would not fit in memory.",
    422: "The input or an option is wrong.",
    429: "Too many of the caller's jobs are waiting.",
    503: "The database is away or takes no writes, or no worker is ready.",
}
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None, **more: Any) -> Response:
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail}
    retry = {"Retry-After": RETRY_SECONDS} if status in (429, 503) else {}
    return Response(json.dumps(body | more), status, {**retry, **(headers or {})}, MEDIA_TYPE)


def install_handlers(app: FastAPI) -> None:
    known = (InputError, HTTPException, RequestValidationError, QueueFullError, MemoryError, ClientDisconnect)
    for kind in (*known, *OUTAGE, Exception):
        app.add_exception_handler(kind, _as_problem)


async def _as_problem(request: Request, error: Exception) -> Response:
    match error:
        case InputError():
            place: dict[str, Any] = {} if error.line is None else {"line": error.line}
            return problem(413 if isinstance(error, TooLargeError) else 422, str(error), **place)
        case HTTPException():
            return problem(error.status_code, error.detail, error.headers)
        case RequestValidationError():
            return problem(422, "; ".join(f"{fault['loc'][-1]}: {fault['msg']}" for fault in error.errors()))
        case QueueFullError():
            return problem(429, "too many of your jobs are waiting; try again when some have run")
        case MemoryError():
            return problem(413, "the input is too large for the memory that is free")
        case ClientDisconnect():
            return problem(400, "the body is cut short")
        case OSError() if error.errno in _DISK_FULL:
            log.error("a temporary file could not be written: %s", error.strerror)
            return problem(503, f"the input could not be held in a temporary file: {error.strerror}")
    if isinstance(error, OUTAGE):
        cause = (await service_of(request)).health.record(error)
        return problem(503, f"{cause}; no accepted job is lost")
    return problem(500, "the service met an error, which is in its log")
