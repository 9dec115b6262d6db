"""A worker's right to run a job. Once a later attempt starts, an earlier lease can write nothing."""

import io
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa

from thetabound.service.job_data import Answer, SavedWork
from thetabound.service.logs import log
from thetabound.service.storage import job_files, queues
from thetabound.service.storage.database import Database
from thetabound.service.storage.job_store import clear_work
from thetabound.service.storage.tables import NOW, UNFINISHED, batches, jobs, workers

# Building a statement takes longer than running it, so those that every job needs are built once.
_IS_UNFINISHED = sa.or_(*(jobs.c.state == state for state in UNFINISHED))
_IS_HELD = jobs.c.id == sa.bindparam("job_id"), jobs.c.attempts == sa.bindparam("attempt"), _IS_UNFINISHED
_UPDATE_IF_HELD = jobs.update().where(*_IS_HELD)
_FINISH_IF_HELD = _UPDATE_IF_HELD.values(finished_at=NOW)
_START_ATTEMPT = (
    jobs.update()
    .where(
        _IS_UNFINISHED, jobs.c.lane == sa.bindparam("queue"), jobs.c.workflow == sa.bindparam("from_workflow")
    )
    .values(
        state="running",
        attempts=jobs.c.attempts + 1,
        fruitless_attempts=jobs.c.fruitless_attempts + 1,
        started_at=sa.func.coalesce(jobs.c.started_at, NOW),
    )
    .returning(jobs)
)
_NEXT_WAITING = (
    sa.select(jobs.c.workflow, jobs.c.attempts)
    .where(queues.IS_WAITING)
    .order_by(*queues.IN_ORDER)
    .limit(1)
    .with_for_update(skip_locked=True)
)


class LeaseLostError(Exception):
    """The job has ended, was deleted, or belongs to a later attempt."""


class NoRoomError(Exception):
    """The job must wait until the others in this container leave enough memory."""


class Lease:
    """`job` is the job's row when the attempt started."""

    def __init__(self, database: Database, job: sa.Row[Any], taken_from: str | None) -> None:
        self.database = database
        self.job = job
        # The workflow that was queued for the job, if another has taken the job from it.
        self.taken_from = taken_from
        self._key = {"job_id": job.id, "attempt": job.attempts}
        self._has_stored_work = job.attempts > 1

    def inputs(self) -> dict[str, bytes]:
        with self.database.read() as connection:
            return job_files.load(connection, self.job.id, [*job_files.INPUTS, job_files.CHECKPOINT])

    def cancel_requested(self) -> bool:
        with self.database.read() as connection:
            query = sa.select(jobs.c.cancel_requested).where(*_IS_HELD)
            requested = connection.execute(query, self._key).scalar()
        if requested is None:
            raise LeaseLostError
        return bool(requested)

    def report(self, progress: Mapping[str, Any]) -> None:
        """A worker that was wrongly taken for dead, but not replaced, gets its job back by this."""
        self._update(state="running", worker=self.job.worker, progress=progress)

    def save(self, work: SavedWork) -> None:
        with self.writing(
            elapsed=work.elapsed, fruitless_attempts=0, **_completed(work.answers)
        ) as connection:
            if not self._has_better_answer(connection, work.answers):
                self._put_answers(connection, work.answers)
            if work.checkpoint is not None:
                job_files.remove(connection, self.job.id, [job_files.CHECKPOINT])
                job_files.add(connection, self.job.id, {job_files.CHECKPOINT: io.BytesIO(work.checkpoint)})

    def finish(
        self, state: str, answers: Sequence[Answer] = (), error: Mapping[str, str] | None = None
    ) -> None:
        columns = {"state": state, "error": error, **_completed(answers)}
        with self.database.write() as connection:
            if not connection.execute(_FINISH_IF_HELD, self._key | columns).rowcount:
                raise LeaseLostError
            if state != "cancelled" or not self._has_better_answer(connection, answers):
                self._put_answers(connection, answers)
            if self._has_stored_work:
                clear_work(connection, self.job.id)
        self.database.notifications.notify(self.job.id)
        log.info("job %s: %s%s", self.job.id, state, f": {error['detail']!r}" if error else "")

    def count_crash(self) -> None:
        self._update(crashes=self.job.crashes + 1)

    def hand_back(self) -> None:
        """Leave the job to another worker, with nothing held against it."""
        self._update(state="queued", worker=None, fruitless_attempts=0)

    def move_to(self, queue: str) -> None:
        """A modest job came from the main queue, and gets its place there back."""
        job = self.job
        with self.writing(moves=job.moves + 1, fruitless_attempts=0) as connection:
            turn = job.turn if job.size == "modest" else queues.next_turn(connection, job.owner, queue)
            columns = queues.enqueue(self.database, connection, job.id, queue, turn)
            connection.execute(_UPDATE_IF_HELD, self._key | columns)
        self.database.notifications.notify(queue)

    @contextmanager
    def writing(self, **columns: Any) -> Iterator[sa.Connection]:
        """A transaction that sets these columns of the job, and locks its row to the end."""
        self._has_stored_work = True
        with self.database.write() as connection:
            # Setting `attempts` to itself takes the lock when there is nothing else to set.
            values = {**self._key, "attempts": self.job.attempts, **columns}
            if not connection.execute(_UPDATE_IF_HELD, values).rowcount:
                raise LeaseLostError
            yield connection
        if columns:
            self.database.notifications.notify(self.job.id)

    def _update(self, **columns: Any) -> None:
        with self.writing(**columns):
            pass

    def _has_better_answer(self, connection: sa.Connection, answers: Sequence[Answer]) -> bool:
        """Whether these answers have yet to catch up with the result that an earlier attempt stored."""
        if self.job.total is not None or not answers:
            return False
        stored = job_files.load_results(connection, [self.job.id])[self.job.id]
        return bool(stored) and _width(stored[0]) < _width(answers[0].json)

    def _put_answers(self, connection: sa.Connection, answers: Sequence[Answer]) -> None:
        """Store the answers, in place of any earlier ones at their positions."""
        if not answers:
            return
        if self._has_stored_work:
            job_files.remove_answers(connection, self.job.id, [answer.position for answer in answers])
        job_files.add_answers(connection, self.job.id, answers)


