"""Labels, filters, and watching or cancelling many jobs at once."""

import json
from datetime import UTC, datetime
from urllib.parse import quote

import pytest

import comoga
from tests.processes import PATIENCE_S
from tests.services.web.calls import Api
from tests.services.workloads import ENDLESS, ESTATE, QUICK

pytestmark = pytest.mark.slow


def test_a_batch_is_watched_to_its_end_and_its_first_jobs_end_before_its_last_start(client):
    batch = {"batch": "watched"}
    ids = [client.submit(ESTATE, **ENDLESS, time_limit=0.2, labels=batch).id for _ in range(10)]
    client.submit(ESTATE, **ENDLESS, labels={"batch": "another"})
    last = {job.id: job for job in client.watch_batch(batch, timeout=PATIENCE_S)}
    assert {job.id: job.state for job in last.values()} == dict.fromkeys(ids, "succeeded")
    for job in last.values():
        assert sum(other.start_time <= job.start_time < other.end_time for other in last.values()) <= 4


def test_a_batch_is_cancelled_on_either_protocol_and_no_other_job_is(platform, client):
    first, second = (
        [client.submit(ESTATE, **ENDLESS, labels={"lot": lot}).id for _ in range(3)] for lot in "ab"
    )
    assert sorted(client.cancel_batch({"lot": "a"})) == sorted(first)
    assert not any(client.get(job).cancel_requested for job in second)
    api = Api(platform)
    for path in ("/v1/batch/cancel", "/v1/batch/cancel?label=", "/v1/batch/cancel?label=lot=b&dry_run=1"):
        assert api.call("POST", path).status == 400
    with pytest.raises(comoga.InputError, match="at least one"):
        client.cancel_batch({})
    assert sorted(api.call("POST", "/v1/batch/cancel?label=lot=b").json["ids"]) == sorted(second)
    lines = api.get("/v1/batch/events?label=lot=b").body.splitlines()
    last = {job["id"]: job["state"] for job in (json.loads(x[6:]) for x in lines if x.startswith(b"data: "))}
    assert last == dict.fromkeys(second, "cancelled")


def test_jobs_are_filtered_by_label_time_and_feasibility(platform, client):
    overloaded = ESTATE.to_dict()
    overloaded["nodes"][-1]["demand"] = 1e6
    labels = {"town": "Süd = 1"}
    good = client.wait(client.submit(ESTATE, method="heuristic", labels=labels), timeout=PATIENCE_S)
    between = datetime.now(UTC)
    bad = client.wait(client.submit(comoga.load(overloaded), **QUICK, labels=labels), timeout=PATIENCE_S)
    for wanted, jobs in [
        ({}, [bad, good]),
        ({"feasible": True}, [good]),
        ({"feasible": False}, [bad]),
        ({"created_after": between}, [bad]),
        ({"created_before": between}, [good]),
    ]:
        ids = [job.id for job in jobs]
        assert [job.id for job in client.jobs(labels=labels, **wanted)] == ids
        query = "".join(f"&{name}={quote(str(value))}" for name, value in wanted.items())
        listed = Api(platform).get(f"/v1/jobs?label={quote('town=Süd = 1')}{query}").json["jobs"]
        assert [(job["id"], job["labels"]) for job in listed] == [(job, labels) for job in ids]


@pytest.mark.parametrize(
    "handling",
    [{"labels": {"a b": "c"}}, {"labels": {"a": "\n"}}, {"priority": 101}, {"request_id": "\ud800"}],
)
def test_a_bad_label_priority_or_request_id_is_refused(platform, client, handling):
    with pytest.raises(comoga.InputError, match=next(iter(handling))):
        client.submit(ESTATE, **handling)
    refusal = Api(platform).post("/v1/jobs", problem=ESTATE.to_dict(), **handling)
    assert (refusal.status, refusal.json["faults"][0]["field"]) == (400, next(iter(handling)))
