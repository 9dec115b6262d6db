import gzip
import json
import subprocess
import sys

import pytest

import thetabound
from tests.services import PENTAGON, PETERSEN, edge_list

FORM = {"Content-Type": "application/x-www-form-urlencoded"}


def timeless(result):
    bounds = {name: {**bound, "seconds": 0} for name, bound in result["bounds"].items()}
    return {**result, "bounds": bounds, "options": {**result["options"], "threads": 1}}


@pytest.mark.parametrize(
    "parts",
    [
        {"json": {**PETERSEN, "bounds": ["theta"], "seed": 3}},
        {"content": json.dumps({**PETERSEN, "seed": 3}), "params": {"bounds": "theta"}, "headers": FORM},
        {"content": gzip.compress(json.dumps(PETERSEN).encode()), "params": {"bounds": "theta", "seed": 3}},
        {"files": {"file": json.dumps(PETERSEN)}, "data": {"bounds": "theta", "seed": "3", "target": ""}},
    ],
)
def test_every_kind_of_body_gives_the_result_of_python(service, parts):
    job = service.solve("stable-set", **parts)
    expected = thetabound.stable_set(PETERSEN, bounds="theta", seed=3).to_dict()
    assert (job["state"], job["error"], job["results"]) == ("succeeded", None, None)
    assert timeless(job["result"]) == timeless(expected)


def test_a_certificate_is_verified_as_a_job(service):
    files = {"file": PENTAGON, "weights": b"1 2.5\n"}
    certificate = service.certificate(service.solve(files=files)["id"])
    verdict = service.solve("verify", files={**files, "certificate": certificate})["result"]
    assert (verdict["valid"], verdict["lower_bound"]) == (True, 3.5)
    assert not service.solve("verify", files={**files, "certificate": certificate[:-9]})["result"]["valid"]


def test_a_check_that_runs_out_of_time_fails_and_gives_no_verdict(service):
    certificate = service.certificate(service.solve(content=PENTAGON, params={"bounds": "branch"})["id"])
    job = service.solve(
        "verify", files={"file": PENTAGON, "certificate": certificate}, data={"time_limit": 1e-9}
    )
    assert (job["state"], job["result"]) == ("failed", None)
    assert "time limit" in job["error"]["detail"]


@pytest.mark.parametrize(
    ("kind", "parts", "index", "optimum"),
    [
        ("clique", {"content": b"Bw\nA_\n@\n"}, 1, 2),
        ("stable-set", {"files": {"file": PENTAGON, "weights": b"1 2.5\n"}}, 0, 3.5),
        (
            "portfolio",
            {"json": {"mean": [2, 1], "covariance": [[1, 0], [0, 1]], "risk_aversions": [0, 1]}},
            1,
            1.125,
        ),
    ],
)
def test_a_jobs_own_certificate_is_checked_against_its_stored_input(service, kind, parts, index, optimum):
    job_id = service.solve(kind, **parts)["id"]
    verdict = service.solve(f"jobs/{job_id}/verify", params={"index": index})["result"]
    assert (verdict["valid"], verdict["lower_bound"]) == (True, pytest.approx(optimum))
    assert service.http.post(f"/v1/jobs/{job_id}/verify?index=7").status_code == 404


def test_both_ends_of_theta_and_a_list_given_as_a_repeated_parameter(service):
    job = service.solve(content=PENTAGON, params={"bounds": ["theta", "theta_plus"], "two_sided": True})
    verdict = service.solve(f"jobs/{job['id']}/verify")["result"]
    for bounds in (job["result"]["bounds"], verdict["bounds"]):
        for name in ("theta", "theta_plus"):
            low, high = bounds[name]["enclosure"]
            assert low <= 5**0.5 <= high < low + 1e-4


def test_several_graphs_and_a_frontier_hold_results(service):
    job = service.solve(content=b"Bw\nA_\n@\n")
    assert (job["result"], [result["upper_bound"] for result in job["results"]]) == (None, [3, 2, 1])
    assert thetabound.verify([(0, 1)], service.certificate(job["id"], index=1)).valid
    assets = {"mean": [2, 1], "covariance": [[1, 0], [0, 1]], "risk_aversions": [0, 1]}
    points = service.solve("portfolio", json=assets)["results"]
    assert [point["lower_bound"] for point in points] == pytest.approx([2, 1.125])


