"""The token, TLS on every link, the limits, and callers that misbehave."""

from urllib.parse import urlsplit

import grpc
import pytest
import redis
from grpc_health.v1 import health_pb2, health_pb2_grpc

import comoga
from comoga.platform.rpc.link import Credentials, open_channel
from comoga.v1 import evaluator_pb2, jobs_pb2, jobs_pb2_grpc
from tests.processes import PATIENCE_S, REDIS_SERVER, Services, certificate, fetch, free_port, until
from tests.services.workloads import ENDLESS, ESTATE, QUICK, TOWN, outcome, untimed

pytestmark = pytest.mark.slow
TOKEN, WATCHERS = "sesame", 40
BEARER = Credentials(TOKEN).metadata
METHODS = [
    f"/{service.full_name}/{method.name}"
    for module in (jobs_pb2, evaluator_pb2)
    for service in module.DESCRIPTOR.services_by_name.values()
    for method in service.methods
]


@pytest.fixture(scope="module")
def services(tmp_path_factory):
    """The embedded Valkey has no TLS, so the link to the store has it only on Debian's redis-server."""
    folder, port = tmp_path_factory.mktemp("guards"), free_port()
    access = {"token": TOKEN, **certificate(folder)}
    limits = {"max_message_mb": 1, "max_queue": 2, "max_evaluations": 10**6, "max_watchers": WATCHERS}
    url = f"{'rediss' if REDIS_SERVER else 'redis'}://:hush@127.0.0.1:{port}/1"
    tls = ["--port", 0, "--tls-port", port, "--tls-auth-clients", "no"]
    tls += ["--tls-cert-file", access["tls_cert"], "--tls-key-file", access["tls_key"]]
    with Services(folder, redis_url=url, **access, **limits) as started:
        started.redis("--requirepass", "hush", *(tls if REDIS_SERVER else ["--port", port]))
        started.parts = [
            started.gateway(max_time_limit=3600),
            started.evaluator(),
            started.worker(max_time_limit=2),
        ]
        started.wait_until_ready()
        yield started


@pytest.fixture
def client(services):
    with services.client() as connected:
        yield connected
        for job in connected.jobs():
            connected.delete(job)


def channel_to(services, method="JobService"):
    address = services.settings["evaluators"] if "Evaluator" in method else services.server
    return open_channel(address, Credentials(tls=True, tls_ca=services.settings["tls_ca"]))


def failure_of(services, method, payload, metadata):
    with channel_to(services, method) as channel, pytest.raises(grpc.RpcError) as failure:
        list(channel.unary_stream(method)(payload, metadata=metadata, timeout=PATIENCE_S))
    return failure.value


@pytest.mark.skipif(not REDIS_SERVER, reason="needs Debian's redis-server: the embedded Valkey has no TLS")
def test_the_store_is_reached_by_tls_only(services, client):
    address = urlsplit(services.settings["redis_url"])
    with pytest.raises(redis.ConnectionError):
        redis.Redis(address.hostname, address.port, password="hush", retry=None).ping()
    assert client.get(client.submit(ESTATE, **QUICK).id)


def test_a_job_runs_with_the_token_and_tls_on_every_link(services, client):
    assert outcome(client, client.submit(ESTATE, **QUICK)) == untimed(comoga.size(ESTATE, **QUICK))
    assert not any(secret in part.output() for part in services.parts for secret in (TOKEN, "hush"))


def test_a_worker_with_a_wrong_token_takes_no_work_and_fails_no_job(services, client):
    stranger = services.worker(token="wrong")
    stranger.wait_for("^ready$")
    until(
        lambda: (
            client.result(client.submit(ESTATE, **QUICK)) and stranger.records("waiting: the token is wrong")
        ),
        "it to wait",
    )
    assert stranger.stop() == 0
    assert not stranger.records("job started")


def test_a_client_without_tls_or_trust_is_told_so(services, monkeypatch):
    with (
        comoga.Client(services.server, token=TOKEN) as plain,
        pytest.raises(comoga.ServiceError, match="needs TLS"),
    ):
        list(plain.jobs())
    monkeypatch.setenv("COMOGA_TLS", "1")
    with (
        comoga.Client(services.server, token=TOKEN) as wary,
        pytest.raises(comoga.ServiceError, match="not trusted"),
    ):
        list(wary.jobs())


