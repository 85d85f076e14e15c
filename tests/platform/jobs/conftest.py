import pytest

from comoga.platform.jobs.database import Database
from tests.processes import Services


@pytest.fixture(scope="session")
def _redis_url(tmp_path_factory):
    with Services(tmp_path_factory.mktemp("redis")) as services:
        services.redis("--appendonly", "no")
        yield services.settings["redis_url"]


@pytest.fixture
def database(_redis_url):
    database = Database(_redis_url)
    with database.connection() as client:
        client.flushall()
    return database
