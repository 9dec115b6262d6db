import pytest

from tests.services import Postgres, Service
from tests.support import missing


@pytest.fixture(scope="session")
def postgres():
    if not Postgres.programs():
        missing("Postgres is not installed")
    with Postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", pytest.param("postgres", marks=pytest.mark.slow)])
def database(request):
    """The settings that choose an empty database."""
    if request.param == "sqlite":
        return {}
    return {"database_url": request.getfixturevalue("postgres").new_database()}


@pytest.fixture(scope="session")
def sqlite_service(tmp_path_factory):
    """One worker and the default settings. A test leaves no job of its own unfinished."""
    with Service(tmp_path_factory.mktemp("service")) as running:
        yield running
        assert "Traceback" not in running.log, running.log


@pytest.fixture(scope="session")
def postgres_service(postgres, tmp_path_factory):
    with Service(tmp_path_factory.mktemp("service"), database_url=postgres.new_database()) as running:
        yield running
        assert "Traceback" not in running.log, running.log


@pytest.fixture(params=["sqlite", pytest.param("postgres", marks=pytest.mark.slow)])
def service(request):
    """The shared service on each database."""
    return request.getfixturevalue(f"{request.param}_service")
