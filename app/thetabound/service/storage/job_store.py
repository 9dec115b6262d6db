"""Jobs as the API sees them: submit, look up, list, cancel and delete."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import IO, Any

import sqlalchemy as sa

from thetabound.model.errors import InputError
from thetabound.service.job_data import Estimate
from thetabound.service.logs import log
from thetabound.service.storage import job_files, queues
from thetabound.service.storage.database import Database
from thetabound.service.storage.heartbeats import COUNT_LIVE, IS_LIVE
from thetabound.service.storage.tables import FINISHED, NOW, UNFINISHED, batches, jobs, workers

ID_BYTES = 16

# Building a statement takes longer than running it, so those that every job needs are built once.
_JOB_COLUMNS = *jobs.c, COUNT_LIVE.scalar_subquery().label("live_workers")
_INSERT = jobs.insert().values(created_at=NOW)
_SELECT_BY_ID = sa.select(*_JOB_COLUMNS).where(jobs.c.id.in_(sa.bindparam("ids", expanding=True)))
_COUNT_WAITING = sa.select(sa.func.count()).where(
    jobs.c.state == "queued", jobs.c.owner == sa.bindparam("owner")
)


class QueueFullError(Exception):
    """The owner has as many jobs waiting as is allowed."""


@dataclass(frozen=True)
class Submission:
    """A checked request."""

    owner: str
    kind: str
    name: str | None
    given_options: list[str]
    files: Mapping[str, IO[bytes]]
    estimate: Estimate
    most_seconds: float | None
    idempotency_key: str | None
    # It tells a repeat from another request with the same key.
    fingerprint: str | None


@dataclass(frozen=True)
class Job:
    """A row of the jobs table, with the count of `live_workers`. A finished job has its results as JSON."""

    row: sa.Row[Any]
    queue_position: int | None
    results: list[str] | None

    @property
    def finished(self) -> bool:
        return self.row.state in FINISHED


class JobStore:
    def __init__(self, database: Database) -> None:
        self.database = database

    def submit(self, submission: Submission, max_queue: int) -> Job:
        """Store the job and its workflow in one transaction."""
        job_id = secrets.token_hex(ID_BYTES)
        queue = queues.FAST if submission.estimate.size in ("small", "default") else queues.MAIN
        with self.database.write(exclusive=True) as connection:
            if earlier_id := _earlier_with_same_key(connection, submission):
                return _find(connection, [earlier_id])[0]
            if connection.execute(_COUNT_WAITING, {"owner": submission.owner}).scalar_one() >= max_queue:
                raise QueueFullError
            turn = queues.next_turn(connection, submission.owner, queue)
            columns = {
                "id": job_id,
                "owner": submission.owner,
                "kind": submission.kind,
                "name": submission.name,
                "given_options": submission.given_options,
                "most_seconds": submission.most_seconds,
                "idempotency_key": submission.idempotency_key,
                "fingerprint": submission.fingerprint,
                **submission.estimate._asdict(),
                **queues.enqueue(self.database, connection, job_id, queue, turn),
            }
            connection.execute(_INSERT, columns)
            job_files.add(connection, job_id, submission.files)
            job = _find(connection, [job_id])[0]
        self.database.notifications.notify(queue)
        log.info("job %s: accepted (%s, %s queue)", job_id, submission.kind, queue)
        return job

    def find(self, job_ids: Sequence[str]) -> list[Job]:
        """Those of the jobs that exist, whoever owns them."""
        with self.database.read() as connection:
            return _find(connection, job_ids)

    def unfinished_among(self, job_ids: Sequence[str]) -> set[str]:
        query = sa.select(jobs.c.id).where(jobs.c.id.in_(job_ids), jobs.c.finished_at.is_(None))
        with self.database.read() as connection:
            return set(connection.execute(query).scalars())

    def page(self, owner: str | None, state: str | None, before: int | None, limit: int) -> list[Job]:
        """The newest jobs whose number is under `before`, without lists of results. None matches all."""
        query = sa.select(*_JOB_COLUMNS).order_by(jobs.c.number.desc()).limit(limit)
        if owner is not None:
            query = query.where(jobs.c.owner == owner)
        if state is not None:
            query = query.where(jobs.c.state == state)
        if before is not None:
            query = query.where(jobs.c.number < before)
        with self.database.read() as connection:
            return _as_jobs(connection, connection.execute(query).all(), with_lists=False)

    def cancel(self, job_id: str) -> None:
        """End the job now if no live worker has it. Otherwise its worker does, with the latest bounds."""
        unfinished = jobs.update().where(jobs.c.id == job_id, jobs.c.state.in_(UNFINISHED))
        has_worker = sa.exists().where(workers.c.id == jobs.c.worker, IS_LIVE)
        idle = unfinished.where((jobs.c.state == "queued") | ~has_worker)
        with self.database.write() as connection:
            connection.execute(unfinished.values(cancel_requested=True))
            if connection.execute(idle.values(state="cancelled", finished_at=NOW)).rowcount:
                clear_work(connection, job_id)
                log.info("job %s: cancelled", job_id)
        self.database.notifications.notify(job_id)

    def delete(self, job_id: str) -> None:
        """A worker that has the job stops when it finds it gone."""
        with self.database.write() as connection:
            connection.execute(jobs.delete().where(jobs.c.id == job_id))
        self.database.notifications.notify(job_id)
        log.info("job %s: deleted", job_id)

    def counts(self) -> dict[str, int]:
        """How many jobs are in each state."""
        query = sa.select(jobs.c.state, sa.func.count()).group_by(jobs.c.state)
        with self.database.read() as connection:
            return dict.fromkeys(UNFINISHED + FINISHED, 0) | dict(connection.execute(query).all())


def clear_work(connection: sa.Connection, job_id: str) -> None:
    """Drop what only an unfinished job needs."""
    job_files.remove(connection, job_id, [job_files.CHECKPOINT])
    connection.execute(batches.delete().where(batches.c.job_id == job_id))


def _earlier_with_same_key(connection: sa.Connection, submission: Submission) -> str | None:
    if submission.idempotency_key is None:
        return None
    query = sa.select(jobs.c.id, jobs.c.fingerprint).where(
        jobs.c.owner == submission.owner, jobs.c.idempotency_key == submission.idempotency_key
    )
    earlier = connection.execute(query).first()
    if earlier is None:
        return None
    if earlier.fingerprint != submission.fingerprint:
        raise InputError("this Idempotency-Key was used for a different request")
    return str(earlier.id)


def _find(connection: sa.Connection, job_ids: Sequence[str]) -> list[Job]:
    rows = connection.execute(_SELECT_BY_ID, {"ids": job_ids}).all()
    return _as_jobs(connection, rows, with_lists=True)


def _as_jobs(connection: sa.Connection, rows: Sequence[sa.Row[Any]], *, with_lists: bool) -> list[Job]:
    positions = queues.positions(connection, [row for row in rows if row.state == "queued"])
    answered = [row for row in rows if row.state in ("succeeded", "cancelled")]
    results = job_files.load_results(
        connection, [row.id for row in answered if with_lists or row.total is None]
    )
    return [Job(row, positions.get(row.id), results.get(row.id)) for row in rows]
