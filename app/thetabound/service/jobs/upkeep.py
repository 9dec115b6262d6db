"""What every worker does beside its jobs: its heartbeat, taking over from the dead, and tidying up."""

import threading
from itertools import count

import sqlalchemy as sa
from dbos import DBOS

from thetabound.service.logs import log
from thetabound.service.storage import heartbeats, queues
from thetabound.service.storage.database import Database
from thetabound.service.storage.faults import cause
from thetabound.service.storage.heartbeats import BEAT_SECONDS, FailureDetector, Identity
from thetabound.service.storage.tables import NOW, jobs

BEATS_BETWEEN_TIDYING = 5
# No deletion is so large that it holds up new jobs.
WORKFLOWS_DELETED_AT_ONCE = 1000
JOBS_EXPIRED_AT_ONCE = 500
SECONDS_A_DAY = 86400
_ENDED = ["SUCCESS", "ERROR", "CANCELLED", "MAX_RECOVERY_ATTEMPTS_EXCEEDED"]


def keep_up(
    database: Database, worker: Identity, retention_days: float | None, stopping: threading.Event
) -> None:
    detector = FailureDetector(database)
    last_fault = None
    for beat in count(1):
        try:
            heartbeats.beat(database, worker)
            _take_over_from_the_dead(database, detector)
            if beat % BEATS_BETWEEN_TIDYING == 0:
                _requeue_stranded_jobs(database)
                _delete_ended_workflows(database)
                if retention_days is not None:
                    _delete_expired_jobs(database, retention_days)
            last_fault = None
        except Exception as error:
            detector.start_over()
            if cause(error) != last_fault:
                log.warning("the heartbeat is interrupted: %s", cause(error))
            last_fault = cause(error)
        if stopping.wait(BEAT_SECONDS):
            return


def _take_over_from_the_dead(database: Database, detector: FailureDetector) -> None:
    """A worker has a heartbeat before it takes work, so the owner of any other pending workflow is dead."""
    pending = database.workflows.list_workflows(status="PENDING", load_input=False, load_output=False)
    alive = detector.remove_dead_workers()
    dead = sorted({workflow.executor_id for workflow in pending if workflow.executor_id} - alive)
    if dead:
        log.info("taking over from %s", ", ".join(dead))
        DBOS.recover_workflows(dead)
        for queue in queues.QUEUES:
            database.notifications.notify(queue)


def _requeue_stranded_jobs(database: Database) -> None:
    """A worker that was wrongly taken for dead ends its workflow while another runs the job.

    If that other one then dies, the job is left with no workflow to recover.
    """
    interrupted = jobs.c.state == "queued", jobs.c.attempts > 0
    with database.read() as connection:
        waiting = connection.execute(
            sa.select(jobs.c.id, jobs.c.workflow, jobs.c.lane, jobs.c.turn).where(*interrupted)
        ).all()
    if not waiting:
        return
    workflows = database.workflows.list_workflows(
        workflow_ids=[job.workflow for job in waiting], load_input=False, load_output=False
    )
    alive = {workflow.workflow_id for workflow in workflows if workflow.status not in _ENDED}
    for job in waiting:
        if job.workflow not in alive:
            unchanged = jobs.update().where(
                jobs.c.id == job.id, jobs.c.workflow == job.workflow, *interrupted
            )
            with database.write() as connection:
                columns = queues.enqueue(database, connection, job.id, job.lane, job.turn)
                connection.execute(unchanged.values(columns))


def _delete_ended_workflows(database: Database) -> None:
    ended = database.workflows.list_workflows(
        status=_ENDED, limit=WORKFLOWS_DELETED_AT_ONCE, load_input=False, load_output=False
    )
    if ended:
        database.workflows.delete_workflows([workflow.workflow_id for workflow in ended])


def _delete_expired_jobs(database: Database, retention_days: float) -> None:
    expired = sa.select(jobs.c.number).where(jobs.c.finished_at < NOW - retention_days * SECONDS_A_DAY)
    with database.write() as connection:
        connection.execute(jobs.delete().where(jobs.c.number.in_(expired.limit(JOBS_EXPIRED_AT_ONCE))))
