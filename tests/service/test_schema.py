"""The OpenAPI document, and the stored schema."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa

import thetabound
from tests.services import PETERSEN, Service
from thetabound.service.storage.migrations import migrate

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


@pytest.mark.slow
def test_schemathesis_finds_no_error_and_no_departure(database, tmp_path):
    with Service(tmp_path, **database) as service:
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


def test_a_database_of_version_1_opens_whole(tmp_path):
    with closing(sqlite3.connect(tmp_path / "thetabound.sqlite")) as connection:
        connection.executescript(Path(__file__).with_name("version-1.sql").read_text())
    with Service(tmp_path) as service:
        jobs = service.http.get("/v1/jobs").json()["jobs"]
        assert [job["name"] for job in jobs] == ["waiting", "done"]
        for job in jobs:
            assert service.finished(job["id"])["result"]["upper_bound"] == 2
            assert thetabound.verify(PETERSEN, service.certificate(job["id"])).valid


def test_an_upgrade_runs_once_and_a_newer_schema_is_refused():
    def add_column(connection):
        connection.exec_driver_sql("ALTER TABLE thetabound_jobs ADD COLUMN note TEXT")

    engine = sa.create_engine("sqlite://")
    with engine.begin() as connection:
        migrate(connection, [])
        migrate(connection, [add_column])
        migrate(connection, [add_column])
        assert sa.inspect(connection).get_columns("thetabound_jobs")[-1]["name"] == "note"
        with pytest.raises(thetabound.InputError, match="version 2"):
            migrate(connection, [])
    engine.dispose()
