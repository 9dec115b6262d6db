"""Jobs as the API sees them: submit, look up, list, cancel and delete."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from thetabound.model.errors import InputError
from thetabound.service.logs import log
from thetabound.service.storage import files, lanes
from thetabound.service.storage.database import Database
from thetabound.service.storage.roster import is_live
from thetabound.service.storage.tables import FINISHED, UNFINISHED, batches, jobs, workers

ID_BYTES = 16


class QueueFullError(Exception):
    """The owner has as many jobs waiting as is allowed."""


@dataclass(frozen=True)
class Submission:
    """A checked request. `fingerprint` tells a repeat from another request with the same key."""

    owner: str
    kind: str
    name: str | None
    files: Mapping[str, bytes]
    reading: Mapping[str, Any] | None
    memory: int
    total: int | None
    small: bool
    idempotency_key: str | None
    fingerprint: str | None


@dataclass(frozen=True)
class Job:
    """A row of the jobs table, with its results as JSON text once it has finished."""

    row: sa.Row[Any]
    queue_position: int | None
    results: list[str] | None

    @property
    def finished(self) -> bool:
        return self.row.state in FINISHED


class Store:
    """Where a method takes `owner`, None stands for every owner."""

    def __init__(self, database: Database) -> None:
        self.database = database

    def submit(self, submission: Submission, max_queue: int) -> Job:
        job_id = secrets.token_hex(ID_BYTES)
        lane = lanes.FAST if submission.small else lanes.MAIN
        with self.database.write(exclusive=True) as connection:
            if earlier := _earlier(connection, submission):
                return _job(connection, earlier)
            waiting = sa.select(sa.func.count()).where(
                jobs.c.state == "queued", jobs.c.owner == submission.owner
            )
            if connection.execute(waiting).scalar_one() >= max_queue:
                raise QueueFullError
            stored = ("owner", "kind", "name", "reading", "memory", "total", "idempotency_key", "fingerprint")
            values = {name: getattr(submission, name) for name in stored}
            values |= lanes.enqueue(self.database, connection, job_id, submission.owner, lane)
            insert = jobs.insert().values(created_at=self.database.now).returning(jobs)
            row = connection.execute(insert, {"id": job_id, **values}).one()
            files.add(connection, job_id, submission.files)
            job = _job(connection, row)
        self.database.bell.ring(lane)
        log.info("job %s: accepted (%s, %s lane)", job_id, submission.kind, lane)
        return job

    def find(self, job_id: str, owner: str | None) -> Job | None:
        with self.database.read() as connection:
            row = connection.execute(jobs.select().where(jobs.c.id == job_id, _of(owner))).first()
            return None if row is None else _job(connection, row)

    def page(self, owner: str | None, state: str | None, before: int | None, limit: int) -> list[Job]:
        """The newest jobs whose number is under `before`. Lists of results are left out."""
        query = jobs.select().where(_of(owner)).order_by(jobs.c.number.desc()).limit(limit)
        if state is not None:
            query = query.where(jobs.c.state == state)
        if before is not None:
            query = query.where(jobs.c.number < before)
        with self.database.read() as connection:
            rows = connection.execute(query).all()
            return [_job(connection, row, with_results=row.total is None) for row in rows]

    def inputs(self, job_id: str) -> dict[str, bytes]:
        with self.database.read() as connection:
            return files.load(connection, job_id, files.INPUTS)

    def cancel(self, job_id: str) -> None:
        """End the job now if no live worker has it. Otherwise its worker does, with the latest bounds."""
        unfinished = jobs.update().where(jobs.c.id == job_id, jobs.c.state.in_(UNFINISHED))
        attended = sa.exists().where(workers.c.id == jobs.c.worker, is_live(self.database))
        idle = unfinished.where((jobs.c.state == "queued") | ~attended)
        with self.database.write() as connection:
            connection.execute(unfinished.values(cancel_requested=True))
            if connection.execute(idle.values(state="cancelled", finished_at=self.database.now)).rowcount:
                clear_work(connection, job_id)
                log.info("job %s: cancelled", job_id)
        self.database.bell.ring(job_id)

    def delete(self, job_id: str) -> None:
        """A worker that has the job stops when it finds it gone."""
        with self.database.write() as connection:
            connection.execute(jobs.delete().where(jobs.c.id == job_id))
        self.database.bell.ring(job_id)
        log.info("job %s: deleted", job_id)

    def counts(self) -> dict[str, int]:
        """How many jobs are in each state."""
        query = sa.select(jobs.c.state, sa.func.count()).group_by(jobs.c.state)
        with self.database.read() as connection:
            return dict.fromkeys(UNFINISHED + FINISHED, 0) | dict(connection.execute(query).all())


def clear_work(connection: sa.Connection, job_id: str) -> None:
    """Drop what only an unfinished job needs."""
    files.remove(connection, job_id, [files.CHECKPOINT])
    connection.execute(batches.delete().where(batches.c.job_id == job_id))


def _of(owner: str | None) -> sa.ColumnElement[bool]:
    return sa.true() if owner is None else jobs.c.owner == owner


def _earlier(connection: sa.Connection, submission: Submission) -> sa.Row[Any] | None:
    if submission.idempotency_key is None:
        return None
    same_key = jobs.c.idempotency_key == submission.idempotency_key
    row = connection.execute(jobs.select().where(_of(submission.owner), same_key)).first()
    if row is not None and row.fingerprint != submission.fingerprint:
        raise InputError("this Idempotency-Key was used for a different request")
    return row


def _job(connection: sa.Connection, row: sa.Row[Any], *, with_results: bool = True) -> Job:
    position = lanes.position(connection, row) if row.state == "queued" else None
    shown = with_results and row.state in ("succeeded", "cancelled")
    return Job(row, position, files.load_results(connection, row.id) if shown else None)
