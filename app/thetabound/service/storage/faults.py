"""The errors of a database that is down, full, read-only or too busy. They may pass."""

import time
from collections.abc import Callable
from typing import TypeVar

import psycopg
import sqlalchemy as sa

from thetabound.service.logs import log

T = TypeVar("T")

OUTAGE = (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.InternalError, sa.exc.TimeoutError)
RETRY_SECONDS = 0.5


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
            time.sleep(RETRY_SECONDS)


def cause(error: Exception) -> str:
    """The driver's own words, without the statement or its values."""
    return str(getattr(error, "orig", error)).strip().partition("\n")[0]


def public_cause(error: Exception) -> str:
    """The cause as callers may read it. That of a failed connection names an address, so it is left out."""
    original = getattr(error, "orig", None)
    if isinstance(original, psycopg.Error) and original.sqlstate is None:
        return "the database cannot be reached"
    if isinstance(error, sa.exc.TimeoutError):
        return "the database is too busy"
    return f"the database failed: {cause(error)}"
