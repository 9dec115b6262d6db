"""What a solver has sent and the database does not yet hold. It waits here while the database is away."""

import time
from typing import Any

from thetabound.service.job_data import Answer, SavedWork
from thetabound.service.process_handle import Message
from thetabound.service.storage import branching_batches
from thetabound.service.storage.lease import Lease

PROGRESS_SECONDS = 0.3


class PendingWrites:
    def __init__(self, lease: Lease) -> None:
        # The latest copy of the result, for a job that ends without its solver's last word.
        self.best: list[Answer] = []
        self._lease = lease
        self._progress: dict[str, Any] | None = None
        self._next_progress = 0.0
        self._saves: list[SavedWork] = []
        self._batches: list[tuple[int, bytes]] = []

    def note(self, message: Message) -> None:
        match message:
            case ("progress", progress):
                self._progress = progress
            case ("best", answer):
                self.best = [answer]
            case ("save", work):
                if work.checkpoint is not None:
                    # A checkpoint holds all that the earlier ones did.
                    self.best = work.answers
                    self._saves = []
                self._saves.append(work)
            case ("batch", number, batch):
                self._batches.append((number, batch))

    def write_saves(self) -> None:
        while self._saves:
            self._lease.save(self._saves[0])
            del self._saves[0]

    def write_batches(self) -> bool:
        """Returns whether there were any."""
        if not self._batches:
            return False
        branching_batches.submit(self._lease, self._batches)
        self._batches = []
        return True

    def write_progress(self) -> None:
        if self._progress and time.monotonic() >= self._next_progress:
            self._lease.report(self._progress)
            self._progress = None
            self._next_progress = time.monotonic() + PROGRESS_SECONDS