def test_the_graph_as_read_can_be_posted_again(service):
    job = service.solve(content=b"p edge 3 2\ne 1 2\ne 2 2\nn 3 9\n")
    graph = service.http.get(f"/v1/jobs/{job['id']}/graph").json()
    assert (graph["vertices"], graph["edges"], graph["format"]) == ([1, 2, 3], [[1, 2]], "dimacs")
    assert "loop" in job["input"]["warnings"][0]
    assert (job["input"]["first_edges"], job["input"]["first_weights"]) == (
        [[1, 2]],
        [[1, 1], [2, 1], [3, 9]],
    )
    assert service.solve(json=graph)["result"]["witness"] == job["result"]["witness"] == [3]


def test_users_text_stays_text(service):
    odd = "'); DROP TABLE x; --\r\nSet-Cookie: \x00\ud800é"
    job = service.solve(content=json.dumps({"edges": [[odd, "b"]], "name": odd}))
    assert (job["name"], job["result"]["witness"]) == (odd, [odd, "b"])


@pytest.mark.parametrize(
    ("route", "parts", "status", "cause"),
    [
        ("clique", {"content": b"p edge 3 1\ne 1 x\n"}, 422, "line 2"),
        ("clique", {"content": b""}, 422, "empty"),
        ("clique", {"content": b'{"edges": [[1, 2]], "weights": {"1": NaN}}'}, 422, "finite"),
        ("clique", {"content": b'{"edges": [[1, 2]'}, 422, "cut short"),
        ("clique?bounds=thta", {"content": PENTAGON}, 422, "thta"),
        ("clique?colour=red", {"content": PENTAGON}, 422, "colour"),
        ("clique?seed=1&seed=1", {"content": PENTAGON}, 422, "twice"),
        ("clique?seed=1", {"json": {**PETERSEN, "seed": 1}}, 422, "twice"),
        ("clique?bounds=theta", {"content": b"p edge 1000000 0\n"}, 413, "branch"),
        ("clique", {"files": {"graph": PENTAGON}}, 422, "file is missing"),
        ("clique", {"content": b"x", "headers": {"Content-Type": "multipart/form-data"}}, 400, "boundary"),
        ("qp", {"json": {"C": [[1]], "A": [[1]], "b": [-1]}}, 422, "empty"),
        ("verify", {"content": PENTAGON}, 422, "certificate is missing"),
        ("verify", {"files": {"file": b"p edge 1 1\n", "certificate": b"{}"}}, 422, "cut short"),
        ("clique", {"content": PENTAGON, "headers": {"Sec-Fetch-Site": "cross-site"}}, 403, "another site"),
        ("clique", {"content": PENTAGON, "headers": {"Sec-Fetch-Site": "same-site"}}, 403, "another site"),
        ("clique", {"json": {"a": ["b"], "bounds": ["theta"]}}, 422, "an option or a part of the graph"),
        ("verify?seed=1", {"files": {"file": PENTAGON, "certificate": b"{}"}}, 422, "unknown option"),
        ("jobs/0123/cancel", {}, 404, "no such job"),
    ],
)
def test_bad_input_is_a_problem_that_names_the_cause(service, route, parts, status, cause):
    response = service.http.post(f"/v1/{route}", **parts)
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json")
    assert cause in response.json()["detail"]


def test_a_repeated_idempotency_key_gives_the_same_job(service):
    key = {"Idempotency-Key": "once"}
    assert service.submit(PENTAGON, key) == service.submit(PENTAGON, key) != service.submit(PENTAGON)
    assert service.http.post("/v1/clique", json=PETERSEN, headers=key).status_code == 422


