"""Creates the stored schema, or brings an older one up to date."""

from collections.abc import Callable, Sequence

import sqlalchemy as sa

from thetabound.model.errors import InputError
from thetabound.service.storage import tables

Upgrade = Callable[[sa.Connection], None]

# The first upgrade turns version 1 into version 2, and so on. Only ever append.
UPGRADES: tuple[Upgrade, ...] = ()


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
