"""Which workers are alive."""

import os
import secrets
import socket
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

import psutil
import sqlalchemy as sa

from thetabound.service.storage.database import Database
from thetabound.service.storage.tables import jobs, workers

# A worker whose heartbeat is older than this is taken for dead.
SILENCE_SECONDS = 10.0


class Member(NamedTuple):
    id: str
    machine: str
    container: str
    pid: int

    @classmethod
    def this_process(cls) -> Self:
        machine = container = socket.gethostname()
        with suppress(OSError):
            machine = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
            container = f"{machine} {container} {os.readlink('/proc/self/ns/pid')}"
        return cls(secrets.token_hex(8), machine, container, os.getpid())


def is_live(database: Database) -> sa.ColumnElement[bool]:
    return workers.c.seen_at > database.now - SILENCE_SECONDS


def count_live(database: Database, machine: str | None = None) -> int:
    query = sa.select(sa.func.count()).select_from(workers).where(is_live(database))
    with database.read() as connection:
        return connection.execute(
            query.where(workers.c.machine == machine) if machine else query
        ).scalar_one()


def beat(database: Database, member: Member) -> None:
    with database.write() as connection:
        if not connection.execute(
            workers.update().where(workers.c.id == member.id).values(seen_at=database.now)
        ).rowcount:
            connection.execute(workers.insert().values(**member._asdict(), seen_at=database.now))


def strike_the_dead(database: Database, member: Member, *, trust_silence: bool) -> set[str]:
    """Remove the workers that have died, and return the ids of the rest.

    In its own container a worker can see that a process has gone, and need not wait for silence.
    """
    with database.read() as connection:
        rows = connection.execute(sa.select(workers, is_live(database).label("live"))).all()
    dead = [
        row.id
        for row in rows
        if (trust_silence and not row.live)
        or (row.container == member.container and not _is_running(row.pid))
    ]
    if dead:
        leave(database, dead)
    return {row.id for row in rows} - set(dead)


def leave(database: Database, worker_ids: list[str]) -> None:
    with database.write() as connection:
        connection.execute(workers.delete().where(workers.c.id.in_(worker_ids)))
        abandoned = jobs.update().where(jobs.c.worker.in_(worker_ids), jobs.c.state == "running")
        connection.execute(abandoned.values(state="queued", worker=None))


def _is_running(pid: int) -> bool:
    try:
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return bool(psutil.pid_exists(pid))