def test_a_long_job_is_followed_overtaken_cancelled_and_deleted(service):
    graph = edge_list(300, 0.9)
    accepted = service.http.post("/v1/clique?bounds=branch", content=graph, headers={"Prefer": "wait=0"})
    running = accepted.json()["id"]
    # This one is too large for a first turn, so it stays where it is.
    waiting = service.submit(b"p edge 2000 0\n", bounds="theta")
    assert (accepted.status_code, accepted.headers["location"]) == (202, f"/v1/jobs/{running}")
    assert accepted.headers["retry-after"]
    with service.http.stream("GET", f"/v1/jobs/{running}/events") as stream:
        events = (json.loads(line[6:]) for line in stream.iter_lines() if line.startswith("data: "))
        seen = next(
            job["progress"] for job in events if job["progress"] and job["progress"]["upper_bound"] < 70
        )
        assert service.solve(json=PETERSEN)["result"]["upper_bound"] == 2
        assert [service.job(waiting)[name] for name in ("queue_position", "waiting_for")] == [1, "turn"]
        assert service.http.post(f"/v1/jobs/{waiting}/cancel").json()["state"] == "cancelled"
        service.http.post(f"/v1/jobs/{running}/cancel")
        *_, last = events
    assert last["state"] == "cancelled"
    assert last["result"]["upper_bound"] <= seen["upper_bound"]
    assert service.solve("verify", files={"file": graph, "certificate": service.certificate(running)})[
        "result"
    ]["valid"]
    assert service.http.delete(f"/v1/jobs/{running}").status_code == 204
    assert service.http.get(f"/v1/jobs/{running}/certificate").status_code == 404


def test_listing_is_paged_and_filtered(service):
    ids = [service.solve(content=PENTAGON)["id"] for _ in range(3)]
    first = service.http.get("/v1/jobs", params={"state": "succeeded", "limit": 2}).json()
    second = service.http.get("/v1/jobs", params={"limit": 1, "cursor": first["next_cursor"]}).json()
    assert [job["id"] for job in first["jobs"] + second["jobs"]] == ids[::-1]
    assert service.http.get("/v1/jobs?state=running").json() == {"jobs": [], "next_cursor": None}


def test_metrics_are_prometheus_and_logs_name_the_job(service):
    from prometheus_client.parser import text_string_to_metric_families

    job = service.solve(content=PENTAGON)
    families = {
        family.name: family for family in text_string_to_metric_families(service.http.get("/metrics").text)
    }
    assert families["thetabound_workers"].samples[0].value == 1
    assert "/v1/clique" in {
        sample.labels["route"] for sample in families["thetabound_request_seconds"].samples
    }
    assert f"job {job['id']}: accepted" in service.log


def test_every_example_in_the_docs_succeeds(service):
    for path, operations in service.http.get("/openapi.json").json()["paths"].items():
        for method, operation in operations.items():
            values = {
                p["name"]: p["examples"]["example"]["value"]
                for p in operation.get("parameters", ())
                if p["in"] == "path"
            }
            body = (
                operation.get("requestBody", {}).get("content", {}).get("application/json", {}).get("example")
            )
            response = service.http.request(method, path.format(**values), json=body)
            assert response.is_success, path
            if body:
                result = service.finished(response.json()["id"])["result"]
                assert result.get("valid") or result["optimal"], path


@pytest.mark.parametrize("arrives_with", ["", "/lab/theta"])
def test_behind_a_proxy_with_a_prefix(service, arrives_with):
    headers = {"X-Forwarded-Prefix": "/lab/theta", "Prefer": "respond-async"}
    accepted = service.http.post(f"{arrives_with}/v1/clique", content=PENTAGON, headers=headers)
    assert accepted.headers["location"].startswith("/lab/theta/v1/jobs/")
    docs = service.http.get(f"{arrives_with}/docs", headers=headers).text
    assert "'/lab/theta/openapi.json'" in docs
    assert "https://" not in docs
    assert service.http.get(f"{arrives_with}/static-offline-docs/swagger-ui.css", headers=headers).is_success
    assert service.http.get(f"{arrives_with}/openapi.json", headers=headers).json()["servers"] == [
        {"url": "/lab/theta"}
    ]


def test_the_command_as_a_client(service, tmp_path):
    def run(*words):
        return subprocess.run(
            [sys.executable, "-m", "thetabound", *words], capture_output=True, cwd=tmp_path, text=True
        )

    (tmp_path / "graph").write_bytes(PENTAGON)
    (tmp_path / "weights").write_text("1 2.5\n")
    words, there = ["clique", "graph", "--weights", "weights", "--json"], ["--server", service.url]
    assert timeless(json.loads(run(*words, *there, "--certificate", "proof").stdout)) == timeless(
        json.loads(run(*words).stdout)
    )
    assert run("verify", "graph", "proof", *there).stdout == run("verify", "graph", "proof").stdout
    refused = run("stqp", "graph", *there)
    assert (refused.returncode, refused.stderr) == (2, run("stqp", "graph").stderr)
