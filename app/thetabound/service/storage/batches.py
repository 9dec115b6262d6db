"""Batches of branching work in the database. Each is a DBOS workflow, which any worker may take."""

from collections.abc import Iterator, Sequence
from typing import Any

import sqlalchemy as sa

from thetabound.service.storage import lanes
from thetabound.service.storage.claim import Claim
from thetabound.service.storage.database import Database
from thetabound.service.storage.tables import batches


def submit(claim: Claim, numbered: Sequence[tuple[int, bytes]]) -> None:
    with claim.writing() as connection:
        for number, data in numbered:
            batch_id = f"{claim.job.id}.batch.{claim.job.attempts}.{number}"
            # The first try may have been committed just as the connection broke.
            connection.execute(batches.delete().where(batches.c.id == batch_id))
            connection.execute(batches.insert().values(id=batch_id, job_id=claim.job.id, data=data))
            lanes.enqueue_batch(claim.database, connection, batch_id)
    claim.database.bell.ring(lanes.BATCH)


def collect(claim: Claim) -> Iterator[tuple[int, bytes, str | None]]:
    """The number, answer and error of each batch that has ended. They go once all are taken."""
    ended = batches.c.job_id == claim.job.id, batches.c.answered
    with claim.database.read() as connection:
        rows = connection.execute(
            sa.select(batches.c.id, batches.c.data, batches.c.error).where(*ended)
        ).all()
    yield from ((int(row.id.rpartition(".")[2]), row.data, row.error) for row in rows)
    if rows:
        with claim.writing() as connection:
            connection.execute(batches.delete().where(batches.c.id.in_([row.id for row in rows])))


def take(database: Database, batch_id: str) -> sa.Row[Any] | None:
    """Count an attempt at a batch, unless it is no longer wanted."""
    start = batches.update().where(batches.c.id == batch_id, ~batches.c.answered)
    start = start.values(attempts=batches.c.attempts + 1)
    with database.write() as connection:
        return connection.execute(
            start.returning(batches.c.job_id, batches.c.attempts, batches.c.data)
        ).first()


def is_wanted(database: Database, batch_id: str) -> bool:
    with database.read() as connection:
        query = sa.select(batches.c.id).where(batches.c.id == batch_id, ~batches.c.answered)
        return connection.execute(query).first() is not None


def answer(database: Database, batch_id: str, job_id: str, data: bytes, error: str | None = None) -> None:
    with database.write() as connection:
        update = batches.update().where(batches.c.id == batch_id, ~batches.c.answered)
        connection.execute(update.values(data=data, error=error, answered=True))
    database.bell.ring(job_id)
