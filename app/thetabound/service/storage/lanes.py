"""The DBOS queues, and the order in which jobs leave them."""

import secrets
from typing import Any

import sqlalchemy as sa
from dbos import EnqueueOptions, WorkflowSerializationFormat

from thetabound.service.storage.database import Database
from thetabound.service.storage.tables import jobs

# Each worker runs one thing from each lane at a time.
FAST, MAIN, BATCH = LANES = ("fast", "main", "batch")

JOB_WORKFLOW, BATCH_WORKFLOW = "job", "batch"
# DBOS resumes only the workflows of its own version, which by default changes with the code.
WORKFLOW_VERSION = "1"

# Building these takes longer than running them, and every request needs them.
_WAITING = jobs.c.state == "queued", jobs.c.lane == sa.bindparam("lane")
_NOT_LATER = sa.select(sa.func.count()).where(
    *_WAITING,
    sa.tuple_(jobs.c.turn, jobs.c.number) <= sa.tuple_(sa.bindparam("turn"), sa.bindparam("number")),
)
_TURNS = sa.select(
    sa.func.min(jobs.c.turn), sa.func.max(sa.case((jobs.c.owner == sa.bindparam("owner"), jobs.c.turn)))
).where(*_WAITING)


def enqueue(
    database: Database, connection: sa.Connection, job_id: str, owner: str, lane: str
) -> dict[str, Any]:
    """Queue a workflow for the job. The caller stores the columns returned, in the same transaction."""
    workflow = f"{job_id}.{secrets.token_hex(4)}"
    turn = _next_turn(connection, owner, lane)
    database.workflows.enqueue_in_transaction(
        connection, _options(JOB_WORKFLOW, lane, workflow, turn), job_id, lane
    )
    return {"state": "queued", "lane": lane, "turn": turn, "workflow": workflow, "worker": None}


def enqueue_batch(database: Database, connection: sa.Connection, batch_id: str) -> None:
    database.workflows.enqueue_in_transaction(
        connection, _options(BATCH_WORKFLOW, BATCH, batch_id, 1), batch_id
    )


def position(connection: sa.Connection, job: sa.Row[Any]) -> int:
    """A queued job's place in its lane, where 1 is next."""
    place = {"lane": job.lane, "turn": job.turn, "number": job.number}
    return max(1, int(connection.execute(_NOT_LATER, place).scalar_one()))


def _options(name: str, lane: str, workflow: str, priority: int) -> EnqueueOptions:
    return {
        "workflow_name": name,
        "queue_name": lane,
        "workflow_id": workflow,
        "app_version": WORKFLOW_VERSION,
        "priority": priority,
        "serialization_type": WorkflowSerializationFormat.PORTABLE,
    }


def _next_turn(connection: sa.Connection, owner: str, lane: str) -> int:
    """Owners take turns: a job joins the first round in which its owner has none waiting."""
    current, own = connection.execute(_TURNS, {"lane": lane, "owner": owner}).one()
    return int(current or 1) if own is None else int(own) + 1
