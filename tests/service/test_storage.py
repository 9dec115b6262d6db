"""Databases of earlier releases and of other SQLite versions, and databases that stop taking writes."""

import lzma
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psutil
import psycopg
import pytest
import sqlalchemy as sa

import thetabound
from tests.services import PENTAGON, PETERSEN, Service, eventually
from thetabound.service.storage.migrations import migrate

SAMPLES = Path(__file__).parent


def restore(script, folder, database):
    if database:
        with psycopg.connect(database["database_url"], autocommit=True) as connection:
            connection.execute(script)
        return
    with closing(sqlite3.connect(folder / "thetabound.sqlite")) as connection:
        connection.executescript(script)


@pytest.mark.slow
def test_a_database_of_version_1_opens_whole(tmp_path):
    restore((SAMPLES / "version-1.sql").read_text(), tmp_path, {})
    with Service(tmp_path) as service:
        jobs = service.http.get("/v1/jobs").json()["jobs"]
        assert [job["name"] for job in jobs] == ["waiting", "done"]
        for job in jobs:
            assert service.finished(job["id"])["result"]["upper_bound"] == 2
            assert thetabound.verify(PETERSEN, service.certificate(job["id"])).valid


def test_the_interrupted_jobs_of_version_1_finish(database, tmp_path):
    """Each sample was left by two workers that were killed, with a checkpoint and half a list of results."""
    sample = SAMPLES / f"version-1-interrupted-{'postgres' if database else 'sqlite'}.sql.xz"
    script = lzma.decompress(sample.read_bytes()).decode()
    # DBOS writes the first of these under SQLite 3.42 and later, which an earlier SQLite cannot compute.
    restore(script.replace("strftime('%s','now')", "unixepoch('subsec')"), tmp_path, database)
    with Service(tmp_path, **database) as service:
        ids = {job["name"]: job["id"] for job in service.http.get("/v1/jobs").json()["jobs"]}
        jobs = {name: service.finished(job_id) for name, job_id in ids.items()}
        assert {name: job["state"] for name, job in jobs.items()} == dict.fromkeys(
            ("done", "branching", "many", "waiting"), "succeeded"
        )
        assert jobs["branching"]["result"]["optimal"]
        assert len(jobs["many"]["results"]) == 120
        for name, index in [("done", 0), ("branching", 0), ("many", 0), ("many", 119), ("waiting", 0)]:
            assert service.solve(f"jobs/{ids[name]}/verify", params={"index": index})["result"]["valid"]
        # The results that were stored are kept, not computed again.
        assert b'"version":1,' in service.certificate(ids["many"], index=0)
        assert service.solve(json=PETERSEN, headers={"Idempotency-Key": "first"})["id"] == ids["done"]
        assert "Traceback" not in service.log
    if not database:
        with closing(sqlite3.connect(tmp_path / "thetabound.sqlite")) as connection:
            assert "subsec" not in "".join(connection.iterdump())
            assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            assert connection.execute("PRAGMA auto_vacuum").fetchall() == [(1,)]


def test_a_migrated_schema_has_the_columns_of_a_new_one(tmp_path):
    restore((SAMPLES / "version-1.sql").read_text(), tmp_path, {})
    schemas = []
    for url in (f"sqlite:///{tmp_path}/thetabound.sqlite", "sqlite://"):
        engine = sa.create_engine(url)
        with engine.begin() as connection:
            migrate(connection)
            columns = sa.inspect(connection).get_multi_columns()
        engine.dispose()
        ours = [(table, found) for (_, table), found in columns.items() if table.startswith("thetabound_")]
        schemas.append(
            {(table, column["name"], column["nullable"]) for table, found in ours for column in found}
        )
    assert schemas[0] == schemas[1]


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


def test_an_old_sqlite_is_refused_at_the_start(tmp_path):
    program = (
        "import sqlite3, sys; sqlite3.sqlite_version, sqlite3.sqlite_version_info = '3.34.1', (3, 34, 1);"
        "from thetabound.cli.main import main; sys.exit(main(['serve', '--port', '0']))"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 2
    assert "SQLite 3.34.1, and the service needs 3.35" in done.stderr


def assert_not_ready_until(service, cause, repair):
    """Writes are failing for this cause."""
    refused = service.http.post("/v1/clique", content=PENTAGON + b"#" * 200_000)
    assert (refused.status_code, "retry-after" in refused.headers) == (503, True)
    assert cause in refused.json()["detail"]
    assert cause in service.log
    unready = service.http.get("/readyz")
    assert (unready.status_code, cause in unready.json()["detail"]) == (503, True)
    assert "thetabound_database_up 0" in service.http.get("/metrics").text
    assert service.http.get("/v1/jobs").json()["jobs"] == []
    repair()
    eventually(lambda: service.http.get("/readyz").is_success)
    assert service.job(service.submit(PENTAGON))["state"] == "queued"


@pytest.mark.skipif(
    not hasattr(psutil.Process, "rlimit"), reason="only Linux can limit another process's files"
)
def test_a_full_disk_is_named_logged_and_not_ready(tmp_path):
    with Service(tmp_path, 0) as service:
        api = psutil.Process(service.process.pid)
        before = api.rlimit(psutil.RLIMIT_FSIZE)
        api.rlimit(psutil.RLIMIT_FSIZE, (100_000, before[1]))
        assert_not_ready_until(service, "disk I/O error", lambda: api.rlimit(psutil.RLIMIT_FSIZE, before))


@pytest.mark.slow
def test_a_read_only_postgres_is_named_logged_and_not_ready(postgres, tmp_path):
    url = postgres.new_database()
    name = url.rpartition("/")[2]
    with Service(tmp_path, 0, database_url=url) as service, psycopg.connect(url, autocommit=True) as admin:

        def set_read_only(value):
            admin.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = {value}")
            admin.execute(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity"
                " WHERE datname = current_database() AND pid <> pg_backend_pid()"
            )

        set_read_only("on")
        assert_not_ready_until(service, "read-only transaction", lambda: set_read_only("off"))


@pytest.mark.slow
def test_finished_jobs_expire_and_their_space_comes_back(tmp_path):
    def stored_bytes():
        return sum(path.stat().st_size for path in tmp_path.glob("thetabound.sqlite*"))

    comments = b"".join(b"# " + os.urandom(500).hex().encode() + b"\n" for _ in range(3000))
    with Service(tmp_path, retention_days=3 / 86400) as service:
        job_id = service.submit(PENTAGON + comments)
        assert stored_bytes() > len(comments)
        eventually(lambda: service.http.get(f"/v1/jobs/{job_id}").status_code == 404)
        eventually(lambda: stored_bytes() < len(comments) / 3)
