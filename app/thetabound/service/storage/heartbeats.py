"""Which workers are alive. Each writes the time to its row once a second."""

import os
import secrets
import socket
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

import psutil
import sqlalchemy as sa

from thetabound.service.storage.database import Database
from thetabound.service.storage.tables import NOW, jobs, workers

BEAT_SECONDS = 1.0
# A worker whose heartbeat is older than this is taken for dead.
SILENCE_SECONDS = 10.0

IS_LIVE = workers.c.seen_at > NOW - SILENCE_SECONDS
COUNT_LIVE = sa.select(sa.func.count()).select_from(workers).where(IS_LIVE)


class Identity(NamedTuple):
    """A process, and where it runs."""

    id: str
    machine: str
    container: str
    pid: int

    @classmethod
    def of_this_process(cls) -> Self:
        machine = container = socket.gethostname()
        with suppress(OSError):
            machine = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
            container = f"{machine} {container} {os.readlink('/proc/self/ns/pid')}"
        return cls(secrets.token_hex(8), machine, container, os.getpid())


def count_live(database: Database, machine: str | None = None) -> int:
    query = COUNT_LIVE.where(workers.c.machine == machine) if machine else COUNT_LIVE
    with database.read() as connection:
        return connection.execute(query).scalar_one()


def beat(database: Database, worker: Identity) -> None:
    with database.write() as connection:
        updated = connection.execute(workers.update().where(workers.c.id == worker.id).values(seen_at=NOW))
        if not updated.rowcount:
            connection.execute(workers.insert().values(**worker._asdict(), seen_at=NOW))


def remove(database: Database, worker_ids: list[str]) -> None:
    """Forget these workers. The jobs that they were running wait for another."""
    abandoned = jobs.update().where(jobs.c.worker.in_(worker_ids), jobs.c.state == "running")
    with database.write() as connection:
        connection.execute(workers.delete().where(workers.c.id.in_(worker_ids)))
        connection.execute(abandoned.values(state="queued", worker=None))


class FailureDetector:
    """Finds the workers that have died. The API and every worker ask theirs about once a second."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._container = Identity.of_this_process().container
        self._last_look = self._watching_since = time.monotonic()

    def remove_dead_workers(self) -> set[str]:
        """Returns the ids of the rest."""
        with self._database.read() as connection:
            rows = connection.execute(sa.select(workers, IS_LIVE.label("live"))).all()
        silence_counts = self._has_watched_long_enough()
        dead = []
        for row in rows:
            # In its own container a process can see that another has gone, and need not wait for silence.
            has_gone = row.container == self._container and not _is_running(row.pid)
            if has_gone or (silence_counts and not row.live):
                dead.append(row.id)
        if dead:
            remove(self._database, dead)
        return {row.id for row in rows} - set(dead)

    def start_over(self) -> None:
        """After an outage every heartbeat is old, so silence proves nothing until all have had time."""
        self._watching_since = time.monotonic()

    def _has_watched_long_enough(self) -> bool:
        now = time.monotonic()
        if now - self._last_look > SILENCE_SECONDS / 3:
            self.start_over()
        self._last_look = now
        return now - self._watching_since > SILENCE_SECONDS


def _is_running(pid: int) -> bool:
    try:
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return bool(psutil.pid_exists(pid))
