"""JobService and the Python client, against `comoga up`."""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import get_args

import grpc
import pytest
from google.rpc import error_details_pb2
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase
from grpc_status import rpc_status

import comoga
from comoga.platform.rpc import codec
from comoga.platform.rpc.link import Credentials, open_channel
from comoga.search.options import Method
from comoga.v1 import jobs_pb2, jobs_pb2_grpc
from tests.processes import PATIENCE_S, environment, fetch, metric, until
from tests.services.workloads import (
    ENDLESS,
    ESTATE,
    EXAMPLES,
    LONG,
    QUICK,
    TOWN,
    outcome,
    under_way,
    undisturbed,
    untimed,
)

pytestmark = pytest.mark.slow
ROOT = EXAMPLES.parent


@pytest.fixture
def channel(platform):
    with open_channel(platform.server, Credentials()) as opened:
        yield opened


def refusal_of(call, request):
    with pytest.raises(grpc.RpcError) as failure:
        call(request, timeout=PATIENCE_S)
    assert failure.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    details = error_details_pb2.BadRequest()
    assert rpc_status.from_call(failure.value).details[0].Unpack(details)
    return details.field_violations


@pytest.mark.parametrize("method", get_args(Method))
@pytest.mark.parametrize("example", ["estate-25", "reinforcement"])
def test_every_method_gives_what_it_gives_locally(client, method, example):
    problem = comoga.load(EXAMPLES / f"{example}.json")
    options = {"method": method, "seed": 3, "max_evaluations": 6000}
    assert outcome(client, client.submit(problem, **options)) == untimed(comoga.size(problem, **options))


def test_a_search_that_solves_its_large_batches_in_the_worker_gives_the_same_design(platform, client):
    (evaluator,) = platform.metrics_addresses("evaluator")
    before = metric(evaluator, "comoga_evaluations_total")
    result = outcome(client, client.submit(TOWN, max_evaluations=4000))
    assert result == untimed(comoga.size(TOWN, max_evaluations=4000))
    assert 0 < metric(evaluator, "comoga_evaluations_total") - before < result["evaluations"]


def test_watching_follows_a_job_to_its_end(client):
    job = client.submit(TOWN, **LONG)
    updates = list(client.watch(job, timeout=PATIENCE_S))
    evaluations, last = [update.progress.evaluations for update in updates], updates[-1]
    assert evaluations == sorted(evaluations)
    assert 0 < evaluations[-2] <= evaluations[-1] == LONG["max_evaluations"]
    assert (last.state, last.result) == ("succeeded", None)
    assert 0 <= last.progress.feasible_share <= 1
    assert 0 <= last.progress.p_cost <= 1
    assert last.create_time <= last.start_time <= last.end_time
    assert outcome(client, job) == undisturbed()
    assert list(client.watch(job)) == [last]


def test_a_cancelled_job_keeps_its_best_design(client):
    job = client.submit(ESTATE, **ENDLESS)
    best = next(u.progress.best_cost for u in client.watch(job, timeout=PATIENCE_S) if u.progress.best_cost)
    assert client.cancel(job).cancel_requested
    ended = client.wait(job, timeout=PATIENCE_S)
    assert (ended.state, ended.result.stopped_by, ended.feasible) == ("cancelled", "cancelled", True)
    assert ended.result.cost <= best
    assert comoga.check(ESTATE, ended.result.sizes).feasible
    assert client.cancel(job).end_time == ended.end_time


def test_a_search_without_a_feasible_design_has_succeeded(client):
    document = ESTATE.to_dict()
    document["nodes"][-1]["demand"] = 1e6
    job = client.wait(client.submit(comoga.load(document), **QUICK), timeout=PATIENCE_S)
    assert (job.state, job.feasible, job.progress.best_cost) == ("succeeded", False, None)
    assert job.result.violations


def test_a_time_limit_ends_a_job(client):
    result = client.result(client.submit(TOWN, **ENDLESS, time_limit=0.5), timeout=PATIENCE_S)
    assert result.stopped_by == "time_limit"
    assert result.seconds >= 0.5


def test_a_small_job_does_not_wait_for_large_ones_that_hold_every_place(client):
    large = [client.submit(TOWN, **ENDLESS, seed=seed) for seed in range(4)]
    assert client.wait(client.submit(ESTATE, **QUICK), timeout=PATIENCE_S).state == "succeeded"
    assert [client.get(job).state for job in large] == ["running"] * 4


def test_the_islands_of_one_job_spread_over_the_workers(platform, client):
    def has_spread():
        job = under_way(client, **ENDLESS)
        client.delete(job)
        taken = platform.records("piece taken", job_id=job.id, epoch=1)
        return len({entry["pid"] for entry in taken if entry["island"] is not None}) == 2

    until(has_spread, "two workers to share an epoch")


def test_one_request_id_makes_one_job_even_at_once(client):
    with ThreadPoolExecutor(6) as pool:
        ids = set(pool.map(lambda _: client.submit(ESTATE, **QUICK, request_id="once").id, range(6)))
    assert len(ids) == 1
    with pytest.raises(comoga.InputError, match="other options"):
        client.submit(ESTATE, **QUICK, seed=1, request_id="once")


