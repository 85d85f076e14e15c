import pytest

from comoga.platform.jobs.address import StoreAddress
from comoga.platform.jobs.database import Database
from tests.platform.jobs.bench import Bench
from tests.processes import Services


@pytest.fixture(scope="session")
def _redis_url(tmp_path_factory):
    with Services(tmp_path_factory.mktemp("redis")) as services:
        services.redis("--appendonly", "no")
        yield services.settings["redis_url"]


@pytest.fixture
def bench(_redis_url):
    made = Bench(Database(StoreAddress.parse(_redis_url)))
    made.redis.config_set("maxmemory", 0)
    made.redis.flushall()
    return made
