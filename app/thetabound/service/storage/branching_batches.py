"""Batches of branching work in the database. Each is a DBOS workflow, which any worker may take."""

from collections.abc import Iterator, Sequence
from typing import Any

import sqlalchemy as sa

from thetabound.service.storage import queues
from thetabound.service.storage.database import Database
from thetabound.service.storage.lease import Lease
from thetabound.service.storage.tables import batches


def submit(lease: Lease, numbered: Sequence[tuple[int, bytes]]) -> None:
    with lease.writing() as connection:
        for number, data in numbered:
            batch_id = f"{lease.job.id}.batch.{lease.job.attempts}.{number}"
            # The first try may have been committed just as the connection broke.
            connection.execute(batches.delete().where(batches.c.id == batch_id))
            connection.execute(batches.insert().values(id=batch_id, job_id=lease.job.id, data=data))
            queues.enqueue_batch(lease.database, connection, batch_id)
    lease.database.notifications.notify(queues.BATCH)


def collect(lease: Lease) -> Iterator[tuple[int, bytes, str | None]]:
    """The number, answer and error of each batch that has ended. They are deleted once all are taken."""
    ended = sa.select(batches.c.id, batches.c.data, batches.c.error).where(
        batches.c.job_id == lease.job.id, batches.c.answered
    )
    with lease.database.read() as connection:
        rows = connection.execute(ended).all()
    for row in rows:
        number = int(row.id.rpartition(".")[2])
        yield number, row.data, row.error
    if rows:
        with lease.writing() as connection:
            connection.execute(batches.delete().where(batches.c.id.in_([row.id for row in rows])))


def take(database: Database, batch_id: str) -> sa.Row[Any] | None:
    """Count an attempt at a batch, unless it is no longer wanted."""
    start = (
        batches.update()
        .where(batches.c.id == batch_id, ~batches.c.answered)
        .values(attempts=batches.c.attempts + 1)
        .returning(batches.c.job_id, batches.c.attempts, batches.c.data)
    )
    with database.write() as connection:
        return connection.execute(start).first()


def is_wanted(database: Database, batch_id: str) -> bool:
    query = sa.select(batches.c.id).where(batches.c.id == batch_id, ~batches.c.answered)
    with database.read() as connection:
        return connection.execute(query).first() is not None


def answer(database: Database, batch_id: str, job_id: str, data: bytes, error: str | None = None) -> None:
    update = batches.update().where(batches.c.id == batch_id, ~batches.c.answered)
    with database.write() as connection:
        connection.execute(update.values(data=data, error=error, answered=True))
    database.notifications.notify(job_id)