def take_lease(
    database: Database, queue: str, workflow: str, worker: str, *, memory: int | None, or_next: bool
) -> Lease | None:
    """Start an attempt at the workflow's job, if it has one that is unfinished.

    With `or_next`, a workflow that has none takes on the next job of its queue. `memory` is what the
    container's jobs may take together, if that matters.
    """
    start = {"queue": queue, "from_workflow": workflow, "workflow": workflow, "worker": worker}
    taken_from = None
    with database.write(exclusive=memory is not None) as connection:
        job = connection.execute(_START_ATTEMPT, start).first()
        if job is None and or_next:
            waiting = connection.execute(_NEXT_WAITING, {"queue": queue}).first()
            # A job that has run before is left to its own workflow, which may be under way.
            if waiting is not None and waiting.attempts == 0:
                taken_from = waiting.workflow
                job = connection.execute(_START_ATTEMPT, start | {"from_workflow": taken_from}).first()
        if job is None:
            return None
        if memory is not None:
            reserved = _memory_reserved_beside(connection, job.id, worker)
            if reserved and reserved + job.memory > memory:
                raise NoRoomError
        if job.attempts > 1:
            connection.execute(batches.delete().where(batches.c.job_id == job.id))
    return Lease(database, job, taken_from)


def _completed(answers: Sequence[Answer]) -> dict[str, int]:
    return {"completed": answers[-1].position + 1} if answers else {}


def _width(result_json: str) -> float:
    """The length of a result's interval. JSON has null for an infinite end."""
    result = json.loads(result_json)
    lower, upper = result["lower_bound"], result["upper_bound"]
    return math.inf if lower is None or upper is None else float(upper - lower)


def _memory_reserved_beside(connection: sa.Connection, job_id: str, worker: str) -> int:
    container = sa.select(workers.c.container).where(workers.c.id == worker).scalar_subquery()
    neighbours = sa.select(workers.c.id).where(workers.c.container == container)
    query = sa.select(sa.func.sum(jobs.c.memory)).where(
        jobs.c.state == "running",
        jobs.c.lane == queues.MAIN,
        jobs.c.id != job_id,
        jobs.c.worker.in_(neighbours),
    )
    return int(connection.execute(query).scalar() or 0)
