"""The service: its latency under load, its throughput, its memory over many jobs, and a second worker."""

import http.client
import json
import os
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

from benchmarks.harness import header, row, run_parts, timed
from tests.services import PENTAGON, PETERSEN, Postgres, Service, Worker, edge_list, eventually, is_gone

BURST = 200


def latency() -> None:
    """POSTs of the Petersen graph on SQLite, idle and while a job on 1,000 vertices runs."""
    with tempfile.TemporaryDirectory() as folder, Service(folder, 2) as service:

        def times(title: str) -> None:
            seconds = sorted(timed(lambda: service.solve(json=PETERSEN))[1] for _ in range(60))
            row(title, f"{1e3 * statistics.median(seconds):.0f}", f"{1e3 * seconds[53]:.0f}")

        _warm_up(service)
        header("load", "median, ms", "90th percentile, ms")
        times("none")
        service.under_way(job_id := service.submit(edge_list(1000, 0.5), tolerance=1e-12), 1)
        times("1,000 vertices")
        assert service.job(job_id)["state"] == "running"
        job, seconds = timed(lambda: service.http.post(f"/v1/jobs/{job_id}/cancel").json())
        print(f"\nThe large job was {job['state']} {seconds:.2f} s after the request.")


def burst() -> None:
    """200 pentagons at once, each waited for, on SQLite with one worker. The median of three bursts."""
    with tempfile.TemporaryDirectory() as folder, Service(folder, 1) as service:
        _warm_up(service)

        def post(_: int) -> None:
            # This client is light, since it shares the cores with the service.
            with closing(http.client.HTTPConnection(service.url.removeprefix("http://"))) as connection:
                connection.request("POST", "/v1/clique", PENTAGON, {"Prefer": "wait=150"})
                assert json.load(connection.getresponse())["state"] == "succeeded"

        with ThreadPoolExecutor(BURST) as clients:
            seconds = [timed(lambda: list(clients.map(post, range(BURST))))[1] for _ in range(3)]
    header("jobs at once", "jobs a second")
    row(BURST, f"{BURST / statistics.median(seconds):.0f}")


def crowd() -> None:
    """Five waves of 100 mixed jobs from 20 clients, on SQLite. The memory is that of all the processes."""
    requests = [
        ("clique", {"json": PETERSEN}),
        ("stable-set", {"content": edge_list(40, 0.3)}),
        ("stqp", {"json": {"Q": [[1, -1, 1], [-1, 1, -1], [1, -1, 1]]}}),
        ("clique", {"content": b"Bw\nDhc\n"}),
        ("clique", {"content": edge_list(70, 0.5), "params": {"bounds": "branch"}}),
    ]
    with (
        tempfile.TemporaryDirectory() as folder,
        Service(folder, 2) as service,
        ThreadPoolExecutor(20) as clients,
    ):
        _warm_up(service)
        header("wave", "jobs in the wave", "seconds for the wave", "memory after it, MB")
        jobs = []
        for number in range(1, 6):
            wave, seconds = timed(
                lambda: list(clients.map(lambda it: service.solve(it[0], **it[1]), requests * 20))
            )
            jobs += wave
            memory = sum(process.memory_info().rss for process in service.family() if not is_gone(process))
            row(number, len(wave), f"{seconds:.1f}", round(memory / 1e6))
        stored = service.http.get("/v1/jobs?limit=1000&state=succeeded").json()["jobs"]
    lost = len({job["id"] for job in jobs} - {job["id"] for job in stored})
    doubled = sum(job["attempts"] > 1 for job in stored)
    print(f"\nOf {len(jobs)} jobs, {lost} were lost and {doubled} ran more than once.")


def workers() -> None:
    """On Postgres, with one thread a worker. Medians of THETABOUND_BENCHMARK_RUNS runs (1), taken in turn."""
    runs = int(os.environ.get("THETABOUND_BENCHMARK_RUNS", 1))
    works = {
        "24 equal jobs": ([edge_list(400, 0.5)] * 24, "theta_prime"),
        "one branching job": ([edge_list(290, 0.8)], "branch"),
    }
    header("work", "one worker, s", "two, s", "ratio")
    with Postgres() as postgres:
        for title, (graphs, bound) in works.items():
            pairs = [
                [_batch_seconds(postgres, count, graphs, bound) for count in (1, 2)] for _ in range(runs)
            ]
            one, two = map(statistics.median, zip(*pairs, strict=True))
            row(title, f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}")


def _warm_up(service: Service) -> None:
    for _ in range(20):
        service.solve(json=PETERSEN)
    eventually(lambda: not service.running("compile_for_worker"))


def _batch_seconds(postgres: Postgres, count: int, graphs: list[bytes], bound: str) -> float:
    settings = {"database_url": postgres.new_database(), "threads": 1}
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        service = stack.enter_context(Service(folder, 0, **settings))
        for _ in range(count):
            worker = stack.enter_context(Worker(folder, **settings)).ready()
            eventually(lambda worker=worker: not worker.running("compile_for_worker"))
        service.solve(json=PETERSEN)

        def run() -> None:
            for job_id in [service.submit(graph, bounds=bound) for graph in graphs]:
                job = service.http.get(f"/v1/jobs/{job_id}", headers={"Prefer": "wait=170"}).json()
                assert job["result"]["bounds"][bound]["converged"]

        return timed(run)[1]


if __name__ == "__main__":
    run_parts(__doc__, latency, burst, crowd, workers)
