"""The routes that take a problem, or a certificate, and start a job."""

from typing import Annotated

from fastapi import APIRouter, Header, Request, Response

from thetabound.service.http.bodies import receive
from thetabound.service.http.context import TheCaller, TheService
from thetabound.service.http.request_schemas import described_post
from thetabound.service.http.response_schemas import Job
from thetabound.service.http.starting import STARTING_RESPONSES, Prefer, answer_after_waiting, store_job
from thetabound.service.intake.job_request import VERIFY
from thetabound.service.intake.reading_tasks import check_post
from thetabound.service.spool import Spool

_SUMMARIES = {
    "clique": "Bound the maximum (weight) clique",
    "stable-set": "Bound the maximum (weight) stable set",
    "stqp": "Bound min xᵀQx + 2cᵀx on the simplex",
    "qp": "Bound min yᵀCy + 2cᵀy on a polytope",
    "portfolio": "Bound the best portfolio, or trace the frontier",
    VERIFY: "Check a certificate against its input",
}


def make_router() -> APIRouter:
    router = APIRouter(prefix="/v1", tags=["problems"])
    for kind in _SUMMARIES:
        _add_route(router, kind)
    return router


def _add_route(router: APIRouter, kind: str) -> None:
    @router.post(
        f"/{kind}",
        summary=_SUMMARIES[kind],
        operation_id=kind.replace("-", "_"),
        response_model=Job,
        responses=STARTING_RESPONSES,
        openapi_extra=described_post(kind),
    )
    async def submit(
        request: Request,
        service: TheService,
        caller: TheCaller,
        prefer: Prefer = None,
        idempotency_key: Annotated[str | None, Header(description="A repeat gets the same job.")] = None,
    ) -> Response:
        settings = service.settings
        with Spool() as spool:
            posted = await receive(request, kind, settings.max_body_bytes, spool)
            checked = await service.readers.run(check_post, (posted, settings.max_time_limit), spool)
            view = await store_job(service, caller, kind, checked, spool, idempotency_key)
        return await answer_after_waiting(service, request, view, prefer)
