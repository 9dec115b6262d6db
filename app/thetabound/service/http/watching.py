"""Waiting for jobs to change. One task looks them all up together, however many requests are waiting."""

import asyncio
import re
import time
from collections.abc import AsyncGenerator, Iterator
from contextlib import contextmanager, suppress

from fastapi import HTTPException, Request

from thetabound.service.http.callers import KeyRing
from thetabound.service.http.views import JobView, view_of
from thetabound.service.logs import log
from thetabound.service.storage.faults import OUTAGE
from thetabound.service.storage.job_store import JobStore

# Notifications announce most changes. This finds the rest, such as a new place in the queue.
POLL_SECONDS = 0.25
# A waiting request checks this often whether its client has gone or the service is closing.
WAKE_SECONDS = 1.0
LONGEST_WAIT = 3600


class _Subscription:
    def __init__(self, view: JobView, *, every_change: bool) -> None:
        self.every_change = every_change
        self.changed = asyncio.Event()
        # None once the job has been deleted.
        self.view: JobView | None = view

    def update(self, view: JobView | None) -> None:
        if view is None or view.finished or (self.every_change and view != self.view):
            self.changed.set()
        self.view = view

    async def next_view(self, seconds: float) -> JobView:
        """The job once it has changed, or as it last was after so many seconds."""
        await _wait(self.changed, seconds)
        if self.view is None:
            raise HTTPException(404, "the job was deleted")
        return self.view


class JobWatcher:
    def __init__(self, store: JobStore, keys: KeyRing) -> None:
        # Once this is set, waiting requests answer, so that their clients have their jobs' ids.
        self.closing = False
        self._store = store
        self._keys = keys
        self._subscriptions: dict[str, set[_Subscription]] = {}
        self._due: set[str] = set()
        self._any_due = asyncio.Event()

    async def run(self) -> None:
        """Look jobs up until this task is cancelled."""
        loop = asyncio.get_running_loop()

        def on_notification(topic: str) -> None:
            if topic in self._subscriptions:
                with suppress(RuntimeError):
                    loop.call_soon_threadsafe(self._mark_due, topic)

        self._store.database.notifications.listen(on_notification)
        next_poll = 0.0
        while True:
            await _wait(self._any_due, next_poll - time.monotonic())
            try:
                if time.monotonic() >= next_poll:
                    next_poll = time.monotonic() + POLL_SECONDS
                    await self._poll()
                due = list(self._due)
                self._due.clear()
                await self._refresh(due)
            except OUTAGE:
                # The jobs are safe while the database is away, so their last known states stand.
                continue
            except Exception:
                log.exception("jobs could not be looked up")

    async def changes(self, view: JobView) -> AsyncGenerator[JobView]:
        """The job whenever it has changed, until it has finished or the service closes."""
        with self._subscribed(view, every_change=True) as subscription:
            while not view.finished and not self.closing:
                latest = await subscription.next_view(WAKE_SECONDS)
                if latest != view:
                    view = latest
                    yield view

    async def after_waiting(self, request: Request, view: JobView, seconds: float) -> JobView:
        """The job once it has finished, or as it is after so many seconds."""
        if seconds <= 0 or view.finished:
            return view
        deadline = time.monotonic() + seconds
        with self._subscribed(view, every_change=False) as subscription:
            while not self.closing and (remaining := deadline - time.monotonic()) > 0:
                view = await subscription.next_view(min(WAKE_SECONDS, remaining))
                if view.finished or await request.is_disconnected():
                    return view
        return await self.latest(view)

    async def latest(self, view: JobView) -> JobView:
        """The job as it is now. While the database is away, or if it was just deleted, as it last was."""
        with suppress(*OUTAGE):
            for job in await asyncio.to_thread(self._store.find, [view.id]):
                return view_of(job, self._keys)
        return view

    @contextmanager
    def _subscribed(self, view: JobView, *, every_change: bool) -> Iterator[_Subscription]:
        subscription = _Subscription(view, every_change=every_change)
        self._subscriptions.setdefault(view.id, set()).add(subscription)
        try:
            yield subscription
        finally:
            self._subscriptions[view.id].remove(subscription)
            if not self._subscriptions[view.id]:
                del self._subscriptions[view.id]

    def _mark_due(self, job_id: str) -> None:
        self._due.add(job_id)
        self._any_due.set()

    async def _poll(self) -> None:
        """Most requests wait only for the end, and one light query tells which of their jobs have ended."""
        awaited = []
        for job_id, subscriptions in self._subscriptions.items():
            if any(subscription.every_change for subscription in subscriptions):
                self._due.add(job_id)
            else:
                awaited.append(job_id)
        if awaited:
            unfinished = await asyncio.to_thread(self._store.unfinished_among, awaited)
            self._due.update(set(awaited) - unfinished)

    async def _refresh(self, job_ids: list[str]) -> None:
        # A request that subscribes during the look-up may have a newer view than the one found.
        subscribed = [(job_id, each) for job_id in job_ids for each in self._subscriptions.get(job_id, ())]
        if subscribed:
            jobs = await asyncio.to_thread(self._store.find, job_ids)
            views = {job.row.id: view_of(job, self._keys) for job in jobs}
            for job_id, subscription in subscribed:
                subscription.update(views.get(job_id))


def preferred_wait(prefer: str | None, default: float) -> float:
    """The seconds that a Prefer header (RFC 7240) asks to wait."""
    if wait := re.search(r'\bwait\s*=\s*"?([0-9]{1,9}(\.[0-9]+)?)', prefer or "", re.IGNORECASE):
        return min(float(wait[1]), LONGEST_WAIT)
    return 0 if "respond-async" in (prefer or "").lower() else default


async def _wait(event: asyncio.Event, seconds: float) -> None:
    """Wait at most so long for the event, and clear it."""
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()
    event.clear()
