"""The stored schema. A change here needs an upgrade in migrations.py."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles

UNFINISHED = ("queued", "running")
FINISHED = ("succeeded", "failed", "cancelled")


class _Now(sa.ColumnElement[float]):
    """Seconds since 1970 on the database's clock, which all machines share."""

    type = sa.Double()
    inherit_cache = True


@compiles(_Now)
def _now_in_sql(_element: _Now, compiler: Any, **_: Any) -> str:
    if compiler.dialect.name == "sqlite":
        return "((julianday('now') - 2440587.5) * 86400)"
    return "date_part('epoch', now())"


NOW = _Now()

metadata = sa.MetaData()

schema = sa.Table("thetabound_schema", metadata, sa.Column("version", sa.Integer, nullable=False))

# Times are seconds since 1970 on the database's clock. Users' text is only ever stored inside ASCII JSON.
jobs = sa.Table(
    "thetabound_jobs",
    metadata,
    sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("owner", sa.Text, nullable=False),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("fingerprint", sa.Text),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("name", sa.JSON(none_as_null=True)),
    # How a graph was read.
    sa.Column("reading", sa.JSON(none_as_null=True)),
    sa.Column("memory", sa.BigInteger, nullable=False),
    # How many results the job will have, if it has several.
    sa.Column("total", sa.Integer),
    sa.Column("completed", sa.Integer, nullable=False, default=0),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("cancel_requested", sa.Boolean, nullable=False, default=False),
    # The queue that the job is in, and the round in which it leaves it.
    sa.Column("lane", sa.Text, nullable=False),
    sa.Column("turn", sa.Integer, nullable=False),
    # The DBOS workflow that is to run the job.
    sa.Column("workflow", sa.Text, nullable=False),
    sa.Column("worker", sa.Text),
    # Counts the starts. Only the latest one may write to the job.
    sa.Column("attempts", sa.Integer, nullable=False, default=0),
    sa.Column("crashes", sa.Integer, nullable=False, default=0),
    # The starts since work was last saved.
    sa.Column("fruitless_attempts", sa.Integer, nullable=False, default=0),
    sa.Column("elapsed", sa.Double, nullable=False, default=0.0),
    sa.Column("progress", sa.JSON(none_as_null=True)),
    sa.Column("error", sa.JSON(none_as_null=True)),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("started_at", sa.Double),
    sa.Column("finished_at", sa.Double),
    sa.Column("size", sa.Text, nullable=False, server_default="large"),
    # Counts the moves from one queue to another, each of which is followed by a start.
    sa.Column("moves", sa.Integer, nullable=False, server_default="0"),
    # The service's limit on the job as a whole, in seconds.
    sa.Column("most_seconds", sa.Double),
    # The names of the options that the request gave.
    sa.Column("given_options", sa.JSON(none_as_null=True)),
    sa.UniqueConstraint("owner", "idempotency_key"),
    sa.Index("thetabound_jobs_by_state", "state", "lane", "turn"),
    sa.Index("thetabound_jobs_by_owner", "owner", "number"),
    sa.Index("thetabound_jobs_by_end", "finished_at"),
    sqlite_autoincrement=True,
)


def _job_id(*, primary_key: bool) -> sa.Column[str]:
    parent = sa.ForeignKey(jobs.c.id, ondelete="CASCADE")
    return sa.Column("job_id", sa.Text, parent, primary_key=primary_key, nullable=False)


# A job's request, inputs, checkpoint and certificates, cut into parts so that no row is large.
files = sa.Table(
    "thetabound_files",
    metadata,
    _job_id(primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("part", sa.Integer, primary_key=True),
    sa.Column("data", sa.LargeBinary, nullable=False),
)

# Until a job ends, its one result is the best that was proven at its last checkpoint.
results = sa.Table(
    "thetabound_results",
    metadata,
    _job_id(primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("json", sa.Text, nullable=False),
)

batches = sa.Table(
    "thetabound_batches",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    _job_id(primary_key=False),
    sa.Column("attempts", sa.Integer, nullable=False, default=0),
    sa.Column("error", sa.JSON(none_as_null=True)),
    sa.Column("answered", sa.Boolean, nullable=False, default=False),
    # The batch itself until it is answered, and then the answer.
    sa.Column("data", sa.LargeBinary, nullable=False),
)

# Workers on one `machine` share its cores. Those in one `container` also share its limits and process ids.
workers = sa.Table(
    "thetabound_workers",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("machine", sa.Text, nullable=False),
    sa.Column("container", sa.Text, nullable=False),
    sa.Column("pid", sa.Integer, nullable=False),
    sa.Column("seen_at", sa.Double, nullable=False),
)

# The API writes its one row again and again, to learn whether the database takes writes.
write_probe = sa.Table("thetabound_write_probe", metadata, sa.Column("data", sa.LargeBinary, nullable=False))
