"""Platforms that several files of tests share, as each takes seconds to start."""

import pytest
import redis

from tests.processes import PATIENCE_S, Platform, Services
from tests.services.workloads import POISONED, TOKENS


@pytest.fixture(scope="session")
def platform(tmp_path_factory):
    """`comoga up`, open to all."""
    with Platform(tmp_path_factory.mktemp("platform"), log_level="debug") as running:
        yield running


@pytest.fixture
def client(platform):
    with platform.client() as connected:
        yield connected
        for job in connected.jobs(states=["queued", "running"]):
            connected.delete(job)


@pytest.fixture(scope="session")
def locked_platform(tmp_path_factory):
    """`comoga up` with one worker, and named tokens."""
    folder = tmp_path_factory.mktemp("locked")
    (folder / "tokens.toml").write_text(TOKENS)
    access = {"token": "sesame", "metrics_token": "scraper", "tokens_file": folder / "tokens.toml"}
    with Platform(folder, workers=1, **access) as running:
        yield running


@pytest.fixture(scope="session")
def separate_services(tmp_path_factory):
    """Each part by itself, to be disturbed. The URL has a query, and its user only `comoga:` keys."""
    with Services(tmp_path_factory.mktemp("faults"), evaluators=2, lease=2) as started:
        url = f"redis://limited:hush@127.0.0.1:{started.redis_port}/2?socket_timeout=30"
        started.settings["redis_url"] = url
        started.store = started.redis("--user", "limited", "on", ">hush", "~comoga:*", "&comoga:*", "+@all")
        started.front = started.gateway()
        started.solver = started.evaluator(module=POISONED)
        started.workers = [started.worker(POISONED), started.worker(POISONED)]
        started.wait_until_ready()
        yield started


@pytest.fixture
def separate_client(separate_services):
    with separate_services.client(patience=PATIENCE_S) as connected:
        yield connected
        for job in connected.jobs():
            connected.delete(job)


@pytest.fixture
def store(separate_services):
    with redis.Redis("127.0.0.1", separate_services.redis_port, db=2) as connected:
        yield connected
        connected.config_set("maxmemory", 0)
