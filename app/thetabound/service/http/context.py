"""What the routes share: the parts of the running service, and who is calling."""

import asyncio
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from thetabound.service.http.callers import ANYONE, Caller, KeyRing
from thetabound.service.http.metrics import Metrics
from thetabound.service.http.watching import JobWatcher
from thetabound.service.intake.readers import Readers
from thetabound.service.settings import ServiceSettings
from thetabound.service.storage.database import Database
from thetabound.service.storage.health import DatabaseHealth
from thetabound.service.storage.job_store import JobStore

# Jobs are stored one at a time, so more threads than this would only wait, and leave none for other requests.
STORING_THREADS = 2

_bearer = HTTPBearer(auto_error=False, description="An API key, where the service has any.")


class Service:
    def __init__(self, settings: ServiceSettings, database: Database) -> None:
        self.settings = settings
        self.database = database
        self.store = JobStore(database)
        self.storing = asyncio.Semaphore(STORING_THREADS)
        self.health = DatabaseHealth(database)
        self.keys = KeyRing(settings)
        self.watcher = JobWatcher(self.store, self.keys)
        self.readers = Readers(settings.max_time_limit)
        self.metrics = Metrics()


async def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(service_of)]


async def _caller(
    request: Request, token: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
) -> Caller:
    keys = (await service_of(request)).keys
    # Without this, a page that the user visits could post jobs to a service on their own machine. For a
    # browser, another port of the same host is the same site. Such a page cannot send a key.
    foreign_sites = ("cross-site", "same-site") if keys.is_empty else ("cross-site",)
    if request.method != "GET" and request.headers.get("sec-fetch-site") in foreign_sites:
        raise HTTPException(403, "another site's page may not change jobs")
    if keys.is_empty:
        return ANYONE
    caller = None if token is None else keys.caller(token.credentials)
    if caller is None:
        cause = "this service needs an API key" if token is None else "the API key is not known"
        raise HTTPException(401, f"{cause}; send Authorization: Bearer KEY", {"WWW-Authenticate": "Bearer"})
    return caller


TheCaller = Annotated[Caller, Depends(_caller)]
