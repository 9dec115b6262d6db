"""A job as the worker that runs it sees it. Once a later attempt starts, this one can write nothing."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Self

import sqlalchemy as sa

from thetabound.service.logs import log
from thetabound.service.storage import files, lanes
from thetabound.service.storage.answer import Answer
from thetabound.service.storage.database import Database
from thetabound.service.storage.store import clear_work
from thetabound.service.storage.tables import UNFINISHED, batches, jobs, workers


class ClaimLostError(Exception):
    """The job has ended, was deleted, or belongs to a later attempt."""


class NoRoomError(Exception):
    """The job must wait until the others in this container leave enough memory."""


class Claim:
    def __init__(self, database: Database, job: sa.Row[Any]) -> None:
        self.database = database
        self.job = job
        self._held = (jobs.c.id == job.id, jobs.c.attempts == job.attempts, jobs.c.state.in_(UNFINISHED))

    @classmethod
    def take(cls, database: Database, job_id: str, workflow: str, worker: str, memory: int | None) -> Self:
        """Start an attempt. `memory` is what the container's jobs may take together, if that matters."""
        start = jobs.update().where(
            jobs.c.id == job_id, jobs.c.workflow == workflow, jobs.c.state.in_(UNFINISHED)
        )
        start = start.values(
            state="running",
            worker=worker,
            attempts=jobs.c.attempts + 1,
            fruitless_attempts=jobs.c.fruitless_attempts + 1,
            started_at=sa.func.coalesce(jobs.c.started_at, database.now),
        )
        with database.write(exclusive=memory is not None) as connection:
            if (job := connection.execute(start.returning(jobs)).first()) is None:
                raise ClaimLostError
            if memory is not None:
                reserved = _reserved_beside(connection, job_id, worker)
                if reserved and reserved + job.memory > memory:
                    raise NoRoomError
            if job.attempts > 1:
                connection.execute(batches.delete().where(batches.c.job_id == job_id))
        return cls(database, job)

    def inputs(self) -> dict[str, bytes]:
        with self.database.read() as connection:
            return files.load(connection, self.job.id, [*files.INPUTS, files.CHECKPOINT])

    def cancel_requested(self) -> bool:
        with self.database.read() as connection:
            requested = connection.execute(sa.select(jobs.c.cancel_requested).where(*self._held)).scalar()
        if requested is None:
            raise ClaimLostError
        return bool(requested)

    def report(self, progress: Mapping[str, Any]) -> None:
        self._update(state="running", progress=progress)

    def save(self, elapsed: float, answers: Sequence[Answer], checkpoint: bytes | None) -> None:
        """Store work that a later attempt can go on from."""
        with self.writing(elapsed=elapsed, fruitless_attempts=0, **_completed(answers)) as connection:
            files.put_answers(connection, self.job.id, answers)
            if checkpoint is not None:
                files.remove(connection, self.job.id, [files.CHECKPOINT])
                files.add(connection, self.job.id, {files.CHECKPOINT: checkpoint})

    def finish(self, state: str, answers: Sequence[Answer] = (), **values: Any) -> None:
        with self.writing(
            state=state, finished_at=self.database.now, **_completed(answers), **values
        ) as connection:
            files.put_answers(connection, self.job.id, answers)
            clear_work(connection, self.job.id)
        log.info("job %s: %s%s", self.job.id, state, f": {values['error']!r}" if "error" in values else "")

    def count_crash(self) -> None:
        self._update(crashes=self.job.crashes + 1)

    def hand_back(self) -> None:
        """Leave the job to another worker, with nothing held against it."""
        self._update(state="queued", worker=None, fruitless_attempts=0)

    def move_to_main_lane(self) -> None:
        with self.writing() as connection:
            place = lanes.enqueue(self.database, connection, self.job.id, self.job.owner, lanes.MAIN)
            connection.execute(jobs.update().where(*self._held).values(place))
        self.database.bell.ring(lanes.MAIN)

    @contextmanager
    def writing(self, **values: Any) -> Iterator[sa.Connection]:
        """A transaction that sets these columns of the job, and holds its row to the end."""
        with self.database.write() as connection:
            update = jobs.update().where(*self._held).values(attempts=self.job.attempts, **values)
            if not connection.execute(update).rowcount:
                raise ClaimLostError
            yield connection
        if values:
            self.database.bell.ring(self.job.id)

    def _update(self, **values: Any) -> None:
        with self.writing(**values):
            pass


def _completed(answers: Sequence[Answer]) -> dict[str, int]:
    return {"completed": answers[-1].position + 1} if answers else {}


def _reserved_beside(connection: sa.Connection, job_id: str, worker: str) -> int:
    container = sa.select(workers.c.container).where(workers.c.id == worker).scalar_subquery()
    neighbours = sa.select(workers.c.id).where(workers.c.container == container)
    query = sa.select(sa.func.sum(jobs.c.memory)).where(
        jobs.c.state == "running",
        jobs.c.lane == lanes.MAIN,
        jobs.c.id != job_id,
        jobs.c.worker.in_(neighbours),
    )
    return int(connection.execute(query).scalar() or 0)
