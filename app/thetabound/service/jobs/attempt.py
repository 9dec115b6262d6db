"""One attempt at a job: it passes between the solver process and the database until one of them ends it."""

import threading
import time
from contextlib import suppress
from typing import Any

from thetabound.service.jobs.slot import Message, Slot
from thetabound.service.jobs.solver_process import Assignment, Saved
from thetabound.service.logs import log
from thetabound.service.storage import batches, files, lanes, roster
from thetabound.service.storage.answer import Answer
from thetabound.service.storage.claim import Claim, ClaimLostError
from thetabound.service.storage.database import OUTAGE, patiently

FAST_LANE_SECONDS = 2.0
MOST_CRASHES = 3
POLL_SECONDS = 0.25
PROGRESS_SECONDS = 0.3
# How long a solver has to answer a cancel, and a request for a last checkpoint.
CANCEL_SECONDS = 1.2
SUSPEND_SECONDS = 3.0


class Attempt:
    def __init__(self, claim: Claim, slot: Slot, stopping: threading.Event) -> None:
        self._claim, self._slot, self._stopping = claim, slot, stopping
        self._best: list[Answer] = []
        self._progress: dict[str, Any] | None = None
        self._unsaved: list[Saved] = []
        self._unsent: list[tuple[int, bytes]] = []
        self._has_batches = self._finished = False
        self._next_progress = 0.0
        self._cancel_deadline: float | None = None
        self._suspend_deadline: float | None = None

    def run(self, threads: int, checkpoint_seconds: float) -> bool:
        """Returns whether another attempt should follow. Raises ClaimLostError if the job is taken away."""
        job, stored = self._claim.job, patiently(self._claim.inputs)
        checkpoint, fast = stored.pop(files.CHECKPOINT, None), job.lane == lanes.FAST
        if checkpoint:
            log.info("job %s: going on from its checkpoint at %.0f s", job.id, job.elapsed)
        progress = job.elapsed, job.completed, checkpoint
        self._slot.begin(
            "job",
            Assignment(stored, job.total, *progress, 1 if fast else threads, checkpoint_seconds, not fast),
        )
        del stored, checkpoint, progress
        try:
            return self._supervise(time.monotonic() + FAST_LANE_SECONDS if fast else None)
        finally:
            self._slot.end(finished=self._finished)

    def _supervise(self, lane_deadline: float | None) -> bool:
        claim, next_poll = self._claim, time.monotonic() + POLL_SECONDS
        while True:
            message = self._slot.receive(POLL_SECONDS)
            if message[0] in ("done", "failed", "died"):
                return self._conclude(message)
            self._note(message)
            if (now := time.monotonic()) >= next_poll or message[0] not in ("progress", "best"):
                next_poll = now + POLL_SECONDS
                with suppress(*OUTAGE):  # A healthy solve goes on while the database is away.
                    self._exchange()
            if self._cancel_deadline:
                if now > self._cancel_deadline:
                    return self._conclude(("died", "it did not stop"))
            elif self._stopping.is_set() and self._is_suspended(message, now):
                with suppress(*OUTAGE):
                    claim.hand_back()
                log.info("job %s: left for another worker", claim.job.id)
                return True
            elif lane_deadline and now > lane_deadline:
                if self._best:
                    patiently(lambda: claim.save(0, self._best, None))
                patiently(claim.move_to_main_lane)
                log.info("job %s: too slow for the fast lane, so it moves to the main one", claim.job.id)
                return False

    def _note(self, message: Message) -> None:
        match message:
            case ("progress", progress):
                self._progress = progress
            case ("best", answer):
                self._best = [answer]
            case ("save", saved):
                if saved.checkpoint is not None:
                    self._best, self._unsaved = saved.answers, []
                self._unsaved.append(saved)
            case ("batch", number, batch):
                self._unsent.append((number, batch))

    def _exchange(self) -> None:
        claim = self._claim
        if claim.cancel_requested() and not self._cancel_deadline:
            self._cancel_deadline = time.monotonic() + CANCEL_SECONDS
            self._slot.send("stop")
        self._save()
        if self._unsent:
            batches.submit(claim, self._unsent)
            self._unsent, self._has_batches = [], True
            self._slot.send("capacity", max(1, roster.count_live(claim.database)))
        if self._has_batches:
            for number, answer, error in batches.collect(claim):
                if error:
                    claim.finish("failed", error=failure(error))
                    raise ClaimLostError
                self._slot.send("answer", number, answer)
        if self._progress and time.monotonic() >= self._next_progress:
            claim.report(self._progress)
            self._progress, self._next_progress = None, time.monotonic() + PROGRESS_SECONDS

    def _save(self) -> None:
        while self._unsaved:
            self._claim.save(*self._unsaved[0])
            del self._unsaved[0]

    def _is_suspended(self, message: Message, now: float) -> bool:
        if self._suspend_deadline is None:
            self._suspend_deadline = now + SUSPEND_SECONDS
            self._slot.send("save")
        return message[0] == "save" or now > self._suspend_deadline

    def _conclude(self, message: Message) -> bool:
        claim, (ending, outcome) = self._claim, message
        self._finished = ending == "done"
        if not self._finished:
            self._slot.end(finished=False)
        patiently(self._save)
        if self._cancel_deadline:
            patiently(lambda: claim.finish("cancelled", outcome if self._finished else self._best))
        elif self._finished:
            patiently(lambda: claim.finish("succeeded", outcome))
        elif ending == "died" and claim.job.crashes + 1 < MOST_CRASHES:
            log.warning("job %s: %s; trying again", claim.job.id, outcome)
            patiently(claim.count_crash)
            return True
        else:
            cause = f"{outcome}, in the last of {MOST_CRASHES} attempts" if ending == "died" else outcome
            patiently(lambda: claim.finish("failed", error=failure(cause)))
        return False


def failure(cause: str) -> dict[str, str]:
    return {"title": "The job failed", "detail": cause}
