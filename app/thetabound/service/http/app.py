"""Builds the FastAPI application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from thetabound.model.version import __version__
from thetabound.service.http import jobs, operations, page
from thetabound.service.http.front_door import FrontDoor
from thetabound.service.http.problem_documents import install_handlers
from thetabound.service.http.service import Service
from thetabound.service.http.submitting import submitting_routes

_DESCRIPTION = """\
Proven bounds on maximum cliques, stable sets and quadratic programs.

A POST takes JSON, a file as the raw body, or a multipart field `file`, and answers with a job.
Options go in the query, the form or the JSON. The job `example` always exists, for trying the job routes.
"""


def create_app(service: Service) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        service.listen()
        yield

    app: FastAPI = FastAPIOffline(
        title="thetabound",
        version=__version__,
        description=_DESCRIPTION,
        redoc_url=None,
        lifespan=lifespan,
        redirect_slashes=False,
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.service, app.state.metrics = service, operations.Metrics()
    install_handlers(app)
    for router in (submitting_routes(), jobs.router, operations.router, page.router):
        app.include_router(router)
    app.add_middleware(FrontDoor, service.settings.root_path, app.state.metrics)
    return app
