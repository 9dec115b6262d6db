"""Processes and databases that die in the middle of a job."""

import signal
import sqlite3
import time

import psutil
import pytest

import thetabound
from tests.services import PENTAGON, PETERSEN, UNREACHABLE, Service, Worker, edge_list, eventually, is_gone

# Only its time limit ends this job, so it is sure to be under way when something is killed.
ENDLESS = edge_list(330, 0.6)
BRANCHING = edge_list(290, 0.8)


def assert_succeeds(service, job_id, graph, tmp_path):
    job = service.finished(job_id)
    assert job["state"] == "succeeded", job
    (path := tmp_path / "graph").write_bytes(graph)
    verdict = thetabound.verify(path, service.certificate(job_id))
    assert (verdict.valid, verdict.upper_bound) == (True, job["result"]["upper_bound"])
    return job


@pytest.mark.parametrize(
    "victim",
    [
        "everything",
        *(pytest.param(victim, marks=pytest.mark.slow) for victim in ("api", "worker", "solver", "sigterm")),
    ],
)
def test_every_accepted_job_finishes(database, victim, tmp_path):
    with Service(tmp_path, checkpoint_seconds=60 if victim == "sigterm" else 0.3, **database) as service:
        running = service.submit(ENDLESS, time_limit=8, **UNREACHABLE)
        waiting = service.submit(ENDLESS, bounds="theta_prime")
        service.under_way(running, 2)
        solver = service.background_solver()
        if victim == "sigterm":
            service.process.terminate()
            assert service.process.wait() == 0
        elif victim in ("everything", "api"):
            service.kill(whole_family=victim == "everything")
        else:
            (solver.parent() if victim == "worker" else solver).kill()
        eventually(lambda: is_gone(solver))
        if service.process.poll() is not None:
            service.start()
        assert assert_succeeds(service, running, ENDLESS, tmp_path)["attempts"] == 2
        assert_succeeds(service, waiting, ENDLESS, tmp_path)
        assert "going on from its checkpoint" in service.log
        assert service.log.count(f"job {running}: succeeded") == 1


def test_a_solver_that_keeps_dying_fails_only_its_own_job(sqlite_service):
    service = sqlite_service
    job_id = service.submit(ENDLESS, time_limit="none", **UNREACHABLE)
    for attempt in (1, 2, 3):
        service.until(job_id, lambda job, attempt=attempt: job["attempts"] == attempt)
        kill_background_solvers(service)
    job = service.finished(job_id)
    assert (job["state"], job["result"]) == ("failed", None)
    assert "memory" in job["error"]["detail"]
    assert service.solve(content=edge_list(210, 0.05), params={"bounds": "branch"})["state"] == "succeeded"
    service.http.delete(f"/v1/jobs/{job_id}")


def kill_background_solvers(service):
    eventually(service.background_solver)
    for solver in service.running("solve_for_worker"):
        if solver.nice() > psutil.Process().nice():
            solver.kill()


def test_a_solver_that_does_not_answer_a_cancel_is_ended_and_its_bounds_are_kept(sqlite_service):
    service = sqlite_service
    job_id = service.submit(ENDLESS, time_limit="none", **UNREACHABLE)
    service.under_way(job_id, 1.5)
    solver = max(service.running("solve_for_worker"), key=lambda each: (each.nice(), each.create_time()))
    solver.suspend()
    service.http.post(f"/v1/jobs/{job_id}/cancel")
    job = service.finished(job_id)
    assert (job["state"], job["result"]["upper_bound"] < 330) == ("cancelled", True)
    eventually(lambda: is_gone(solver))


def test_a_reader_that_is_killed_is_replaced(sqlite_service):
    readers = sqlite_service.running("read_for_parent")
    for reader in readers:
        reader.kill()
    eventually(lambda: all(map(is_gone, readers)))
    assert readers
    assert sqlite_service.solve(json=PETERSEN)["result"]["upper_bound"] == 2


@pytest.mark.slow
def test_the_job_of_the_only_worker_says_that_it_waits_for_another(database, tmp_path):
    with Service(tmp_path, 0, **database) as service, Worker(tmp_path, **database) as worker:
        job_id = service.submit(ENDLESS, **UNREACHABLE)
        assert service.under_way(job_id)["waiting_for"] is None
        worker.kill(whole_family=True)
        job = service.until(job_id, lambda job: job["state"] != "running")
        assert (job["state"], job["waiting_for"]) == ("queued", "worker")
        assert service.http.get("/v1/jobs?state=running").json()["jobs"] == []
        worker.start()
        assert service.until(job_id, lambda job: job["state"] == "running")["attempts"] == 2


