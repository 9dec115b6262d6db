"""The OpenAPI document, as a fuzzer, a generated client and a validator read it."""

import subprocess
import sys
from pathlib import Path

import jsonschema_rs
import pytest

from tests.services import PENTAGON, Service

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
CLIENT_PROGRAM = """
import io, sys
from client import Client, models
from client.api.jobs import download_certificate_v1_jobs_id_certificate_get as download
from client.api.problems import clique, stqp, verify
from client.types import File

client = Client(sys.argv[1], raise_on_unexpected_status=True, httpx_args={"trust_env": False})
waiting = {"client": client, "prefer": "wait=100"}
bounds = [models.CliqueBound.THETA, models.CliqueBound.CVED]
text = b"1 2\\n2 3\\n3 4\\n4 5\\n5 1\\n"
edges = [[1, 2], [2, 3], [3, 4], [4, 5], [5, 1]]

job = clique.sync(body=models.CliqueBody(edges=edges, bounds=bounds), **waiting)
print(round(job.result.bounds["theta"].value, 3))
certificate = download.sync(job.id, client=client)
form = models.VerifyForm(file=File(io.BytesIO(text), "graph"), certificate=certificate)
print(verify.sync(body=form, **waiting).result.valid)
print(clique.sync(body=File(io.BytesIO(text)), bounds=bounds, **waiting).result.upper_bound)
print(stqp.sync(body=models.StqpBody(q=[[0, -1], [-1, 0]]), **waiting).result.upper_bound)
"""


@pytest.mark.slow
def test_schemathesis_finds_no_error_and_no_departure(database, tmp_path):
    with Service(tmp_path, max_time_limit=1, **database) as service:
        words = ["run", f"{service.url}/openapi.json", f"--checks={CHECKS}", "--max-examples=25", "--seed=1"]
        done = subprocess.run(
            [Path(sys.executable).with_name("schemathesis"), *words],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=900,
        )
        assert done.returncode == 0, done.stdout[-5000:]
        assert "Traceback" not in service.log


@pytest.mark.slow
def test_a_generated_client_solves_downloads_and_verifies(sqlite_service, tmp_path):
    (tmp_path / "openapi.json").write_text(sqlite_service.http.get("/openapi.json").text)
    (tmp_path / "config.json").write_text('{"post_hooks": []}')
    words = (
        "generate --path openapi.json --config config.json --meta none --output-path client --fail-on-warning"
    )
    generator = Path(sys.executable).with_name("openapi-python-client")
    done = subprocess.run([generator, *words.split()], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    done = subprocess.run(
        [sys.executable, "-c", CLIENT_PROGRAM, sqlite_service.url],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.stdout.split() == ["2.236", "True", "2", "-0.5"], done.stderr


def test_responses_fit_the_schemas_that_are_derived_from_the_results(sqlite_service):
    document = sqlite_service.http.get("/openapi.json").json()
    schemas = document["components"]["schemas"]
    for schema in schemas.values():
        schema.setdefault("additionalProperties", False)
    solved = sqlite_service.solve(content=PENTAGON, params={"bounds": "theta,cved", "two_sided": True})
    jobs = [
        solved,
        sqlite_service.solve(f"jobs/{solved['id']}/verify"),
        sqlite_service.solve("stqp", json={"Q": [[1]]}),
        sqlite_service.solve(content=b"Bw\nA_\n"),
        sqlite_service.job("example"),
    ]
    for job in jobs:
        jsonschema_rs.validate({"$ref": "#/components/schemas/Job", **document}, job)
    assert "branch" in schemas["CliqueBound"]["enum"]
