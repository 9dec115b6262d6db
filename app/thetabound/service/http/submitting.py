"""The routes that start a job."""

import hashlib
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Header, Request, Response
from fastapi.concurrency import run_in_threadpool

from thetabound.model.errors import InputError
from thetabound.model.options import DEFAULT_TIME_LIMIT
from thetabound.service.http import shapes
from thetabound.service.http.bodies import Posted, as_request, receive
from thetabound.service.http.examples import described
from thetabound.service.http.problem_documents import documented
from thetabound.service.http.service import Service, TheCaller, TheService
from thetabound.service.http.views import after_waiting, job_response, preferred_wait, view_of
from thetabound.service.jobs.request import VERIFY
from thetabound.service.storage.store import Submission

DEFAULT_WAIT = 10.0
LARGE_BODY_BYTES = 100_000

_SUMMARIES = {
    "clique": "Bound the maximum (weight) clique",
    "stable-set": "Bound the maximum (weight) stable set",
    "stqp": "Bound min xᵀQx + 2cᵀx on the simplex",
    "qp": "Bound min yᵀCy + 2cᵀy on a polytope",
    "portfolio": "Bound the best portfolio, or trace the frontier",
    VERIFY: "Check a certificate against its input",
}


def submitting_routes() -> APIRouter:
    router = APIRouter(prefix="/v1", tags=["problems"])
    for kind in _SUMMARIES:
        _add_route(router, kind)
    return router


def _add_route(router: APIRouter, kind: str) -> None:
    unfinished = {"model": shapes.Job, "description": "The job is stored and has not finished yet."}

    @router.post(
        f"/{kind}",
        summary=_SUMMARIES[kind],
        operation_id=kind.replace("-", "_"),
        response_model=shapes.Job,
        responses={202: unfinished, **documented(400, 401, 403, 404, 413, 422, 429, 503)},
        openapi_extra=described(kind),
    )
    async def submit(
        request: Request,
        service: TheService,
        caller: TheCaller,
        prefer: Annotated[str | None, Header(description="wait=SECONDS (10), or respond-async.")] = None,
        idempotency_key: Annotated[str | None, Header(description="A repeat gets the same job.")] = None,
    ) -> Response:
        posted = await receive(request, service.settings.max_body_bytes)
        async with service.readers[sum(map(len, posted.files.values())) > LARGE_BODY_BYTES]:
            submission = await run_in_threadpool(
                _checked, service, kind, posted, caller.owner, idempotency_key
            )
        view = view_of(await run_in_threadpool(service.store.submit, submission, service.settings.max_queue))
        del posted, submission
        return job_response(
            request, await after_waiting(service, request, view, preferred_wait(prefer, DEFAULT_WAIT))
        )


def _checked(service: Service, kind: str, posted: Posted, owner: str, key: str | None) -> Submission:
    request, name = as_request(kind, posted)
    if (most := service.settings.max_time_limit) is not None and kind != VERIFY:
        request = replace(request, given={"time_limit": min(most, DEFAULT_TIME_LIMIT), **request.given})
        if request.options.time_limit is None or request.options.time_limit > most:
            raise InputError(f"time_limit may be at most {most:g} seconds on this service")
    memory, total, small, reading = request.estimate()
    files, fingerprint = request.stored(), None
    if key:
        fingerprint = _digest(*(part for name in sorted(files) for part in (name.encode(), files[name])))
    return Submission(
        owner,
        kind,
        name,
        files,
        reading,
        memory,
        total,
        small,
        _digest(key.encode()) if key else None,
        fingerprint,
    )


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()
