"""A stored job as the API shows it."""

import json
from datetime import UTC, datetime
from typing import Any, NamedTuple

from fastapi import Request, Response

from thetabound.service.http.callers import KeyRing
from thetabound.service.storage.job_store import Job
from thetabound.service.storage.tables import FINISHED


class JobView(NamedTuple):
    """`result` and `results` stay JSON text, since parsing a long list would hold up every other request."""

    fields: dict[str, Any]
    result: str | None = None
    results: list[str] | None = None

    @property
    def id(self) -> str:
        return str(self.fields["id"])

    @property
    def finished(self) -> bool:
        return self.fields["state"] in FINISHED

    def to_json(self) -> str:
        """In ASCII, which can hold any text that a user sent."""
        opening = json.dumps(self.fields, allow_nan=False).removesuffix("}")
        results = "null" if self.results is None else f"[{', '.join(self.results)}]"
        return f'{opening}, "result": {self.result or "null"}, "results": {results}}}'


def view_of(job: Job, keys: KeyRing) -> JobView:
    row = job.row
    fields = {
        "id": row.id,
        "name": row.name,
        "problem": row.kind,
        "state": row.state,
        "queue_position": job.queue_position,
        "waiting_for": _waiting_for(job),
        "owner": keys.name_of(row.owner),
        # Going on in another queue is no new attempt.
        "attempts": max(row.attempts - row.moves, min(row.attempts, 1)),
        "created_at": timestamp(row.created_at),
        "started_at": timestamp(row.started_at),
        "finished_at": timestamp(row.finished_at),
        "given_options": row.given_options,
        "input": row.reading,
        "total": row.total,
        "progress": _progress(job),
        "error": row.error,
    }
    if row.total is not None:
        return JobView(fields, results=job.results)
    return JobView(fields, result=job.results[0] if job.results else None)


def timestamp(seconds: float | None) -> str | None:
    if seconds is None:
        return None
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds")


def json_response(text: str, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    return Response(text, status, headers, "application/json")


def job_response(request: Request, view: JobView) -> Response:
    """200 for a job that has finished, and 202 for one to come back to."""
    if view.finished:
        return json_response(view.to_json())
    location = f"{request.scope.get('root_path', '')}/v1/jobs/{view.id}"
    return json_response(view.to_json(), 202, {"Location": location, "Retry-After": "1"})


def _waiting_for(job: Job) -> str | None:
    if job.row.state != "queued":
        return None
    return "turn" if job.row.live_workers else "worker"


def _progress(job: Job) -> Any:
    row = job.row
    if job.finished:
        return None
    if row.total is not None and row.attempts:
        return {"elapsed": row.elapsed, "completed": row.completed, "total": row.total}
    return row.progress
