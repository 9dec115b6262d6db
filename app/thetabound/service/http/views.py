"""A stored job as the API shows it, and waiting for it to change."""

import asyncio
import json
import re
import time
from collections.abc import AsyncGenerator
from contextlib import aclosing, suppress
from datetime import UTC, datetime
from typing import Any, TypeAlias

from fastapi import HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool

from thetabound.service.http.service import Service
from thetabound.service.storage.database import OUTAGE
from thetabound.service.storage.store import Job
from thetabound.service.storage.tables import FINISHED

POLL_SECONDS = 0.25
LONGEST_WAIT = 3600

View: TypeAlias = dict[str, Any]


def view_of(job: Job) -> View:
    row = job.row
    results = None if job.results is None else [json.loads(text) for text in job.results]
    several = row.total is not None
    counts = {"elapsed": row.elapsed, "completed": row.completed, "total": row.total}
    return {
        "id": row.id,
        "name": row.name,
        "problem": row.kind,
        "state": row.state,
        "queue_position": job.queue_position,
        "attempts": row.attempts,
        **{name: timestamp(getattr(row, name)) for name in ("created_at", "started_at", "finished_at")},
        "input": row.reading,
        "progress": None if job.finished else counts if several and row.attempts else row.progress,
        "result": results[0] if results and not several else None,
        "results": results if several else None,
        "error": row.error,
    }


def timestamp(seconds: float | None) -> str | None:
    return (
        None if seconds is None else datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds")
    )


def as_json(content: Any, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    """In ASCII, which can hold any text that a user sent."""
    return Response(json.dumps(content, allow_nan=False), status, headers, "application/json")


def job_response(request: Request, view: View) -> Response:
    """200 for a job that has finished, and 202 for one to come back to."""
    location = {"Location": f"{request.scope.get('root_path', '')}/v1/jobs/{view['id']}"}
    return as_json(view) if view["state"] in FINISHED else as_json(view, 202, location | {"Retry-After": "1"})


def preferred_wait(prefer: str | None, default: float) -> float:
    """The seconds that a Prefer header (RFC 7240) asks to wait."""
    if wait := re.search(r'\bwait\s*=\s*"?([0-9]{1,9}(\.[0-9]+)?)', prefer or "", re.IGNORECASE):
        return min(float(wait[1]), LONGEST_WAIT)
    return 0 if "respond-async" in (prefer or "").lower() else default


async def changes(service: Service, view: View) -> AsyncGenerator[View]:
    """The job again and again, whenever it may have changed, until it has finished or the service closes."""
    with service.watching(view["id"]) as changed:
        while view["state"] not in FINISHED and not service.closing:
            changed.clear()
            # The job is safe while the database is away, so its last known state stands.
            with suppress(*OUTAGE):
                if (job := await run_in_threadpool(service.store.find, view["id"], None)) is None:
                    raise HTTPException(404, "the job was deleted")
                view = view_of(job)
            yield view
            if view["state"] not in FINISHED:
                with suppress(TimeoutError):
                    await asyncio.wait_for(changed.wait(), POLL_SECONDS)


async def after_waiting(service: Service, request: Request, view: View, seconds: float) -> View:
    deadline = time.monotonic() + seconds
    if seconds > 0:
        async with aclosing(changes(service, view)) as later:
            async for view in later:
                if (
                    view["state"] in FINISHED
                    or time.monotonic() >= deadline
                    or await request.is_disconnected()
                ):
                    break
    return view
