"""Where the database is, from the settings."""

from pathlib import Path

import sqlalchemy as sa

from thetabound.model.errors import InputError
from thetabound.service.settings import WorkerSettings

# These turn a silent network into an error within seconds.
_POSTGRES_DEFAULTS = {
    "connect_timeout": "3",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "15000",
}


def database_url(settings: WorkerSettings) -> sa.URL:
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
