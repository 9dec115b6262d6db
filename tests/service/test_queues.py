"""Which job runs when: small jobs, first turns, and backlogs."""

import os
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.services import PENTAGON, UNREACHABLE, edge_list, eventually


def test_jobs_of_modest_size_get_a_first_turn_behind_a_long_one(service):
    with service.busy() as long_job:
        endless = service.submit(edge_list(240, 0.6), **UNREACHABLE)
        later = service.submit(b"p edge 2000 0\n", bounds="theta")
        easy = service.solve(content=edge_list(115, 0.3), params={"bounds": "branch"})
        assert (easy["result"]["optimal"], easy["attempts"]) == (True, 1)
        # The one that did not finish has its place back, with the bounds of its turn.
        waiting = service.until(endless, lambda job: job["started_at"] and job["state"] == "queued")
        assert (waiting["queue_position"], service.job(later)["queue_position"]) == (1, 2)
        assert service.job(long_job)["state"] == "running"
        service.http.delete(f"/v1/jobs/{later}")
    resumed = service.until(endless, lambda job: job["state"] == "running")
    assert resumed["attempts"] == 1
    eventually(lambda: f"job {endless}: going on from its checkpoint" in service.log)
    service.http.post(f"/v1/jobs/{endless}/cancel")
    assert service.finished(endless)["result"]["upper_bound"] <= waiting["progress"]["upper_bound"]


@pytest.mark.slow
def test_default_jobs_of_200_vertices_never_wait_for_a_long_one(sqlite_service):
    service = sqlite_service
    with service.busy() as long_job:
        hard = service.submit(edge_list(200, 0.9))
        service.under_way(hard)
        assert service.solve(content=PENTAGON)["state"] == "succeeded"
        job = service.finished(hard)
        assert (job["state"], job["attempts"], "branch" in job["result"]["bounds"]) == ("succeeded", 1, True)
        assert service.job(long_job)["state"] == "running"


@pytest.mark.slow
def test_a_small_job_whose_solver_hangs_moves_to_the_main_queue(sqlite_service):
    service = sqlite_service
    service.solve(content=PENTAGON)
    fast_solver = min(service.running("solve_for_worker"), key=lambda solver: solver.nice())
    fast_solver.suspend()
    job = service.solve(content=PENTAGON, params={"bounds": "theta"})
    assert (job["state"], job["attempts"]) == ("succeeded", 1)
    assert f"job {job['id']}: it starts in the main queue" in service.log


def test_a_burst_of_small_jobs_runs_each_once(service):
    with ThreadPoolExecutor(40) as clients:
        jobs = list(
            clients.map(lambda seed: service.solve(content=PENTAGON, params={"seed": seed}), range(40))
        )
    assert [job["result"]["options"]["seed"] for job in jobs] == list(range(40))
    assert {job["attempts"] for job in jobs} == {1}
    log = service.log
    assert {log.count(f"job {job['id']}: it starts") for job in jobs} == {1}


@pytest.mark.skipif(not hasattr(os, "getsid"), reason="niceness and sessions belong to POSIX")
def test_a_large_job_yields_the_core_to_the_api(sqlite_service):
    api = psutil.Process(sqlite_service.process.pid)
    with sqlite_service.busy():
        running = [
            solver for solver in sqlite_service.running("solve_for_worker") if solver.nice() > api.nice()
        ]
        # Linux weighs niceness only within a session.
        assert {os.getsid(solver.pid) for solver in running} == {os.getsid(api.pid)}
