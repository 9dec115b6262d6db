"""The routes that list, show, follow, cancel and delete jobs."""

import json
import re
import time
from collections.abc import AsyncIterator
from contextlib import aclosing, suppress
from itertools import islice
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, HTTPException, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from thetabound.model.bounds import GRAPH_KINDS
from thetabound.model.graph_problem import GraphProblem
from thetabound.service.http import shapes
from thetabound.service.http.examples import EXAMPLE_ID, EXAMPLE_REQUEST, example_job
from thetabound.service.http.problem_documents import documented
from thetabound.service.http.service import Service, TheCaller, TheService
from thetabound.service.http.views import (
    View,
    after_waiting,
    as_json,
    changes,
    job_response,
    preferred_wait,
    view_of,
)
from thetabound.service.jobs.request import Request as JobRequest
from thetabound.service.storage import files

CANCEL_WAIT = 3.0
KEEP_ALIVE_SECONDS = 15
CERTIFICATE_TYPE = "application/jsonl"

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=documented(401, 403, 404, 422, 503))

_Id = Annotated[str, Path(description="A job's id.", openapi_examples={"example": {"value": EXAMPLE_ID}})]
_Index = Annotated[int, Query(ge=0, le=10**9, description="Which one, for a job with several results.")]


def _found(id: _Id, service: TheService, caller: TheCaller) -> View:
    """Another owner's job looks like one that does not exist."""
    if id == EXAMPLE_ID:
        return example_job()[0]
    if not re.fullmatch("[0-9a-f]{32}", id) or (job := service.store.find(id, caller.sees)) is None:
        raise HTTPException(404, "there is no such job")
    return view_of(job)


_Job = Annotated[View, Depends(_found)]


def _content(media_type: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"content": {media_type: {}}}}


@router.get("", response_model=shapes.JobPage, summary="List jobs, newest first")
def list_jobs(
    service: TheService,
    caller: TheCaller,
    state: shapes.State | None = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
    cursor: Annotated[str | None, Query(pattern="^[0-9]{1,15}$")] = None,
) -> Response:
    jobs = service.store.page(caller.sees, state, None if cursor is None else int(cursor), limit + 1)
    following = str(jobs[limit - 1].row.number) if len(jobs) > limit else None
    return as_json({"jobs": [view_of(job) for job in jobs[:limit]], "next_cursor": following})


@router.get("/{id}", response_model=shapes.Job, summary="Show a job")
async def show_job(
    request: Request,
    service: TheService,
    job: _Job,
    prefer: Annotated[str | None, Header(description="wait=SECONDS waits for it to finish.")] = None,
) -> Response:
    return as_json(await after_waiting(service, request, job, preferred_wait(prefer, 0)))


@router.get("/{id}/events", response_class=StreamingResponse, responses=_content("text/event-stream"))
async def follow_job(service: TheService, job: _Job) -> Response:
    """Server-sent events. Each holds the whole job, and the last holds it finished."""
    headers = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}
    return StreamingResponse(_events(service, job), headers=headers, media_type="text/event-stream")


@router.get("/{id}/certificate", response_class=Response, responses=_content(CERTIFICATE_TYPE))
def download_certificate(service: TheService, job: _Job, index: _Index = 0) -> Response:
    """The proof of a finished job's result."""
    headers = {"Content-Disposition": f'attachment; filename="{job["id"]}.cert"'}
    if job["id"] == EXAMPLE_ID:
        return Response(example_job()[1], headers=headers, media_type=CERTIFICATE_TYPE)
    parts = files.stream(service.store.database, job["id"], files.certificate_name(index))
    if parts is None or job["finished_at"] is None:
        raise HTTPException(404, "the job has no such certificate, or has not finished")
    return StreamingResponse(parts, headers=headers, media_type=CERTIFICATE_TYPE)


@router.get("/{id}/graph", response_model=shapes.Graph, summary="Show a job's graph as it was read")
async def show_graph(service: TheService, job: _Job, index: _Index = 0) -> Response:
    if job["problem"] not in GRAPH_KINDS:
        raise HTTPException(404, "the job is not about a graph")
    async with service.readers[job["input"]["edges"] > 10_000]:
        return await run_in_threadpool(_graph, service, job["id"], index)


@router.post("/{id}/cancel", response_model=shapes.Job, responses={202: {"model": shapes.Job}})
async def cancel_job(request: Request, service: TheService, job: _Job) -> Response:
    """Stop a job. It keeps the best bounds that it has proven."""
    await run_in_threadpool(service.store.cancel, job["id"])
    return job_response(request, await after_waiting(service, request, job, CANCEL_WAIT))


@router.delete("/{id}", status_code=204)
def delete_job(service: TheService, job: _Job) -> None:
    """Remove a job with its input and results, stopping it if it runs."""
    service.store.delete(job["id"])


async def _events(service: Service, job: View) -> AsyncIterator[str]:
    yield f"data: {json.dumps(job)}\n\n"
    last_sent = time.monotonic()
    with suppress(HTTPException):
        async with aclosing(changes(service, job)) as later:
            async for view in later:
                if view != job or time.monotonic() - last_sent > KEEP_ALIVE_SECONDS:
                    yield f"data: {json.dumps(view)}\n\n" if view != job else ": still here\n\n"
                    job, last_sent = view, time.monotonic()


def _graph(service: Service, job_id: str, index: int) -> Response:
    stored = EXAMPLE_REQUEST.stored() if job_id == EXAMPLE_ID else service.store.inputs(job_id)
    problem = next(islice(JobRequest.from_stored(stored).problems(), index, None), None) if stored else None
    if not isinstance(problem, GraphProblem):
        raise HTTPException(404, "the job has no such graph")
    graph, labels = problem.graph, list(problem.graph.labels)
    weights = dict(zip(map(str, labels), problem.weights.tolist(), strict=True)) if problem.weighted else None
    edges = [(labels[first], labels[second]) for first, second in graph.edges.tolist()]
    return as_json(
        {
            "vertices": labels,
            "edges": edges,
            "weights": weights,
            "format": graph.format,
            "warnings": graph.warnings,
        }
    )
