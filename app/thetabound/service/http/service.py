"""What the routes share: the settings, the store, who is calling, and a way to wait for a job."""

import asyncio
import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Annotated, NamedTuple

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from thetabound.service.settings import ServiceSettings, split_keys
from thetabound.service.storage.store import Store

# Reading an input takes the interpreter's lock and memory, so few are read at once, and large ones apart.
SMALL_READERS = 4
LARGE_READERS = 1

_bearer = HTTPBearer(auto_error=False, description="An API key, where the service has any.")


class Service:
    def __init__(self, settings: ServiceSettings, store: Store) -> None:
        self.settings, self.store = settings, store
        self.closing = False
        self.readers = {False: asyncio.Semaphore(SMALL_READERS), True: asyncio.Semaphore(LARGE_READERS)}
        self.owners = {_digest(key): False for key in split_keys(settings.api_keys)}
        self.owners |= {_digest(key): True for key in split_keys(settings.admin_key)}
        self._watchers: dict[str, set[asyncio.Event]] = {}

    def listen(self) -> None:
        """Call this from the event loop that will do the watching."""
        loop = asyncio.get_running_loop()

        def hear(topic: str) -> None:
            if topic in self._watchers:
                with suppress(RuntimeError):
                    loop.call_soon_threadsafe(self._wake, topic)

        self.store.database.bell.listen(hear)

    @contextmanager
    def watching(self, job_id: str) -> Iterator[asyncio.Event]:
        """An event that is set when the job may have changed."""
        self._watchers.setdefault(job_id, set()).add(changed := asyncio.Event())
        try:
            yield changed
        finally:
            self._watchers[job_id].remove(changed)
            if not self._watchers[job_id]:
                del self._watchers[job_id]

    def _wake(self, job_id: str) -> None:
        for changed in self._watchers.get(job_id, ()):
            changed.set()


class Caller(NamedTuple):
    """`sees` is the owner whose jobs the caller may see, or None for all."""

    owner: str
    sees: str | None


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]


async def _caller(
    request: Request,
    service: TheService,
    token: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
) -> Caller:
    # Without this, any page that the user visits could post jobs to a service on their own machine.
    if request.method != "GET" and request.headers.get("sec-fetch-site") == "cross-site":
        raise HTTPException(403, "another site's page may not change jobs")
    if not service.owners:
        return Caller("", None)
    # Keys are compared by their digests, which timing cannot give away.
    if token is None or (owner := _digest(token.credentials)) not in service.owners:
        cause = "this service needs an API key" if token is None else "the API key is not known"
        raise HTTPException(401, f"{cause}; send Authorization: Bearer KEY", {"WWW-Authenticate": "Bearer"})
    return Caller(owner, None if service.owners[owner] else owner)


TheCaller = Annotated[Caller, Depends(_caller)]


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
