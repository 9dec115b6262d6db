"""A job's files and results in the database."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby

import sqlalchemy as sa

from thetabound.service.storage.answer import Answer
from thetabound.service.storage.database import Database
from thetabound.service.storage.tables import files, results

PART_BYTES = 4 * 2**20
INPUTS = ("request", "file", "weights", "certificate")
CHECKPOINT = "checkpoint"


def certificate_name(position: int) -> str:
    return f"certificate.{position}"


def add(connection: sa.Connection, job_id: str, contents: Mapping[str, bytes]) -> None:
    rows = [
        {"job_id": job_id, "name": name, "part": part, "data": memoryview(data)[start : start + PART_BYTES]}
        for name, data in contents.items()
        for part, start in enumerate(range(0, len(data) or 1, PART_BYTES))
    ]
    if rows:
        connection.execute(files.insert(), rows)


def remove(connection: sa.Connection, job_id: str, names: Collection[str]) -> None:
    connection.execute(files.delete().where(files.c.job_id == job_id, files.c.name.in_(names)))


def load(connection: sa.Connection, job_id: str, names: Collection[str]) -> dict[str, bytes]:
    """Those of the files that exist."""
    query = sa.select(files.c.name, files.c.data).where(files.c.job_id == job_id, files.c.name.in_(names))
    rows = connection.execute(query.order_by(files.c.name, files.c.part))
    return {name: b"".join(row.data for row in parts) for name, parts in groupby(rows, lambda row: row.name)}


def stream(database: Database, job_id: str, name: str) -> Iterator[bytes] | None:
    """A finished job's file, part by part. No connection is held while a slow client reads."""
    named = files.c.job_id == job_id, files.c.name == name
    with database.read() as connection:
        count = connection.execute(sa.select(sa.func.count()).where(*named)).scalar_one()

    def parts() -> Iterator[bytes]:
        for part in range(count):
            with database.read() as connection:
                data = connection.execute(
                    sa.select(files.c.data).where(*named, files.c.part == part)
                ).scalar_one()
            yield data

    return parts() if count else None


def put_answers(connection: sa.Connection, job_id: str, answers: Sequence[Answer]) -> None:
    """Store the answers, in place of any earlier ones at their positions."""
    if not answers:
        return
    positions = [answer.position for answer in answers]
    connection.execute(results.delete().where(results.c.job_id == job_id, results.c.position.in_(positions)))
    remove(connection, job_id, [certificate_name(position) for position in positions])
    rows = [{"job_id": job_id, "position": answer.position, "json": answer.json} for answer in answers]
    connection.execute(results.insert(), rows)
    add(connection, job_id, {certificate_name(a.position): a.certificate for a in answers if a.certificate})


def load_results(connection: sa.Connection, job_id: str) -> list[str]:
    query = sa.select(results.c.json).where(results.c.job_id == job_id).order_by(results.c.position)
    return list(connection.execute(query).scalars())
