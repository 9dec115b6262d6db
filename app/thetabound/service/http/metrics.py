"""The service's Prometheus metrics."""

from prometheus_client import CollectorRegistry, Gauge, Histogram, ProcessCollector


class Metrics:
    def __init__(self) -> None:
        registry = self.registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.jobs = Gauge("thetabound_jobs", "Stored jobs.", ["state"], registry=registry)
        self.workers = Gauge("thetabound_workers", "Workers with a recent heartbeat.", registry=registry)
        self.database_up = Gauge(
            "thetabound_database_up", "Whether the database answers and takes writes.", registry=registry
        )
        self.requests = Histogram(
            "thetabound_request_seconds",
            "Time to a response.",
            ["method", "route", "status"],
            registry=registry,
        )
