"""What every worker does between jobs' turns: its heartbeat, taking over from the dead, and tidying up."""

import threading
import time

import sqlalchemy as sa
from dbos import DBOS

from thetabound.service.logs import log
from thetabound.service.storage import lanes, roster
from thetabound.service.storage.database import Database, cause
from thetabound.service.storage.roster import SILENCE_SECONDS, Member
from thetabound.service.storage.tables import UNFINISHED, jobs

BEAT_SECONDS = 1.0
BEATS_BETWEEN_TIDYING = 5
TIDIED_AT_ONCE = 500
_ENDED = ["SUCCESS", "ERROR", "CANCELLED", "MAX_RECOVERY_ATTEMPTS_EXCEEDED"]


def keep_up(
    database: Database, member: Member, retention_days: float | None, stopping: threading.Event
) -> None:
    unbroken_since = last_beat = time.monotonic()
    beats, complained = 0, False
    while not stopping.is_set():
        try:
            roster.beat(database, member)
            # After an outage every heartbeat is old, so silence proves nothing until all have had time.
            if time.monotonic() - last_beat > SILENCE_SECONDS / 3 or complained:
                unbroken_since = time.monotonic()
            last_beat, complained = time.monotonic(), False
            _take_over(database, member, trust_silence=last_beat - unbroken_since > SILENCE_SECONDS)
            if (beats := beats + 1) % BEATS_BETWEEN_TIDYING == 0:
                _tidy(database, retention_days)
        except Exception as error:
            if not complained:
                log.warning("the heartbeat is interrupted: %s", cause(error))
            complained = True
        stopping.wait(BEAT_SECONDS)


def _take_over(database: Database, member: Member, *, trust_silence: bool) -> None:
    """A worker joins the roster before it takes work, so the owner of any other pending workflow is dead."""
    pending = database.workflows.list_workflows(status="PENDING", load_input=False, load_output=False)
    alive = roster.strike_the_dead(database, member, trust_silence=trust_silence)
    if dead := {workflow.executor_id for workflow in pending if workflow.executor_id} - alive:
        log.info("taking over from %s", ", ".join(sorted(dead)))
        DBOS.recover_workflows(sorted(dead))
        for lane in lanes.LANES:
            database.bell.ring(lane)


def _tidy(database: Database, retention_days: float | None) -> None:
    ended = database.workflows.list_workflows(
        status=_ENDED, limit=TIDIED_AT_ONCE, load_input=False, load_output=False
    )
    if names := [workflow.workflow_id for workflow in ended]:
        # A worker that was wrongly taken for dead ends its workflow while another runs the job.
        with database.write(exclusive=True) as connection:
            stranded = jobs.select().where(jobs.c.state.in_(UNFINISHED), jobs.c.workflow.in_(names))
            rows = connection.execute(stranded).all()
            for job in (job for job in rows if job.worker is None):
                place = lanes.enqueue(database, connection, job.id, job.owner, job.lane)
                connection.execute(jobs.update().where(jobs.c.id == job.id).values(place))
        database.workflows.delete_workflows(list(set(names) - {job.workflow for job in rows}))
    if retention_days is not None:
        with database.write() as connection:
            connection.execute(
                sa.delete(jobs).where(jobs.c.finished_at < database.now - retention_days * 86400)
            )
