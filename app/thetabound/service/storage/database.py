"""The connection to SQLite or Postgres, and its transactions."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

import sqlalchemy as sa
from dbos import DBOS, DBOSClient, DBOSPortableJSONSerializer

from thetabound.model.errors import InputError
from thetabound.service.settings import WorkerSettings
from thetabound.service.storage import sqlite_file
from thetabound.service.storage.faults import OUTAGE, RETRY_SECONDS, cause
from thetabound.service.storage.location import database_url
from thetabound.service.storage.migrations import migrate
from thetabound.service.storage.notifications import Notifications

APPLICATION = "thetabound"
STARTUP_SECONDS = 10
_ADVISORY_LOCK = int.from_bytes(b"thetabnd")


class Database:
    def __init__(self, url: sa.URL, *, durable: bool) -> None:
        """The API is `durable`, since it acknowledges jobs. What a worker loses to a power cut is redone."""
        self.sqlite_path = url.database if url.get_backend_name() == "sqlite" else None
        self.engine = sa.create_engine(
            url, pool_size=10, max_overflow=5, pool_timeout=10, pool_pre_ping=not self.sqlite_path
        )
        self._durable = durable
        self._sqlite_writer = threading.Lock()
        sa.event.listen(self.engine, "connect", self._configure)
        self.notifications = Notifications(None if self.sqlite_path else self.engine)
        self.workflows = DBOSClient(
            system_database_engine=self.engine,
            serializer=DBOSPortableJSONSerializer(),
            application_name=APPLICATION,
            retry_connection_errors=False,
            lazy=True,
        )

    @classmethod
    def open(cls, settings: WorkerSettings, *, durable: bool) -> Self:
        """Connect and migrate, allowing a few seconds for a database that is still starting."""
        url = database_url(settings)
        database = cls(url, durable=durable)
        deadline = time.monotonic() + STARTUP_SECONDS
        while True:
            try:
                database._bring_up_to_date()
                return database
            except (sa.exc.DBAPIError, sqlite3.Error) as error:
                may_pass = isinstance(error, (*OUTAGE, sqlite3.OperationalError))
                if not may_pass or time.monotonic() > deadline:
                    database.engine.dispose()
                    raise InputError(f"cannot open the database {url.database}: {cause(error)}") from None
                time.sleep(RETRY_SECONDS)

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        with self.engine.connect() as connection:
            yield connection

    @contextmanager
    def write(self, *, exclusive: bool = False) -> Iterator[sa.Connection]:
        """A transaction. No two `exclusive` ones overlap, and on SQLite no two at all."""
        if self.sqlite_path:
            # SQLite makes a blocked writer sleep and try again. Waiting for a lock of our own is quicker.
            with self._sqlite_writer, self.engine.begin() as connection:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                yield connection
            return
        with self.engine.begin() as connection:
            if exclusive:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_ADVISORY_LOCK)))
            yield connection

    def _bring_up_to_date(self) -> None:
        if self.sqlite_path:
            sqlite_file.require_recent_version()
            sqlite_file.make_schema_portable(self.sqlite_path)
        with self.write(exclusive=True) as connection:
            migrate(connection)
        DBOS.migrate(self.engine.url.render_as_string(hide_password=False))
        if self.sqlite_path:
            # DBOS may just have made new tables.
            sqlite_file.make_schema_portable(self.sqlite_path)
            sqlite_file.enable_shrinking(self.sqlite_path)

    def _configure(self, connection: Any, _record: object) -> None:
        if self.sqlite_path:
            sqlite_file.configure(connection, durable=self._durable)
        else:
            # A frozen process must not hold its locks for ever.
            connection.execute("SET idle_in_transaction_session_timeout = '60s'")
            connection.commit()
