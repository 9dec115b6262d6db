"""Builds the FastAPI application."""

import asyncio
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from thetabound.model.version import __version__
from thetabound.service.http import health_routes, job_routes, page, problem_routes, request_schemas
from thetabound.service.http.context import Service
from thetabound.service.http.middleware import Middleware
from thetabound.service.http.problem_documents import PROBLEM_SCHEMA, install_handlers

_DESCRIPTION = """\
Proven bounds on maximum cliques, stable sets and quadratic programs.

A POST takes JSON, a file as the raw body, or a multipart field `file`, and answers with a job.
Options go in the query, the form or the JSON. The job `example` always exists, for trying the job routes.
"""


def create_app(service: Service) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="thetabound",
        version=__version__,
        description=_DESCRIPTION,
        redoc_url=None,
        lifespan=_run_background_work,
        redirect_slashes=False,
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.service = service
    install_handlers(app)
    for router in (problem_routes.make_router(), job_routes.router, health_routes.router, page.router):
        app.include_router(router)
    app.add_middleware(Middleware, service.settings, service.metrics)
    _add_own_schemas(app)
    return app


@asynccontextmanager
async def _run_background_work(app: FastAPI) -> AsyncIterator[None]:
    service: Service = app.state.service
    await asyncio.to_thread(service.readers.wait_until_ready)
    stopping = threading.Event()
    threading.Thread(target=service.health.watch, args=(stopping,), daemon=True).start()
    watching = asyncio.create_task(service.watcher.run())
    yield
    stopping.set()
    watching.cancel()


def _add_own_schemas(app: FastAPI) -> None:
    """FastAPI knows nothing of the bodies that the routes read, and the errors that they write, by hand."""
    generated = app.openapi

    def document() -> dict[str, Any]:
        whole = generated()
        whole["components"]["schemas"] |= {"Problem": PROBLEM_SCHEMA, **request_schemas.components()}
        return whole

    app.openapi = document  # type: ignore[method-assign]
