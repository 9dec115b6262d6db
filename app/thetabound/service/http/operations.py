"""The routes for whoever runs the service: health, readiness and Prometheus metrics."""

from contextlib import suppress

from fastapi import APIRouter, HTTPException, Request, Response
from prometheus_client import CollectorRegistry, Gauge, Histogram, ProcessCollector, generate_latest

from thetabound.service.http import shapes
from thetabound.service.http.problem_documents import documented
from thetabound.service.http.service import TheService
from thetabound.service.storage import roster
from thetabound.service.storage.database import OUTAGE

METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8"

router = APIRouter(tags=["operations"])


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.jobs = Gauge("thetabound_jobs", "Stored jobs.", ["state"], registry=registry)
        self.workers = Gauge("thetabound_workers", "Workers with a recent heartbeat.", registry=registry)
        self.database_up = Gauge("thetabound_database_up", "Whether the database answers.", registry=registry)
        labels = ["method", "route", "status"]
        self.requests = Histogram(
            "thetabound_request_seconds", "Time to a response.", labels, registry=registry
        )


@router.get("/healthz", summary="Whether the process is alive")
async def health() -> shapes.Health:
    return shapes.Health()


@router.get("/readyz", responses=documented(503), summary="Whether it can take jobs")
def readiness(service: TheService) -> shapes.Health:
    """The database must answer and, if the service has workers of its own, one must be alive."""
    if not roster.count_live(service.store.database) and service.settings.workers:
        raise HTTPException(503, "no worker is ready")
    return shapes.Health()


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def metrics(request: Request, service: TheService) -> Response:
    gauges: Metrics = request.app.state.metrics
    up = False
    with suppress(*OUTAGE):
        for state, count in service.store.counts().items():
            gauges.jobs.labels(state).set(count)
        gauges.workers.set(roster.count_live(service.store.database))
        up = True
    gauges.database_up.set(up)
    return Response(generate_latest(gauges.registry), media_type=METRICS_TYPE)
