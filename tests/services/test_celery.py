"""Celery's own tools tell the truth: `inspect`, Flower, and the length of the queue."""

import json
import signal
import subprocess
import sys

import pytest
from kombu import Queue

from comoga.platform.jobs.address import StoreAddress
from comoga.platform.jobs.queue import QUEUES, TASK, celery_app
from tests.processes import Process, Services, environment, fetch, free_port, metric, until
from tests.services.workloads import ESTATE, QUICK, TOWN

pytestmark = pytest.mark.slow
CELERY = [sys.executable, "-m", "celery", "-A", "comoga_optimizer"]


@pytest.fixture(scope="module")
def services(tmp_path_factory):
    with Services(tmp_path_factory.mktemp("celery"), lease=600) as started:
        started.redis()
        started.gateway()
        started.solver, started.the_worker = started.evaluator(), started.worker()
        port = free_port()
        command = [*CELERY, "flower", "--address=127.0.0.1", f"--port={port}"]
        flower = Process(command, started.folder / "flower.log", redis_url=started.settings["redis_url"])
        started.flower = f"http://127.0.0.1:{port}/api"
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("FLOWER_UNAUTHENTICATED_API", "1")
            flower.start()
        try:
            started.wait_until_ready()
            until(lambda: flower_says(started, "workers?refresh=1"), "Flower to find the worker")
            yield started
        finally:
            flower.kill()


@pytest.fixture
def client(services):
    with services.client() as connected:
        yield connected
        for job in connected.jobs():
            connected.delete(job)


def flower_says(services, path):
    status, text = fetch(f"{services.flower}/{path}")
    return json.loads(text) if status == 200 else None


def celery(services, *arguments):
    settings = environment(redis_url=services.settings["redis_url"])
    return subprocess.run([*CELERY, *arguments], env=settings, capture_output=True, text=True)


def test_every_measure_of_the_queue_is_the_number_of_pieces_due_and_inspect_names_the_one_in_hand(
    services, client
):
    app = celery_app(StoreAddress.parse(services.settings["redis_url"]))
    job = client.submit(TOWN, time_limit=3600, parameters={"islands": 6, "prove": 0})
    until(lambda: metric(services.http_address, "comoga_queue_depth") > 1, "the islands to be sent")
    services.solver.popen.send_signal(signal.SIGSTOP)  # which holds the worker at the piece that it has
    try:
        inspected = celery(services, "inspect", "active", "--json", "--timeout", "2")
        ((task,),) = json.loads(inspected.stdout).values()
        assert (task["name"], task["kwargs"]["job"]) == (TASK, job.id)
        assert set(task["kwargs"]) == {"job", "epoch", "island"}
        assert list(app.control.inspect(limit=1, timeout=30).reserved().values()) == [[]]
        with app.connection_for_read() as broker:
            length = sum(Queue(name)(broker.default_channel).queue_declare().message_count for name in QUEUES)
            stored = broker.default_channel.client.hlen(f"round:{job.id}")
        assert 0 < length <= 7 <= stored
        assert metric(services.http_address, "comoga_queue_depth") == length
        assert (
            sum(queue["messages"] for queue in flower_says(services, "queues/length")["active_queues"])
            == length
        )
    finally:
        services.solver.popen.send_signal(signal.SIGCONT)
    client.delete(job)
    assert metric(services.http_address, "comoga_queue_depth") == 0


def test_flower_shows_each_piece_of_a_job(services, client):
    def pieces():
        job = client.wait(client.submit(ESTATE, **QUICK))
        until(lambda: not metric(services.http_address, "comoga_pieces_running"), "the last piece")
        return lambda: {
            name.split("-", 1)[1].rsplit("-", 1)[0]: task["result"]
            for name, task in flower_says(services, "tasks?state=SUCCESS").items()
            if name.startswith(job.id)
        }

    until(lambda: pieces() and flower_says(services, "tasks"), "Flower to turn the events on")
    seen = pieces()
    until(lambda: "'finished'" in seen().values(), "the job's last piece")
    assert {"0-close": "'stored'", "1-0": "'stored'", "1-1": "'stored'"}.items() <= seen().items()


def test_a_worker_is_started_only_by_its_own_command(services):
    refused = celery(services, "worker")
    assert (refused.returncode, "comoga-optimizer" in refused.stderr) == (1, True)
