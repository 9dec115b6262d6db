"""A job's files and results in the database. A file is cut into parts, so that no row is large."""

import io
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby
from typing import IO, Any

import sqlalchemy as sa

from thetabound.service.job_data import Answer
from thetabound.service.spool import PART_BYTES, parts_of
from thetabound.service.storage.database import Database
from thetabound.service.storage.tables import files, results

INPUTS = ("request", "file", "weights", "certificate")
CHECKPOINT = "checkpoint"

# Building a statement takes longer than running it, so those that every job needs are built once.
_INSERT_PARTS = files.insert()
_INSERT_RESULTS = results.insert()
_SELECT_PARTS = (
    sa.select(files.c.name, files.c.data)
    .where(files.c.job_id == sa.bindparam("job_id"), files.c.name.in_(sa.bindparam("names", expanding=True)))
    .order_by(files.c.name, files.c.part)
)
_SELECT_RESULTS = (
    sa.select(results.c.job_id, results.c.json)
    .where(results.c.job_id.in_(sa.bindparam("job_ids", expanding=True)))
    .order_by(results.c.job_id, results.c.position)
)


def certificate_name(position: int) -> str:
    return f"certificate.{position}"


def add(connection: sa.Connection, job_id: str, contents: Mapping[str, IO[bytes]]) -> None:
    """Store the files, holding only about one part in memory at a time."""
    rows: list[dict[str, Any]] = []
    held_bytes = 0
    for name, file in contents.items():
        for part, data in enumerate(parts_of(file)):
            rows.append({"job_id": job_id, "name": name, "part": part, "data": data})
            held_bytes += len(data)
            if held_bytes >= PART_BYTES:
                connection.execute(_INSERT_PARTS, rows)
                rows, held_bytes = [], 0
    if rows:
        connection.execute(_INSERT_PARTS, rows)


def remove(connection: sa.Connection, job_id: str, names: Collection[str]) -> None:
    connection.execute(files.delete().where(files.c.job_id == job_id, files.c.name.in_(names)))


def load(connection: sa.Connection, job_id: str, names: Collection[str]) -> dict[str, bytes]:
    """Those of the files that exist."""
    rows = connection.execute(_SELECT_PARTS, {"job_id": job_id, "names": list(names)})
    return {name: b"".join(row.data for row in parts) for name, parts in groupby(rows, lambda row: row.name)}


def stream(database: Database, job_id: str, name: str) -> Iterator[bytes] | None:
    """A file that no longer changes, part by part. No connection is held while a slow client reads."""
    named = files.c.job_id == job_id, files.c.name == name
    with database.read() as connection:
        count = connection.execute(sa.select(sa.func.count()).where(*named)).scalar_one()

    def parts() -> Iterator[bytes]:
        for part in range(count):
            query = sa.select(files.c.data).where(*named, files.c.part == part)
            with database.read() as connection:
                data = connection.execute(query).scalar_one()
            yield data

    return parts() if count else None


def add_answers(connection: sa.Connection, job_id: str, answers: Sequence[Answer]) -> None:
    rows = [{"job_id": job_id, "position": answer.position, "json": answer.json} for answer in answers]
    connection.execute(_INSERT_RESULTS, rows)
    certificates = {
        certificate_name(answer.position): io.BytesIO(answer.certificate)
        for answer in answers
        if answer.certificate
    }
    add(connection, job_id, certificates)


def remove_answers(connection: sa.Connection, job_id: str, positions: Sequence[int]) -> None:
    connection.execute(results.delete().where(results.c.job_id == job_id, results.c.position.in_(positions)))
    remove(connection, job_id, [certificate_name(position) for position in positions])


def load_results(connection: sa.Connection, job_ids: Sequence[str]) -> dict[str, list[str]]:
    """The results of each of these jobs, in order, as JSON text."""
    found: dict[str, list[str]] = {job_id: [] for job_id in job_ids}
    if job_ids:
        for job_id, text in connection.execute(_SELECT_RESULTS, {"job_ids": job_ids}):
            found[job_id].append(text)
    return found
