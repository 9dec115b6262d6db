"""The DBOS queues, and the order in which jobs leave them."""

import secrets
from typing import Any

import sqlalchemy as sa
from dbos import EnqueueOptions, WorkflowSerializationFormat

from thetabound.service.logs import log
from thetabound.service.storage.database import Database
from thetabound.service.storage.heartbeats import COUNT_LIVE
from thetabound.service.storage.tables import UNFINISHED, jobs

# Each worker runs one thing from each queue at a time. `Size` in job_data.py says which job goes where.
FAST = "fast"
MEDIUM = "medium"
MAIN = "main"
BATCH = "batch"
QUEUES = (FAST, MEDIUM, MAIN, BATCH)

JOB_WORKFLOW = "job"
BATCH_WORKFLOW = "batch"
# DBOS resumes only the workflows of its own version, which by default changes with the code.
WORKFLOW_VERSION = "1"

IN_ORDER = jobs.c.turn, jobs.c.number
IS_WAITING = sa.and_(jobs.c.state == "queued", jobs.c.lane == sa.bindparam("queue"))
_IS_UNTRIED = sa.and_(
    jobs.c.state == "queued", jobs.c.lane == MAIN, jobs.c.size == "modest", jobs.c.attempts == 0
)

# Building a statement takes longer than running it, so those that every job needs are built once.
_CURRENT_AND_OWN_TURN = sa.select(
    sa.func.min(jobs.c.turn), sa.func.max(sa.case((jobs.c.owner == sa.bindparam("owner"), jobs.c.turn)))
).where(IS_WAITING)
_ALL_WAITING = sa.select(jobs.c.id).where(IS_WAITING).order_by(*IN_ORDER)
_COUNT_NOT_LATER = sa.select(sa.func.count()).where(
    IS_WAITING, sa.tuple_(*IN_ORDER) <= sa.tuple_(sa.bindparam("turn"), sa.bindparam("number"))
)


def next_turn(connection: sa.Connection, owner: str, queue: str) -> int:
    """Owners take turns: a job joins the first round in which its owner has none waiting."""
    current, own = connection.execute(_CURRENT_AND_OWN_TURN, {"queue": queue, "owner": owner}).one()
    if own is not None:
        return int(own) + 1
    return int(current or 1)


def enqueue(
    database: Database, connection: sa.Connection, job_id: str, queue: str, turn: int
) -> dict[str, Any]:
    """Queue a workflow for the job. The caller stores the columns returned, in the same transaction."""
    workflow = f"{job_id}.{secrets.token_hex(4)}"
    options = _workflow_options(JOB_WORKFLOW, queue, workflow, priority=turn)
    database.workflows.enqueue_in_transaction(connection, options, job_id, queue)
    return {"state": "queued", "lane": queue, "turn": turn, "workflow": workflow, "worker": None}


def enqueue_batch(database: Database, connection: sa.Connection, batch_id: str) -> None:
    options = _workflow_options(BATCH_WORKFLOW, BATCH, batch_id, priority=1)
    database.workflows.enqueue_in_transaction(connection, options, batch_id)


def positions(connection: sa.Connection, waiting: list[sa.Row[Any]]) -> dict[str, int]:
    """The place of each of these jobs in its queue, where 1 is next."""
    if len(waiting) == 1:
        job = waiting[0]
        place = {"queue": job.lane, "turn": job.turn, "number": job.number}
        return {job.id: max(1, connection.execute(_COUNT_NOT_LATER, place).scalar_one())}
    # A job that has started since it was read is no longer listed.
    found = {job.id: 1 for job in waiting}
    for queue in {job.lane for job in waiting}:
        for position, job_id in enumerate(connection.execute(_ALL_WAITING, {"queue": queue}).scalars(), 1):
            if job_id in found:
                found[job_id] = position
    return found


def is_fast_queue_wanted(database: Database) -> bool:
    """Whether a job waits in it, or for its first turn there."""
    query = sa.select(jobs.c.id).where(IS_WAITING | _IS_UNTRIED).limit(1)
    with database.read() as connection:
        return connection.execute(query, {"queue": FAST}).first() is not None


def offer_first_turn(database: Database) -> None:
    """If a worker's fast queue is idle, move the next modest job that has not yet run into it.

    The job keeps its turn, so that it gets its place back in the main queue if it does not finish.
    """
    in_fast_queue = sa.select(sa.func.count()).where(jobs.c.state.in_(UNFINISHED), jobs.c.lane == FAST)
    has_room = in_fast_queue.correlate(None).scalar_subquery() < COUNT_LIVE.scalar_subquery()
    candidate = sa.select(jobs.c.id, jobs.c.turn).where(_IS_UNTRIED, has_room).order_by(*IN_ORDER).limit(1)
    with database.read() as connection:
        if connection.execute(candidate).first() is None:
            return
    with database.write(exclusive=True) as connection:
        job = connection.execute(candidate).first()
        if job is None:
            return
        columns = enqueue(database, connection, job.id, FAST, job.turn)
        connection.execute(jobs.update().where(jobs.c.id == job.id, _IS_UNTRIED).values(columns))
    database.notifications.notify(FAST)
    log.info("job %s: it waits behind a long job, so it gets a turn in the fast queue", job.id)


def _workflow_options(name: str, queue: str, workflow: str, priority: int) -> EnqueueOptions:
    return {
        "workflow_name": name,
        "queue_name": queue,
        "workflow_id": workflow,
        "app_version": WORKFLOW_VERSION,
        "priority": priority,
        "serialization_type": WorkflowSerializationFormat.PORTABLE,
    }
