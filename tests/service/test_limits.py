"""A service with limits on memory and time, given inputs that are past them."""

import gzip
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.services import PENTAGON, UNREACHABLE, Service, edge_list, eventually, is_gone

MEMORY = 300 * 2**20
SECONDS = 2


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    with Service(
        tmp_path_factory.mktemp("limited"), threads=1, max_memory=MEMORY, max_time_limit=SECONDS
    ) as service:
        yield service
        assert "Traceback" not in service.log, service.log


def compressed_edges():
    return gzip.compress(b"1 2\n" * 40_000_000, 1)


def large_json():
    return b'{"seed": 1, "edges": [' + b"[1001, 1002], " * 5_000_000 + b"[1, 2]]}"


@pytest.mark.parametrize("make_body", [pytest.param(compressed_edges, marks=pytest.mark.slow), large_json])
def test_an_input_too_large_to_read_is_refused_and_the_api_stays_small(limited, make_body):
    api = psutil.Process(limited.process.pid)
    before = peak = api.memory_info().rss
    with ThreadPoolExecutor(1) as client:
        answer = client.submit(limited.http.post, "/v1/clique", content=make_body())

        def has_answered():
            nonlocal peak
            peak = max(peak, api.memory_info().rss)
            return answer.done()

        eventually(has_answered)
    assert answer.result().status_code == 413
    assert "300 MiB" in answer.result().json()["detail"]
    assert peak - before < 40 * 2**20


def test_a_small_upload_does_not_wait_while_a_large_one_is_read(limited):
    def large_reader():
        return next(
            (each for each in limited.running("read_for_parent") if each.nice() > psutil.Process().nice()),
            None,
        )

    eventually(lambda: large_reader() is None)
    with ThreadPoolExecutor(1) as client:
        large = client.submit(limited.submit, PENTAGON + (b"#" * 999 + b"\n") * 5000)
        # Frozen, the reader stands for one that takes minutes.
        reader = eventually(large_reader)
        reader.suspend()
        try:
            small = limited.submit(PENTAGON + (b"#" * 999 + b"\n") * 150)
            assert limited.finished(small)["result"]["upper_bound"] == 2
            assert limited.http.get("/readyz").is_success
            assert not large.done()
        finally:
            reader.resume()
    assert limited.finished(large.result())["input"]["edges"] == 5


def test_the_memory_of_a_job_comes_from_its_plan(limited):
    refused = limited.http.post("/v1/clique?bounds=theta_prime", content=b"p edge 1500 0\n")
    assert (refused.status_code, "memory" in refused.json()["detail"]) == (413, True)


def test_the_time_limit_bounds_a_list_as_a_whole_and_keeps_what_was_done(limited, tmp_path):
    graphs = b"IheA@GUAo\n" * 3000
    job = limited.finished(limited.submit(graphs))
    assert (job["state"], job["total"]) == ("cancelled", 3000)
    assert f"time limit of {SECONDS} seconds" in job["error"]["detail"]
    assert 0 < len(job["results"]) < 3000
    last = limited.solve(f"jobs/{job['id']}/verify", params={"index": len(job["results"]) - 1})
    assert last["result"]["valid"]


@pytest.mark.slow
def test_the_command_says_that_a_list_was_cut_short(limited, tmp_path):
    (tmp_path / "many.g6").write_bytes(b"IheA@GUAo\n" * 3000)
    words = ["-m", "thetabound", "clique", "many.g6", "--json", "--server", limited.url]
    done = subprocess.run([sys.executable, *words], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 3
    assert f"ended after {done.stdout.count('upper_bound')} results" in done.stderr


def test_the_time_limit_holds_for_verify(limited):
    files = {"file": PENTAGON, "certificate": b"{}"}
    assert limited.http.post("/v1/verify", files=files, params={"time_limit": SECONDS + 1}).status_code == 422
    assert limited.http.post("/v1/verify", files=files, params={"time_limit": "none"}).status_code == 422


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["clique", "verify"])
def test_a_solver_that_ignores_the_time_limit_is_ended(limited, kind):
    graph = edge_list(330, 0.6)
    solved = limited.solve(content=graph, params=UNREACHABLE)
    assert solved["result"]["bounds"]["theta_prime"]["stop_reason"] == "time_limit"
    solver = limited.background_solver()
    if kind == "clique":
        job_id = limited.submit(graph, **UNREACHABLE)
        limited.under_way(job_id)
    else:
        # So many comments make a check that is not small, and takes a while to read.
        files = {"file": graph + b"#\n" * 7_000_000, "certificate": limited.certificate(solved["id"])}
        job_id = limited.http.post("/v1/verify", files=files, headers={"Prefer": "wait=0"}).json()["id"]
        before = solver.cpu_times().user
        eventually(lambda: solver.cpu_times().user > before + 0.1)
    solver.suspend()
    job = limited.finished(job_id)
    assert job["state"] == ("cancelled" if kind == "clique" else "failed")
    assert "time limit" in job["error"]["detail"]
    eventually(lambda: is_gone(solver))