@pytest.mark.slow
def test_a_worker_killed_in_a_backlog_of_small_jobs_loses_none(database, tmp_path):
    with Service(tmp_path, 0, **database) as service:
        ids = [service.submit(PENTAGON) for _ in range(60)]
        with Worker(tmp_path, **database) as worker:
            service.finished(ids[5])
            worker.kill(whole_family=True)
            worker.start()
            assert {service.finished(job_id)["result"]["upper_bound"] for job_id in ids} == {2}
            assert "Traceback" not in worker.log


@pytest.mark.slow
def test_a_silent_worker_is_taken_over_and_cannot_write_when_it_returns(database, tmp_path):
    with Service(tmp_path, 0, **database) as service, Worker(tmp_path, **database) as first:
        job_id = service.submit(ENDLESS, time_limit=8, **UNREACHABLE)
        service.under_way(job_id)
        with Worker(tmp_path, **database) as second:
            # Frozen, it looks alive on this machine, so only its heartbeat can give it away.
            freeze_between_writes(first, service)
            service.until(job_id, lambda job: job["attempts"] == 2)
            first.process.send_signal(signal.SIGCONT)
            assert assert_succeeds(service, job_id, ENDLESS, tmp_path)["attempts"] == 2
            assert ("succeeded" in first.log, "succeeded" in second.log) == (False, True)


def freeze_between_writes(worker, service):
    """SQLite has one write lock, and a process that is frozen with it in hand would block all others."""
    path = service.log_path.with_name("thetabound.sqlite")
    lock = sqlite3.connect(path if path.exists() else ":memory:", timeout=30)
    lock.execute("BEGIN IMMEDIATE")
    worker.process.send_signal(signal.SIGSTOP)
    eventually(lambda: worker.family()[0].status() == psutil.STATUS_STOPPED)
    lock.close()


@pytest.mark.slow
def test_a_restart_of_postgres_loses_nothing_and_restarts_nothing(postgres, tmp_path):
    with Service(tmp_path, 2, database_url=postgres.new_database()) as service:
        job_id = service.submit(edge_list(300, 0.9), bounds="branch", time_limit=30)
        service.under_way(job_id, 2)
        postgres.stop()
        try:
            refused = service.http.post("/v1/clique", json=PETERSEN)
            assert (refused.status_code, "retry-after" in refused.headers) == (503, True)
            assert [service.http.get(path).status_code for path in ("/readyz", "/healthz")] == [503, 200]
            time.sleep(12)  # Longer than the silence after which a worker is taken for dead.
        finally:
            postgres.start()
        assert assert_succeeds(service, job_id, edge_list(300, 0.9), tmp_path)["attempts"] == 1
        assert service.solve(json=PETERSEN)["state"] == "succeeded"


@pytest.mark.slow
def test_a_branching_job_is_shared_and_outlives_a_helper(database, tmp_path):
    with Service(tmp_path, 0, **database) as service, Worker(tmp_path, **database):
        job_id = service.submit(BRANCHING, bounds="branch")
        service.under_way(job_id)
        with Worker(tmp_path, **database) as helper:
            eventually(helper.background_solver)
            helper.kill(whole_family=True)
        job = assert_succeeds(service, job_id, BRANCHING, tmp_path)
        assert (job["attempts"], job["result"]["optimal"]) == (1, True)


def test_a_cancel_before_an_attempt_has_caught_up_keeps_the_earlier_result(tmp_path):
    with Service(tmp_path, checkpoint_seconds=0.3) as service:
        job_id = service.submit(ENDLESS, **UNREACHABLE)
        proven = service.under_way(job_id, 3)["progress"]["upper_bound"]
        service.under_way(job_id, 4)
        service.background_solver().kill()
        service.until(job_id, lambda job: job["attempts"] == 2)
        service.http.post(f"/v1/jobs/{job_id}/cancel")
        job = service.finished(job_id)
        assert (job["state"], job["result"]["upper_bound"] <= proven) == ("cancelled", True)
