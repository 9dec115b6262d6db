"""What only SQLite needs: its version, its settings, a portable schema, and giving space back."""

import sqlite3
from contextlib import closing, suppress
from typing import Any

from thetabound.model.errors import InputError
from thetabound.service.logs import log

# The first version with RETURNING.
OLDEST_VERSION = (3, 35, 0)
BUSY_SECONDS = 30

# DBOS writes the first of these into column defaults where SQLite has it. Before 3.42 it gives NULL.
_RECENT_MILLISECONDS = "unixepoch('subsec') * 1000"
_PORTABLE_MILLISECONDS = "CAST((julianday('now') - 2440587.5) * 86400000 AS INTEGER)"


def require_recent_version() -> None:
    if sqlite3.sqlite_version_info < OLDEST_VERSION:
        raise InputError(
            f"this Python uses SQLite {sqlite3.sqlite_version}, and the service needs 3.35 or later;"
            " use a newer Python, or Postgres with --database-url"
        )


def configure(connection: Any, *, durable: bool) -> None:
    """Set up a new connection. A `durable` one waits for each commit to reach the disk."""
    connection.isolation_level = "IMMEDIATE"
    for pragma in (
        f"busy_timeout = {1000 * BUSY_SECONDS}",
        "journal_mode = WAL",
        "journal_size_limit = 67108864",
        "foreign_keys = ON",
        "synchronous = FULL" if durable else "synchronous = NORMAL",
    ):
        connection.execute(f"PRAGMA {pragma}")


def make_schema_portable(path: str) -> None:
    """Rewrite the column defaults that an older SQLite cannot compute, so that the file opens anywhere.

    SQLite's manual, under ALTER TABLE, gives this procedure for changes that leave the stored rows alone.
    """
    texts = {"recent": _RECENT_MILLISECONDS, "portable": _PORTABLE_MILLISECONDS}
    with _connect(path, BUSY_SECONDS) as connection:
        if not connection.execute("SELECT 1 FROM sqlite_master WHERE instr(sql, :recent)", texts).fetchall():
            return
        connection.execute("BEGIN IMMEDIATE")
        (version,) = connection.execute("PRAGMA schema_version").fetchone()
        connection.execute("PRAGMA writable_schema = ON")
        connection.execute(
            "UPDATE sqlite_master SET sql = replace(sql, :recent, :portable) WHERE instr(sql, :recent)", texts
        )
        # A new version makes every other connection read the schema again.
        connection.execute(f"PRAGMA schema_version = {version + 1}")
        connection.execute("PRAGMA writable_schema = OFF")
        connection.execute("COMMIT")


def enable_shrinking(path: str) -> None:
    """Make the file give up the pages of deleted rows. A file that was made without this is copied once."""
    with _connect(path, BUSY_SECONDS) as connection:
        (mode,) = connection.execute("PRAGMA auto_vacuum").fetchone()
        if mode:
            return
        try:
            connection.execute("PRAGMA auto_vacuum = FULL")
            connection.execute("VACUUM")
        except sqlite3.OperationalError as error:
            log.warning("the database will not shrink until a later start can rewrite it: %s", error)


def shrink(path: str) -> None:
    """Empty the write-ahead log into the file, which cuts both to size. It waits for nobody."""
    with suppress(sqlite3.OperationalError), _connect(path, 0) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()


def _connect(path: str, busy_seconds: float) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(path, timeout=busy_seconds, isolation_level=None))
