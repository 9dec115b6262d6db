"""The API's watch on the database: whether it takes writes, and whether its workers are alive."""

import secrets
import threading
import time

import sqlalchemy as sa

from thetabound.service.logs import log
from thetabound.service.storage import sqlite_file
from thetabound.service.storage.database import Database
from thetabound.service.storage.faults import cause, public_cause
from thetabound.service.storage.heartbeats import BEAT_SECONDS, FailureDetector
from thetabound.service.storage.tables import write_probe

# A disk that is nearly full still takes a few bytes, so recovery is shown by a larger write, and not at once.
RECOVERY_PROBE_BYTES = 2**20
RECOVERY_SECONDS = 2.0
SHRINK_SECONDS = 5.0


class DatabaseHealth:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._detector = FailureDetector(database)
        # Why the database cannot be used, in words for callers, or None if it can.
        self.fault: str | None = None
        self._failed_at = 0.0

    def watch(self, stopping: threading.Event) -> None:
        next_shrink = 0.0
        while not stopping.wait(BEAT_SECONDS):
            try:
                self._probe()
                self._detector.remove_dead_workers()
            except sa.exc.SQLAlchemyError as error:
                self._detector.start_over()
                self.record(error)
            if self._database.sqlite_path and time.monotonic() >= next_shrink:
                sqlite_file.shrink(self._database.sqlite_path)
                next_shrink = time.monotonic() + SHRINK_SECONDS

    def record(self, error: Exception) -> str:
        """Note that the database has failed, logging each new cause once. Returns the cause for callers."""
        fault = public_cause(error)
        if fault != self.fault:
            log.error("the database failed, so the service is not ready: %s", cause(error))
        self._failed_at = time.monotonic()
        self.fault = fault
        return fault

    def _probe(self) -> None:
        started = time.monotonic()
        size = RECOVERY_PROBE_BYTES if self.fault else 8
        with self._database.write(exclusive=True) as connection:
            connection.execute(write_probe.delete())
            # Random bytes, since a database may compress others or skip a page that has not changed.
            connection.execute(write_probe.insert().values(data=secrets.token_bytes(size)))
        if self.fault and started - self._failed_at >= RECOVERY_SECONDS:
            self.fault = None
            log.info("the database works again")
