"""The last steps of every route that starts a job: store it, wait for it, and answer."""

from typing import Annotated, Any

from fastapi import Header, Request, Response
from fastapi.concurrency import run_in_threadpool

from thetabound.service.http.callers import Caller
from thetabound.service.http.context import Service
from thetabound.service.http.problem_documents import documented
from thetabound.service.http.response_schemas import Job
from thetabound.service.http.views import JobView, job_response, view_of
from thetabound.service.http.watching import preferred_wait
from thetabound.service.intake.reading_tasks import Checked, digest
from thetabound.service.spool import Spool
from thetabound.service.storage.job_store import Submission

DEFAULT_WAIT = 10.0

STARTING_RESPONSES: dict[int | str, dict[str, Any]] = {
    202: {"model": Job, "description": "The job is stored and has not finished yet."},
    **documented(400, 401, 403, 404, 413, 422, 429, 503),
}

Prefer = Annotated[str | None, Header(description="wait=SECONDS (10), or respond-async.")]


async def store_job(
    service: Service, caller: Caller, kind: str, checked: Checked, spool: Spool, key: str | None = None
) -> JobView:
    """`key` is the request's Idempotency-Key."""
    submission = Submission(
        owner=caller.owner,
        kind=kind,
        name=checked.name,
        given_options=checked.given_options,
        files=spool.files,
        estimate=checked.estimate,
        most_seconds=service.settings.max_time_limit,
        idempotency_key=digest(key.encode()) if key else None,
        fingerprint=checked.fingerprint if key else None,
    )
    async with service.storing:
        job = await run_in_threadpool(service.store.submit, submission, service.settings.max_queue)
    return view_of(job, service.keys)


async def answer_after_waiting(
    service: Service, request: Request, view: JobView, prefer: str | None
) -> Response:
    seconds = preferred_wait(prefer, DEFAULT_WAIT)
    return job_response(request, await service.watcher.after_waiting(request, view, seconds))
