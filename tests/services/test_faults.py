"""Faults short of a plain kill, on services started one by one against the system's Redis."""

import signal

import pytest

import comoga
from tests.processes import PATIENCE_S, metric, until
from tests.services.workloads import (
    ENDLESS,
    ESTATE,
    LONG,
    QUICK,
    TOWN,
    outcome,
    under_way,
    undisturbed,
)

pytestmark = pytest.mark.slow
EXPRESS = "comoga:express"


@pytest.fixture
def services(separate_services):
    return separate_services


@pytest.fixture
def client(separate_client):
    return separate_client


def send(number, *processes):
    for process in processes:
        process.popen.send_signal(number)


def freeze_the_holder(services):
    """Stops the workers at a moment when one of them holds a lease."""
    while True:
        send(signal.SIGSTOP, *services.workers)
        if metric(services.http_address, "comoga_pieces_running"):
            return
        send(signal.SIGCONT, *services.workers)


def pieces(services, outcome):
    return sum(metric(w.metrics_address, "comoga_pieces_total", outcome=outcome) for w in services.workers)


def test_a_frozen_worker_wakes_after_its_epoch_was_taken_over(services, client):
    job, dropped = under_way(client), pieces(services, "superseded")
    freeze_the_holder(services)
    heir = services.worker()
    reached = client.get(job).progress.evaluations
    until(lambda: client.get(job).progress.evaluations > reached, "the epoch to be taken over")
    send(signal.SIGCONT, *services.workers)
    until(lambda: pieces(services, "superseded") > dropped, "the stale piece to be dropped")
    assert outcome(client, job) == undisturbed()
    assert heir.stop() == 0


def test_tasks_delivered_twice_or_not_understood_change_nothing(services, client, store):
    send(signal.SIGSTOP, *services.workers)
    job = client.submit(TOWN, **LONG)
    until(lambda: client.submit(ESTATE, **QUICK) and store.llen(EXPRESS), "a task to wait in the queue")
    task = store.lindex(EXPRESS, 0)
    pickled = task.replace(b"application/json", b"application/x-python-serialize")
    store.lpush(EXPRESS, pickled)
    send(signal.SIGCONT, *services.workers)
    for _ in client.watch(job, timeout=PATIENCE_S):
        store.lpush(EXPRESS, task, task, task)
    assert outcome(client, job) == undisturbed()
    assert any("Refusing to deserialize" in worker.output() for worker in services.workers)


def test_a_task_that_the_broker_lost_is_replaced(services, client, store):
    send(signal.SIGSTOP, *services.workers)
    until(lambda: not store.info("clients")["blocked_clients"], "the workers' waits to lapse")
    job = client.submit(TOWN, **LONG)
    assert store.delete(EXPRESS) == 1
    send(signal.SIGCONT, *services.workers)
    assert outcome(client, job) == undisturbed()


def test_waiting_for_a_worker_does_not_count_against_a_time_limit(services, client):
    send(signal.SIGSTOP, *services.workers)
    job, never_started = client.submit(TOWN, **ENDLESS, time_limit=1), client.submit(ESTATE)
    assert client.cancel(never_started).state == "cancelled"
    until(lambda: metric(services.http_address, "comoga_queue_oldest_seconds") > 1.5, "the limit to pass")
    assert metric(services.http_address, "comoga_queue_depth") == 1
    send(signal.SIGCONT, *services.workers)
    ended = client.wait(job, timeout=PATIENCE_S)
    assert 1 <= ended.result.seconds <= (ended.end_time - ended.start_time).total_seconds()
    with pytest.raises(comoga.ServiceError, match="before it started"):
        client.result(never_started)


def test_an_evaluator_added_in_mid_job_takes_load_and_one_that_drains_costs_no_attempt(services, client):
    retries = metric(services.http_address, "comoga_retries_total")
    busy, added = under_way(client, **ENDLESS), services.evaluator(1)
    services.wait_until_ready()
    job = client.submit(TOWN, **LONG)
    until(lambda: metric(added.metrics_address, "comoga_cache_networks"), "its empty cache to be filled")
    until(lambda: metric(added.metrics_address, "comoga_evaluations_total") > 10_000, "it to take load")
    assert added.stop() == 0
    client.delete(busy)
    assert outcome(client, job) == undisturbed()
    assert metric(services.http_address, "comoga_retries_total") == retries


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("kills workers", "its worker died or stopped answering"),
        ("kills evaluators", "cannot reach the evaluator"),
        ("raises in workers", "MemoryError: no room"),
        ("raises in evaluators", "the evaluator at .*: the server failed"),
    ],
)
def test_a_poison_job_fails_with_the_reason_and_harms_no_other(services, client, name, reason):
    poison = client.submit(ESTATE.model_copy(update={"name": name}), method="heuristic")
    innocent = client.submit(TOWN, **LONG)

    def has_ended():
        for process in (*services.workers, services.solver):
            if process.popen.poll() is not None:
                process.start()
        return client.get(poison).ended

    until(has_ended, "the poison job to end")
    with pytest.raises(comoga.ServiceError, match=f"failed: gave up after 4 attempts .* {reason}"):
        client.result(poison)
    assert outcome(client, innocent) == undisturbed()
    services.wait_until_ready()
