"""The Compose file's services and Prometheus, running."""

import json
import math
import re
import signal
from urllib.parse import urlencode

import pytest
import redis

import comoga
from tests.deploy.queries import alert_queries, dashboard_queries, scaling_query
from tests.deploy.stack import SERVICES, Stack
from tests.deploy.tools import SECRETS
from tests.processes import PATIENCE_S, fetch, until
from tests.services.workloads import ESTATE, QUICK, outcome, untimed

pytestmark = pytest.mark.slow
TOKEN = SECRETS["COMOGA_TOKEN"]


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("compose")) as started:
        started.start_valkey()
        started.start_prometheus()
        until(lambda: started.is_healthy("valkey"), "Valkey")
        for name in SERVICES:
            started.start_service(name)
        for name in SERVICES:
            started.processes[name].wait_for("^ready$")
            until(lambda name=name: started.is_healthy(name), f"the {name}'s health check")
        started.processes["prometheus"].wait_for("ready to receive web requests")
        yield started


@pytest.fixture
def client(stack):
    with comoga.Client(stack.published("gateway")[50051], token=TOKEN, patience=PATIENCE_S) as connected:
        yield connected


def ask(stack, path, **parameters):
    status, text = fetch(
        f"http://{stack.published('prometheus')[9090]}/api/v1/{path}?{urlencode(parameters)}"
    )
    assert status == 200, f"{parameters}: {text}"
    return json.loads(text)["data"]


def series(stack, query):
    """The labels of each series in the answer that has a number."""
    return [
        s["metric"] for s in ask(stack, "query", query=query)["result"] if math.isfinite(float(s["value"][1]))
    ]


def until_answered(stack, client, wanted):
    """Uses the platform, well and badly, until each query gives series that have its labels."""
    missing = dict(wanted)

    def is_done():
        client.wait(client.submit(ESTATE, **QUICK), timeout=PATIENCE_S)
        with pytest.raises(comoga.InputError):
            client.get("0" * 32)
        assert fetch(f"http://{stack.published('gateway')[8080]}/v1/jobs")[0] == 401
        for query, labels in list(missing.items()):
            if (found := series(stack, query)) and all(labels <= each.keys() for each in found):
                del missing[query]
        return not missing

    until(is_done, missing, PATIENCE_S / 2)


def test_a_job_gives_the_library_s_result(stack, client):
    assert outcome(client, client.submit(ESTATE, **QUICK)) == untimed(comoga.size(ESTATE, **QUICK))
    assert fetch(f"http://{stack.published('gateway')[8080]}/v1/jobs", TOKEN)[0] == 200


def test_every_service_asks_for_its_secret(stack):
    for name, port in (("gateway", 8080), ("evaluator", 9151), ("optimizer", 9152)):
        assert fetch(f"http://{stack.address(name, port)}/metrics")[0] == 401
    with (
        redis.from_url(f"redis://{stack.address('valkey', 6379)}") as store,
        pytest.raises(redis.AuthenticationError),
    ):
        store.ping()


def test_every_panel_and_the_workers_scaler_get_figures(stack, client):
    labels = {
        query: set(re.findall(r"\{\{(\w+)\}\}", legend)) for query, legend in dashboard_queries().items()
    }
    until_answered(stack, client, labels | {scaling_query(): set()})
    assert len(series(stack, scaling_query())) == 1, "KEDA takes exactly one"


def test_every_alert_reads_real_series_and_is_quiet(stack, client):
    """A misspelt name is quiet too, so each metric is also asked for, with the labels that are matched on."""
    selectors = re.findall(r"\b(comoga_\w+|up\b)(\{.*?\})?", "\n".join(alert_queries().values()))
    wanted = {}
    for name, matchers in selectors:
        wanted.setdefault(name, set()).update(re.findall(r"(\w+)[=!]", matchers))
    until_answered(stack, client, wanted)
    # On a busy machine, calls may really be slow.
    quiet = [query for name, query in alert_queries().items() if name != "ComogaGatewaySlow"]
    until(lambda: not any(series(stack, query) for query in quiet), "every alert to be quiet")

    def evaluated():
        rules = (rule for group in ask(stack, "rules")["groups"] for rule in group["rules"])
        return {rule["name"] for rule in rules if rule["health"] == "ok"}

    until(lambda: evaluated() == alert_queries().keys(), "Prometheus to evaluate every rule")


def test_a_killed_store_raises_its_alert_and_comes_back_with_its_jobs(stack, client):
    """It dies in the middle of the only worker's turn, which a frozen evaluator holds open."""
    evaluator = stack.processes["evaluator"].popen
    evaluator.send_signal(signal.SIGSTOP)
    job = client.submit(ESTATE, **QUICK)
    stack.processes["valkey"].kill()
    evaluator.send_signal(signal.SIGCONT)
    until(lambda: series(stack, 'ALERTS{alertname="ComogaStoreDown"}'), "the alert")
    assert not stack.is_healthy("gateway")
    stack.start_valkey()
    assert client.wait(job, timeout=PATIENCE_S).state == "succeeded"
