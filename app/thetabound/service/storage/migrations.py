"""Creates the stored schema, or brings an older one up to date."""

from collections.abc import Callable, Sequence

import sqlalchemy as sa

from thetabound.model.errors import InputError
from thetabound.service.storage import tables

Upgrade = Callable[[sa.Connection], None]


def _to_version_2(connection: sa.Connection) -> None:
    """The solvers cannot load version 1's checkpoints and batches, so the jobs that had them start again.

    Their stored results stay, and a job with a list of results goes on after the last of them.
    """
    binary = "BLOB" if connection.dialect.name == "sqlite" else "BYTEA"
    for statement in (
        "ALTER TABLE thetabound_jobs ADD COLUMN size TEXT NOT NULL DEFAULT 'large'",
        "ALTER TABLE thetabound_jobs ADD COLUMN moves INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE thetabound_jobs ADD COLUMN most_seconds DOUBLE PRECISION",
        "ALTER TABLE thetabound_jobs ADD COLUMN given_options JSON",
        f"CREATE TABLE thetabound_write_probe (data {binary} NOT NULL)",
        "DELETE FROM thetabound_files WHERE name = 'checkpoint'",
        "DELETE FROM thetabound_batches",
        "UPDATE thetabound_jobs SET elapsed = 0, progress = NULL WHERE finished_at IS NULL AND total IS NULL",
    ):
        connection.exec_driver_sql(statement)


# The first upgrade turns version 1 into version 2, and so on. Only ever append.
UPGRADES: tuple[Upgrade, ...] = (_to_version_2,)


def migrate(connection: sa.Connection, upgrades: Sequence[Upgrade] = UPGRADES) -> None:
    """Run this in one exclusive transaction, so that an upgrade happens once and wholly, or not at all."""
    latest = len(upgrades) + 1
    if not sa.inspect(connection).has_table(tables.schema.name):
        tables.metadata.create_all(connection)
        connection.execute(tables.schema.insert().values(version=latest))
        return
    stored = connection.execute(sa.select(tables.schema.c.version)).scalar_one()
    if stored > latest:
        raise InputError(
            f"the database has schema version {stored} and this release knows only up to {latest}; "
            "upgrade thetabound"
        )
    for version, upgrade in enumerate(upgrades[stored - 1 :], start=stored + 1):
        upgrade(connection)
        connection.execute(tables.schema.update().values(version=version))
