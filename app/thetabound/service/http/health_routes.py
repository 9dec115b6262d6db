"""The routes for whoever runs the service: health, readiness and Prometheus metrics."""

from contextlib import suppress

from fastapi import APIRouter, HTTPException, Response
from prometheus_client import generate_latest

from thetabound.service.http.context import TheService
from thetabound.service.http.problem_documents import documented
from thetabound.service.http.response_schemas import Health
from thetabound.service.storage import heartbeats
from thetabound.service.storage.faults import OUTAGE

METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8"

router = APIRouter(tags=["operations"])


@router.get("/healthz", summary="Whether the process is alive")
async def health() -> Health:
    return Health()


@router.get("/readyz", responses=documented(503), summary="Whether it can take jobs")
def readiness(service: TheService) -> Health:
    """The database must answer and take writes. If the service has workers of its own, one must be alive."""
    live_workers = heartbeats.count_live(service.database)
    if service.health.fault:
        raise HTTPException(503, service.health.fault)
    if service.settings.workers and not live_workers:
        raise HTTPException(503, "no worker is ready")
    return Health()


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def metrics(service: TheService) -> Response:
    gauges = service.metrics
    is_up = False
    with suppress(*OUTAGE):
        for state, count in service.store.counts().items():
            gauges.jobs.labels(state).set(count)
        gauges.workers.set(heartbeats.count_live(service.database))
        is_up = service.health.fault is None
    gauges.database_up.set(is_up)
    return Response(generate_latest(gauges.registry), media_type=METRICS_TYPE)
