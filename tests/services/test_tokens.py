"""Named tokens: scopes, owners, quotas, and whose job starts next."""

from contextlib import ExitStack

import pytest

import comoga
from comoga.platform.rpc.errors import ForbiddenError
from tests.processes import PATIENCE_S, fetch, until
from tests.services.web.calls import Api
from tests.services.workloads import ENDLESS, ESTATE, QUICK

pytestmark = pytest.mark.slow
BATCH = {"batch": "spring"}


@pytest.fixture
def clients(locked_platform):
    tokens = {name: f"{name}-secret" for name in ("north", "screen", "south", "auditor")} | {
        "admin": "sesame"
    }
    with ExitStack() as stack:
        made = {
            name: stack.enter_context(locked_platform.client(token=token)) for name, token in tokens.items()
        }
        for job in made["admin"].jobs():
            made["admin"].delete(job)
        yield made
        for job in made["admin"].jobs():
            made["admin"].delete(job)


def test_a_client_sees_and_changes_only_its_own_jobs(locked_platform, clients):
    north, south = clients["north"], clients["south"]
    ours = north.wait(north.submit(ESTATE, **QUICK, request_id="1", labels=BATCH), timeout=PATIENCE_S)
    theirs = south.submit(ESTATE, **ENDLESS, request_id="1", labels=BATCH)
    seen = {name: [job.owner for job in client.jobs()] for name, client in clients.items()}
    both = ["south", "north"]
    assert seen == {
        "north": ["north"],
        "screen": ["north"],
        "south": ["south"],
        "auditor": both,
        "admin": both,
    }
    for call in (
        south.get,
        south.problem,
        south.wait,
        south.cancel,
        south.delete,
        lambda j: south.file(j, "map.svg"),
    ):
        with pytest.raises(comoga.InputError, match="there is no job"):
            call(ours)
    stranger = Api(locked_platform, "south-secret")
    for part in ("", "/problem", "/events", "/report.html"):
        assert stranger.get(f"/v1/jobs/{ours.id}{part}").status == 404
    assert stranger.get("/v1/jobs?owner=north").status == 403
    assert north.cancel_batch(BATCH) == []
    assert [job.id for job in north.watch_batch(BATCH)] == [ours.id]
    assert [job.id for job in clients["admin"].jobs(owner="south")] == [theirs.id]


def test_each_scope_allows_only_its_own_calls(locked_platform, clients):
    job = clients["north"].submit(ESTATE, **ENDLESS, labels=BATCH)
    for reader in (clients["screen"], clients["auditor"]):
        assert reader.get(job).id == job.id
        for call, argument in [
            (reader.submit, ESTATE),
            (reader.check, ESTATE),
            (reader.cancel, job),
            (reader.delete, job),
            (reader.cancel_batch, BATCH),
        ]:
            with pytest.raises(ForbiddenError, match="needs the scope submit"):
                call(argument)
    with locked_platform.client(token="scraper") as scraper, pytest.raises(ForbiddenError):
        scraper.get(job)
    assert Api(locked_platform, "scraper").call("DELETE", f"/v1/jobs/{job.id}").status == 403
    for service in ("gateway", "evaluator", "optimizer"):
        url = f"http://{locked_platform.metrics_addresses(service)[0]}/metrics"
        assert [fetch(url, token)[0] for token in ("scraper", "sesame", "north-secret")] == [200, 200, 403]


def test_a_token_has_a_quota_and_a_highest_priority(clients):
    north = clients["north"]
    with pytest.raises(comoga.InputError, match="max_priority of 5"):
        north.submit(ESTATE, priority=6)
    jobs = [north.submit(ESTATE, **ENDLESS) for _ in range(4)]
    with pytest.raises(comoga.ServiceError, match="north is at its quota of 4 jobs"):
        north.submit(ESTATE)
    north.delete(jobs[0])
    assert north.submit(ESTATE, priority=5).priority == 5


def test_another_client_and_a_higher_priority_pass_a_batch(clients):
    north, south = clients["north"], clients["south"]
    batch = [south.submit(ESTATE, **ENDLESS, time_limit=3600) for _ in range(4)]
    other, urgent = (
        north.submit(ESTATE, **ENDLESS, time_limit=3600),
        south.submit(ESTATE, **ENDLESS, time_limit=3600, priority=1),
    )
    until(lambda: north.get(other).state == south.get(urgent).state == "running", "both to start")
    assert [south.get(job).state for job in batch] == ["running", "running", "queued", "queued"]
