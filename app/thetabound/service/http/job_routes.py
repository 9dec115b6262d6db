"""The routes that list, show, follow, check, cancel and delete jobs."""

import json
import re
from collections.abc import AsyncIterator, Iterator
from contextlib import aclosing, suppress
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, HTTPException, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from fastapi.sse import EventSourceResponse, ServerSentEvent

from thetabound.model.bounds import GRAPH_KINDS
from thetabound.service.http.context import Service, TheCaller, TheService
from thetabound.service.http.example_job import EXAMPLE_ID, example_job
from thetabound.service.http.problem_documents import documented
from thetabound.service.http.response_schemas import Graph, Job, JobPage, State
from thetabound.service.http.starting import STARTING_RESPONSES, Prefer, answer_after_waiting, store_job
from thetabound.service.http.views import JobView, job_response, json_response, view_of
from thetabound.service.http.watching import preferred_wait
from thetabound.service.intake.job_request import VERIFY
from thetabound.service.intake.reading_tasks import check_own_certificate, graph_as_json
from thetabound.service.spool import Spool
from thetabound.service.storage import job_files

CANCEL_WAIT = 3.0
CERTIFICATE_TYPE = "application/jsonl"
# Generators of clients know no JSON Lines, so a certificate can be had as plain bytes too.
BYTES_TYPE = "application/octet-stream"
_CERTIFICATE_CONTENT: dict[str, Any] = {
    BYTES_TYPE: {"schema": {"type": "string", "format": "binary"}},
    CERTIFICATE_TYPE: {},
}

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=documented(401, 403, 404, 422, 503))

_Id = Annotated[str, Path(description="A job's id.", openapi_examples={"example": {"value": EXAMPLE_ID}})]
_Index = Annotated[int, Query(ge=0, le=10**9, description="Which one, for a job with several results.")]


def _found(id: _Id, service: TheService, caller: TheCaller) -> JobView:
    """Another owner's job looks like one that does not exist."""
    if id == EXAMPLE_ID:
        return example_job()[0]
    if re.fullmatch("[0-9a-f]{32}", id):
        for job in service.store.find([id]):
            if caller.sees_all or job.row.owner == caller.owner:
                return view_of(job, service.keys)
    raise HTTPException(404, "there is no such job")


_Job = Annotated[JobView, Depends(_found)]


@router.get("", response_model=JobPage, summary="List jobs, newest first")
def list_jobs(
    service: TheService,
    caller: TheCaller,
    state: State | None = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
    cursor: Annotated[str | None, Query(pattern="^[0-9]{1,15}$")] = None,
) -> Response:
    owner = None if caller.sees_all else caller.owner
    before = None if cursor is None else int(cursor)
    # One job more than is asked for shows whether another page follows.
    jobs = service.store.page(owner, state, before, limit + 1)
    next_cursor = str(jobs[limit - 1].row.number) if len(jobs) > limit else None
    listed = ", ".join(view_of(job, service.keys).to_json() for job in jobs[:limit])
    return json_response(f'{{"jobs": [{listed}], "next_cursor": {json.dumps(next_cursor)}}}')


@router.get("/{id}", response_model=Job, summary="Show a job")
async def show_job(
    request: Request,
    service: TheService,
    job: _Job,
    prefer: Annotated[str | None, Header(description="wait=SECONDS waits for it to finish.")] = None,
) -> Response:
    latest = await service.watcher.after_waiting(request, job, preferred_wait(prefer, 0))
    return json_response(latest.to_json())


@router.get("/{id}/events", response_class=EventSourceResponse)
async def follow_job(service: TheService, job: _Job) -> AsyncIterator[ServerSentEvent]:
    """Server-sent events. Each holds the whole job, and the last holds it finished."""
    yield ServerSentEvent(raw_data=job.to_json())
    # The stream of a job that is deleted just ends.
    with suppress(HTTPException):
        async with aclosing(service.watcher.changes(job)) as later:
            async for view in later:
                yield ServerSentEvent(raw_data=view.to_json())


@router.get("/{id}/certificate", response_class=Response, responses={200: {"content": _CERTIFICATE_CONTENT}})
def download_certificate(request: Request, service: TheService, job: _Job, index: _Index = 0) -> Response:
    """The proof of a finished job's result."""
    headers = {"Content-Disposition": f'attachment; filename="{job.id}.cert"'}
    media_type = BYTES_TYPE if request.headers.get("accept") == BYTES_TYPE else CERTIFICATE_TYPE
    return StreamingResponse(_certificate(service, job, index), headers=headers, media_type=media_type)


@router.post("/{id}/verify", response_model=Job, responses=STARTING_RESPONSES)
async def verify_job(
    request: Request,
    service: TheService,
    caller: TheCaller,
    job: _Job,
    index: _Index = 0,
    prefer: Prefer = None,
) -> Response:
    """Start a job that checks this job's certificate against its stored input."""
    with Spool() as spool:
        certificate = await run_in_threadpool(_certificate, service, job, index)
        await run_in_threadpool(_spool_inputs, service, job, spool, certificate)
        graph_index = None if job.fields["total"] is None else index
        checked = await service.readers.run(check_own_certificate, graph_index, spool)
        view = await store_job(service, caller, VERIFY, checked._replace(name=job.fields["name"]), spool)
    return await answer_after_waiting(service, request, view, prefer)


@router.get(
    "/{id}/graph",
    response_model=Graph,
    responses=documented(413),
    summary="Show a job's graph as it was read",
)
async def show_graph(service: TheService, job: _Job, index: _Index = 0) -> Response:
    if job.fields["problem"] not in GRAPH_KINDS:
        raise HTTPException(404, "the job is not about a graph")
    with Spool() as spool:
        await run_in_threadpool(_spool_inputs, service, job, spool)
        await service.readers.run(graph_as_json, index, spool)
        if "graph" not in spool.files:
            raise HTTPException(404, "the job has no such graph")
        return StreamingResponse(spool.hand_over("graph"), media_type="application/json")


@router.post("/{id}/cancel", response_model=Job, responses={202: {"model": Job}})
async def cancel_job(request: Request, service: TheService, job: _Job) -> Response:
    """Stop a job. It keeps the best bounds that it has proven."""
    await run_in_threadpool(service.store.cancel, job.id)
    job = await service.watcher.latest(job)
    return job_response(request, await service.watcher.after_waiting(request, job, CANCEL_WAIT))


@router.delete("/{id}", status_code=204)
def delete_job(service: TheService, job: _Job) -> None:
    """Remove a job with its input and results, stopping it if it runs."""
    service.store.delete(job.id)


def _stored_file(service: Service, job: JobView, name: str) -> Iterator[bytes] | None:
    if job.id != EXAMPLE_ID:
        return job_files.stream(service.database, job.id, name)
    files = example_job()[1]
    return iter([files[name]]) if name in files else None


def _certificate(service: Service, job: JobView, index: int) -> Iterator[bytes]:
    parts = _stored_file(service, job, job_files.certificate_name(index))
    if parts is None or not job.finished:
        raise HTTPException(404, "the job has no such certificate, or has not finished")
    return parts


def _spool_inputs(
    service: Service, job: JobView, spool: Spool, certificate: Iterator[bytes] | None = None
) -> None:
    for name in job_files.INPUTS:
        parts = certificate if name == "certificate" else _stored_file(service, job, name)
        if parts is not None:
            file = spool.create(name)
            for part in parts:
                file.write(part)
    if not {"request", "file"} <= set(spool.files):
        raise HTTPException(404, "the job was deleted")