@pytest.mark.parametrize(
    "method", [*METHODS, "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"]
)
def test_every_call_needs_the_token(services, method):
    for header in (None, "Bearer wrong", f"Bearer {TOKEN}x", "Bearer ", TOKEN, f"Basic {TOKEN}"):
        failure = failure_of(services, method, b"", [("authorization", header)] if header else [])
        assert failure.code() == grpc.StatusCode.UNAUTHENTICATED


@pytest.mark.parametrize("method", METHODS)
def test_a_malformed_or_oversized_message_is_refused(services, method):
    malformed = failure_of(services, method, b"\x0a\xff\xff\xff", BEARER)
    assert (malformed.code(), "malformed" in malformed.details()) == (grpc.StatusCode.INVALID_ARGUMENT, True)
    oversized = failure_of(services, method, bytes(2 << 20), BEARER)
    assert (oversized.code(), "1048576" in oversized.details()) == (grpc.StatusCode.RESOURCE_EXHAUSTED, True)


def test_probes_are_open_and_metrics_are_not(services):
    authority = services.settings["tls_ca"]
    for part in services.parts:
        url = f"https://{part.metrics_address}"
        assert fetch(f"http://{part.metrics_address}/healthz")[0] is None
        assert (
            fetch(f"{url}/healthz", None, authority)[0] == fetch(f"{url}/readyz", None, authority)[0] == 200
        )
        assert [fetch(f"{url}/metrics", token, authority)[0] for token in (None, "wrong", TOKEN)] == [
            401,
            401,
            200,
        ]
    for service in ("JobService", "EvaluatorService"):
        with channel_to(services, service) as channel:
            answer = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest())
        assert answer.status == health_pb2.HealthCheckResponse.SERVING


def test_each_limit_is_named(client):
    with pytest.raises(
        comoga.InputError, match=r"(?s)3,600 \(COMOGA_MAX_TIME_LIMIT.*1,000,000 \(COMOGA_MAX_EVAL"
    ):
        client.submit(ESTATE, time_limit=3601, max_evaluations=10**6 + 1)
    wordy = [node.model_copy(update={"name": "x" * 5000}) for node in TOWN.nodes]
    with pytest.raises(comoga.ServiceError, match=r"size limit.*1048576"):
        client.submit(TOWN.model_copy(update={"nodes": tuple(wordy)}))
    for _ in range(2):
        client.submit(TOWN, **ENDLESS, time_limit=3600)
    with pytest.raises(comoga.ServiceError, match="COMOGA_MAX_QUEUE"):
        client.submit(ESTATE)


def test_a_job_without_a_budget_is_stopped_at_the_limit(client):
    job = client.wait(client.submit(TOWN, **ENDLESS), timeout=PATIENCE_S)
    assert job.state == "cancelled"
    assert "the server's limit of 2 s" in job.result.warnings[-1]


def test_watchers_that_never_read_hold_up_no_one(services, client):
    def watchers():
        text = fetch(f"https://{services.http_address}/metrics", TOKEN, services.settings["tls_ca"])[1]
        return float(text.partition("\ncomoga_watchers ")[2].split()[0])

    job = client.submit(TOWN.model_copy(update={"name": "x" * 10_000}), **ENDLESS, time_limit=3600)
    # So small a window that the first message already finds it shut.
    options = [("grpc.http2.lookahead_bytes", 1), ("grpc.http2.bdp_probe", 0), ("grpc.enable_http_proxy", 0)]
    trust = grpc.ssl_channel_credentials(services.settings["tls_ca"].read_bytes())
    with grpc.secure_channel(services.server, trust, options) as channel:
        stub, request = jobs_pb2_grpc.JobServiceStub(channel), jobs_pb2.WatchJobRequest(id=job.id)
        deaf = [stub.WatchJob(request, metadata=BEARER) for _ in range(WATCHERS)]
        until(lambda: watchers() == WATCHERS, "the watchers to be served")
        one_more = failure_of(services, "/comoga.v1.JobService/WatchJob", request.SerializeToString(), BEARER)
        assert "COMOGA_MAX_WATCHERS" in one_more.details()
        assert client.wait(client.submit(ESTATE, **QUICK), timeout=PATIENCE_S).state == "succeeded"
        client.cancel(job)
        assert list(deaf[0])[-1].job.state == jobs_pb2.JOB_STATE_CANCELLED
    until(lambda: watchers() == 0, "the watchers to be let go")
    assert not services.parts[0].records(level="error")
