"""Keys, fairness and limits."""

import pytest

from tests.services import PETERSEN, Service

ANN, BOB, ADMIN = ({"Authorization": f"Bearer {key}"} for key in ("ann", "bob", "root"))


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """It has no worker, so its jobs stay queued."""
    limits = {"max_queue": 4, "max_body_bytes": 1000, "max_time_limit": 50}
    keys = {"api_keys": "ann,bob", "key_names": "Anna,Robert", "admin_key": "root"}
    hosts = "theta.example, *.lab.example"
    with Service(tmp_path_factory.mktemp("shared"), 0, allowed_hosts=hosts, **keys, **limits) as service:
        yield service


def test_keys_see_their_own_jobs_take_turns_and_have_a_quota(shared):
    def listed(key):
        return {
            job["id"]: job["queue_position"]
            for job in shared.http.get("/v1/jobs", headers=key).json()["jobs"]
        }

    backlog = [shared.submit(b"1 2", ANN) for _ in range(4)]
    late = shared.submit(b"1 2", BOB)
    assert listed(BOB) == {late: 2}
    assert set(listed(ADMIN)) == {*backlog, late}
    full = shared.http.post("/v1/clique", content=b"1 2", headers=ANN)
    assert (full.status_code, int(full.headers["retry-after"]) > 0) == (429, True)
    for method, part in [
        ("GET", ""),
        ("GET", "/events"),
        ("GET", "/graph"),
        ("POST", "/cancel"),
        ("POST", "/verify"),
        ("DELETE", ""),
    ]:
        assert shared.http.request(method, f"/v1/jobs/{late}{part}", headers=ANN).status_code == 404
    assert shared.http.post(f"/v1/jobs/{late}/cancel", headers=ADMIN).json()["state"] == "cancelled"


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer eve"}, {"Authorization": "Basic ann"}])
def test_a_key_is_needed(shared, headers):
    response = shared.http.get("/v1/jobs", headers=headers)
    assert (response.status_code, response.headers["www-authenticate"]) == (401, "Bearer")


@pytest.mark.parametrize(
    ("parts", "status"),
    [
        ({"content": b"1 2\n" * 300}, 413),
        ({"content": iter([b"1 2\n" * 200] * 2)}, 413),
        (
            {
                "content": iter([b"1 2\n" * 300]),
                "headers": {**BOB, "Content-Type": "multipart/form-data; boundary=x"},
            },
            413,
        ),
        ({"json": {**PETERSEN, "time_limit": 51}}, 422),
        ({"json": {**PETERSEN, "time_limit": None}}, 422),
    ],
)
def test_limits(shared, parts, status):
    assert shared.http.post("/v1/clique", **{"headers": BOB, **parts}).status_code == status


def test_the_administrator_sees_whose_each_job_is_but_no_key(shared):
    ids = [shared.submit(b"1 2", key) for key in (BOB, ADMIN)]
    listing = shared.http.get("/v1/jobs?limit=2", headers=ADMIN)
    assert {job["id"]: job["owner"] for job in listing.json()["jobs"]} == dict(
        zip(ids, ["Robert", "admin"], strict=True)
    )
    assert "bob" not in listing.text
    assert {job["waiting_for"] for job in listing.json()["jobs"]} == {"worker"}
    for job_id in ids:
        shared.http.delete(f"/v1/jobs/{job_id}", headers=ADMIN)


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("theta.example", 200),
        ("THETA.example.:8000", 200),
        ("pc7.lab.example", 200),
        ("localhost:8000", 200),
        ("[::1]:8000", 200),
        ("other.example", 403),
        ("theta.example.other.example", 403),
        ("notlab.example", 403),
        ("127.0.0.1.other.example", 403),
    ],
)
def test_only_the_allowed_hosts_are_served(shared, host, status):
    assert shared.http.get("/v1/jobs", headers={**ANN, "Host": host}).status_code == status


def test_without_allowed_hosts_any_is_served_and_the_first_foreign_one_is_logged(sqlite_service):
    for host in ("first.example", "second.example"):
        assert sqlite_service.http.get("/v1/jobs", headers={"Host": host}).status_code == 200
    (warning,) = [line for line in sqlite_service.log.splitlines() if "THETABOUND_ALLOWED_HOSTS" in line]
    assert "first.example" in warning
