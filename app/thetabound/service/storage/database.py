"""The connection to SQLite or Postgres. What differs between the two stays in this file and the bell's."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self, TypeVar

import sqlalchemy as sa
from dbos import DBOS, DBOSClient, DBOSPortableJSONSerializer

from thetabound.model.errors import InputError
from thetabound.service.logs import log
from thetabound.service.settings import WorkerSettings
from thetabound.service.storage.bell import Bell
from thetabound.service.storage.migrations import migrate

T = TypeVar("T")

# The errors of a database that is down, full or too busy. They may pass.
OUTAGE = (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError)

APPLICATION = "thetabound"
_LOCK = int.from_bytes(b"thetabnd")
_STARTUP_SECONDS = 10
_RETRY_SECONDS = 0.5
# These turn a silent network into an error within seconds.
_POSTGRES_DEFAULTS = {
    "connect_timeout": "3",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "15000",
}


class Database:
    def __init__(self, url: sa.URL, *, acknowledges: bool) -> None:
        """A process that `acknowledges` jobs waits for each commit to reach the disk."""
        self.sqlite = url.get_backend_name() == "sqlite"
        self.engine = sa.create_engine(
            url, pool_size=5, max_overflow=10, pool_timeout=10, pool_pre_ping=not self.sqlite
        )
        self._acknowledges = acknowledges
        sa.event.listen(self.engine, "connect", self._configure)
        self.bell = Bell(None if self.sqlite else self.engine)
        self.now = sa.literal_column(
            "((julianday('now') - 2440587.5) * 86400)" if self.sqlite else "date_part('epoch', now())",
            sa.Double,
        )
        self.workflows = DBOSClient(
            system_database_engine=self.engine,
            serializer=DBOSPortableJSONSerializer(),
            application_name=APPLICATION,
            retry_connection_errors=False,
            lazy=True,
        )

    @classmethod
    def open(cls, settings: WorkerSettings, *, acknowledges: bool) -> Self:
        """Connect and migrate, allowing a few seconds for a database that is still starting."""
        url = _url(settings)
        database = cls(url, acknowledges=acknowledges)
        deadline = time.monotonic() + _STARTUP_SECONDS
        while True:
            try:
                with database.write(exclusive=True) as connection:
                    migrate(connection)
                DBOS.migrate(url.render_as_string(hide_password=False))
                return database
            except sa.exc.DBAPIError as error:
                if not isinstance(error, OUTAGE) or time.monotonic() > deadline:
                    database.engine.dispose()
                    raise InputError(f"cannot open the database {url.database}: {cause(error)}") from None
                time.sleep(_RETRY_SECONDS)

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        with self.engine.connect() as connection:
            yield connection

    @contextmanager
    def write(self, *, exclusive: bool = False) -> Iterator[sa.Connection]:
        """A transaction. No two `exclusive` ones overlap."""
        with self.engine.begin() as connection:
            if self.sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            elif exclusive:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_LOCK)))
            yield connection

    def _configure(self, connection: Any, _record: object) -> None:
        if not self.sqlite:
            # A frozen process must not hold its locks for ever.
            connection.execute("SET idle_in_transaction_session_timeout = '60s'")
            connection.commit()
            return
        connection.isolation_level = "IMMEDIATE"
        # What a worker loses to a power cut is computed again.
        synchronous = "FULL" if self._acknowledges else "NORMAL"
        for pragma in (
            "busy_timeout = 30000",
            "journal_mode = WAL",
            "journal_size_limit = 67108864",
            "foreign_keys = ON",
            f"synchronous = {synchronous}",
        ):
            connection.execute(f"PRAGMA {pragma}")


def patiently(action: Callable[[], T]) -> T:
    """Repeat `action` until the database takes it."""
    warned = False
    while True:
        try:
            return action()
        except OUTAGE as error:
            if not warned:
                log.warning("waiting for the database: %s", cause(error))
            warned = True
            time.sleep(_RETRY_SECONDS)


def cause(error: Exception) -> str:
    """The driver's own words, without the statement or its values."""
    return str(getattr(error, "orig", error)).strip().partition("\n")[0]


def _url(settings: WorkerSettings) -> sa.URL:
    if settings.database_url is None:
        return _sqlite_url(settings.data_dir / "thetabound.sqlite")
    try:
        url = sa.make_url(settings.database_url.get_secret_value())
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("unknown")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg", query={**_POSTGRES_DEFAULTS, **url.query})
    if url.get_backend_name() == "sqlite" and url.database and url.database != ":memory:":
        return _sqlite_url(Path(url.database))
    raise InputError("--database-url must look like postgresql://USER:PASSWORD@HOST/NAME or sqlite:///PATH")


def _sqlite_url(path: Path) -> sa.URL:
    path = path.expanduser().absolute()
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot use {path.parent} for data: {error.strerror}") from None
    return sa.URL.create("sqlite", database=str(path))