def test_jobs_are_listed_by_page_and_filter_and_deleted(client, channel):
    named = ESTATE.model_copy(update={"name": "Listed <b>"})
    ids = [client.wait(client.submit(named, **QUICK), timeout=PATIENCE_S).id for _ in range(3)][::-1]
    stub = jobs_pb2_grpc.JobServiceStub(channel)
    request = jobs_pb2.ListJobsRequest(page_size=2, name_contains="listed")
    first = stub.ListJobs(request)
    request.page_token = first.next_page_token
    assert [job.id for job in (*first.jobs, *stub.ListJobs(request).jobs)] == ids
    assert not first.jobs[0].HasField("result")
    assert not list(client.jobs(states=["failed"], name_contains="listed"))
    assert client.problem(ids[0]) == named
    client.delete(ids[0])
    assert [job.id for job in client.jobs(states=["succeeded"], name_contains="listed")] == ids[1:]
    for call in (client.get, client.wait, client.cancel, client.delete):
        with pytest.raises(comoga.InputError, match="there is no job"):
            call(ids[0])
    assert refusal_of(stub.ListJobs, jobs_pb2.ListJobsRequest(page_token="x"))[0].field == "page_token"
    assert refusal_of(stub.ListJobs, jobs_pb2.ListJobsRequest(states=[99]))[0].field == "states"


def test_bad_input_is_refused_with_each_faulty_field_and_nothing_is_queued(client, channel):
    request = jobs_pb2.CreateJobRequest(problem=codec.problem_message(ESTATE), options={"method": "anneal"})
    request.problem.pipes[3].to = "nowhere"
    request.problem.pipes[5].length = float("nan")
    request.problem.limits.ClearField("min_pressure")
    before = list(client.jobs())
    faults = {
        f.field: f.description for f in refusal_of(jobs_pb2_grpc.JobServiceStub(channel).CreateJob, request)
    }
    fields = {
        "options.method",
        "problem.pipes[3].to",
        "problem.pipes[5].length",
        "problem.limits.min_pressure",
    }
    assert set(faults) == fields
    assert '"nowhere"' in faults["problem.pipes[3].to"]
    assert list(client.jobs()) == before


def test_more_faults_than_a_trailer_holds_are_counted(channel):
    request = jobs_pb2.CreateJobRequest(problem=codec.problem_message(TOWN))
    for pipe in request.problem.pipes:
        pipe.id, pipe.length = "管" * 100 + pipe.id, -1
    *told, rest = refusal_of(jobs_pb2_grpc.JobServiceStub(channel).CreateJob, request)
    assert rest.description == f"... and {len(TOWN.pipes) - len(told)} more"


def test_a_design_is_checked_as_it_is_locally(client):
    sizes = comoga.size(ESTATE, **QUICK).sizes
    assert client.check(ESTATE, sizes) == comoga.check(ESTATE, sizes)
    with pytest.raises(comoga.InputError, match="has no size") as refusal:
        client.check(ESTATE, dict(list(sizes.items())[1:]))
    assert refusal.value.faults[0].path == ("sizes", ESTATE.pipes[0].id)


def test_health_and_reflection(platform, channel):
    request = health_pb2.HealthCheckRequest(service="comoga.v1.JobService")
    assert health_pb2_grpc.HealthStub(channel).Check(request).status == health_pb2.HealthCheckResponse.SERVING
    assert "comoga.v1.JobService" in ProtoReflectionDescriptorDatabase(channel).get_services()
    for service in ("gateway", "evaluator", "optimizer"):
        for address in platform.metrics_addresses(service):
            assert fetch(f"http://{address}/healthz")[0] == fetch(f"http://{address}/readyz")[0] == 200


def test_metrics_and_logs_tell_of_a_job(platform, client):
    def total(service, name, **labels):
        return sum(metric(address, name, **labels) for address in platform.metrics_addresses(service))

    measures = [
        ("gateway", "comoga_jobs", {"state": "succeeded"}),
        ("gateway", "comoga_jobs_ended_total", {"state": "succeeded"}),
        ("gateway", "comoga_rpcs_total", {"method": "CreateJob", "status": "OK"}),
        ("optimizer", "comoga_queue_wait_seconds_count", {}),
        ("optimizer", "comoga_job_duration_seconds_count", {}),
    ]
    before = [total(service, name, **labels) for service, name, labels in measures]
    evaluations = total("evaluator", "comoga_evaluations_total")
    job = client.wait(client.submit(ESTATE, **QUICK), timeout=PATIENCE_S)
    until(lambda: platform.records("job ended", job_id=job.id), "the job's last log entry")
    assert [total(service, name, **labels) for service, name, labels in measures] == [n + 1 for n in before]
    assert total("evaluator", "comoga_evaluations_total") >= evaluations + job.result.evaluations
    assert total("gateway", "comoga_workers") == 2
    assert {entry["service"] for entry in platform.records(job_id=job.id)} == {"gateway", "optimizer"}


def test_the_manual_has_every_metric_and_no_other(platform):
    served = set()
    for service in ("gateway", "evaluator", "optimizer"):
        text = fetch(f"http://{platform.metrics_addresses(service)[0]}/metrics")[1]
        served |= set(re.findall(r"^# TYPE (comoga_\w+)", text, re.MULTILINE))
    assert served == set(
        re.findall(r"`(comoga_\w+)", (ROOT / "docs/how-to/operations.md").read_text("utf-8"))
    )


def test_the_integration_example_runs_on_generated_stubs_alone(platform, tmp_path):
    page = (ROOT / "docs/how-to/integration.md").read_text(encoding="utf-8")
    generate = re.search(r"^python (-m grpc_tools.protoc .*)$", page, re.MULTILINE)[1]
    (tmp_path / "protos").symlink_to(ROOT / "protos")
    subprocess.run(f'"{sys.executable}" {generate}', shell=True, cwd=tmp_path, check=True)
    (tmp_path / "comoga" / "__init__.py").touch()  # so that the installed package cannot be imported
    (tmp_path / "example.py").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    run = subprocess.run(
        [sys.executable, "example.py"],
        cwd=tmp_path,
        env=environment(server=platform.server),
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    assert run.stdout.endswith(re.search(r"```text\n(.*?)```", page, re.DOTALL)[1])
