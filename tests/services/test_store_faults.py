"""A job store that is full, damaged, frozen, read-only, restarted or of the release before."""

import resource
import signal
import time
from pathlib import Path

import psutil
import pytest

import comoga
from benchmarks.problems.networks import grid
from tests.platform.jobs.bench import restore
from tests.processes import PATIENCE_S, fetch, free_port, metric, until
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


@pytest.fixture
def services(separate_services):
    return separate_services


@pytest.fixture
def client(separate_client):
    return separate_client


def used_bytes(store):
    return store.info("memory")["used_memory"]


def signal_all(number, processes):
    for process in processes:
        process.popen.send_signal(number)
    if number == signal.SIGSTOP:  # a process may run on for a moment after the signal is sent
        stopping = [psutil.Process(process.popen.pid) for process in processes]
        until(lambda: all(one.status() == psutil.STATUS_STOPPED for one in stopping), "the processes to stop")


def test_a_small_store_ends_every_job_that_it_accepts(services, client, store):
    signal_all(signal.SIGSTOP, services.workers)
    room = 900_000  # ample, as scripts and clients' buffers also take memory, and come and go
    store.config_set("maxmemory", int((used_bytes(store) + room) / 0.8))
    jobs = []
    with pytest.raises(comoga.ServiceError, match="the job store is full, at 80%"):
        jobs.extend(client.submit(ESTATE, seed=seed, max_evaluations=1500) for seed in range(300))
    signal_all(signal.SIGCONT, services.workers)
    assert len(jobs) > 10
    assert {client.wait(job, timeout=PATIENCE_S).state for job in jobs} == {"succeeded"}


def test_a_full_store_refuses_new_jobs_but_reads_cancels_and_finishes(client, store):
    old = client.wait(client.submit(ESTATE, **QUICK, request_id="old"), timeout=PATIENCE_S)
    job, endless = client.submit(TOWN, **LONG), under_way(client, **ENDLESS)
    store.set("ballast", bytes(8 << 20))
    store.config_set("maxmemory", 8 << 20)
    for connection in store.client_list():  # so that the workers must connect again
        if connection["cmd"] == "brpop":
            store.client_kill_filter(_id=connection["id"])
    with pytest.raises(comoga.ServiceError, match="the job store is full"):
        client.submit(ESTATE, **QUICK)
    assert client.submit(ESTATE, **QUICK, request_id="old").id == old.id
    assert client.get(old) == old
    client.cancel(endless)
    assert client.result(endless, timeout=PATIENCE_S).stopped_by == "cancelled"
    assert outcome(client, job) == undisturbed()
    store.delete("ballast")


def test_a_job_too_large_for_the_store_fails_alone_and_at_once(services, client, store):
    store.config_set("maxmemory", used_bytes(store) + (5 << 20))
    large = client.submit(comoga.load(grid(3000, seed=1)), method="comoga", parameters={"population": 2000})
    small = client.submit(ESTATE, **QUICK)
    with pytest.raises(comoga.ServiceError, match=r"too large for the job store.*raise maxmemory"):
        client.result(large, timeout=PATIENCE_S)
    assert client.wait(small, timeout=PATIENCE_S).state == "succeeded"
    assert metric(services.http_address, "comoga_queue_depth") == 0


def test_a_lost_key_fails_its_own_job_loudly_or_is_worked_out_again(services, client, store):
    healed = under_way(client)
    store.delete(f"comoga:round:{healed.id}", "comoga:admitted")
    signal_all(signal.SIGSTOP, services.workers)
    broken = client.submit(ESTATE, **QUICK)
    store.delete(f"comoga:problem:{broken.id}")
    signal_all(signal.SIGCONT, services.workers)
    with pytest.raises(comoga.ServiceError, match=r"failed: the problem of job \w+ is missing"):
        client.result(broken, timeout=PATIENCE_S)
    assert any(worker.records(level="error", job_id=broken.id) for worker in services.workers)
    assert outcome(client, healed) == undisturbed()


def test_a_store_that_would_evict_jobs_is_refused(services, client, store):
    store.config_set("maxmemory", 1 << 30, "maxmemory-policy", "allkeys-lru")
    try:
        latecomer = services.gateway(grpc_port=free_port(), http_port=free_port())
        assert "allkeys-lru, which loses jobs" in fetch(f"http://{services.http_address}/readyz")[1]
        with services.client(patience=0) as hasty, pytest.raises(comoga.ServiceError, match="noeviction"):
            hasty.submit(ESTATE, **QUICK)
        assert (latecomer.popen.wait(PATIENCE_S), "noeviction" in latecomer.output()) == (2, True)
    finally:
        store.config_set("maxmemory-policy", "noeviction")


def test_a_frozen_store_is_reported_well_within_a_scrape(services):
    signal_all(signal.SIGSTOP, [services.store])
    try:
        began = time.monotonic()
        assert metric(services.http_address, "comoga_store_up") == 0
        assert time.monotonic() - began < 10  # Prometheus's own limit
    finally:
        signal_all(signal.SIGCONT, [services.store])


@pytest.mark.parametrize(
    ("refuse", "allow"),
    [
        ("REPLICAOF 127.0.0.1 {}", "REPLICAOF NO ONE"),
        ("CONFIG SET min-replicas-to-write 1", "CONFIG SET min-replicas-to-write 0"),
    ],
)
def test_a_store_that_takes_no_writes_is_not_ready_and_loses_no_job(services, client, store, refuse, allow):
    job = under_way(client)
    store.execute_command(*refuse.format(free_port()).split())
    try:
        for part in (services.front, *services.workers):
            assert fetch(f"http://{part.metrics_address}/readyz")[0] == 503
        assert metric(services.http_address, "comoga_store_up") == 0
        with services.client(patience=0) as hasty, pytest.raises(comoga.ServiceError, match="store refused"):
            hasty.submit(ESTATE, **QUICK)
    finally:
        store.execute_command(*allow.split())
    assert outcome(client, job) == undisturbed()
    assert [listed.id for listed in client.jobs()] == [job.id]


def test_a_store_that_is_away_for_longer_than_a_lease_costs_no_attempt_and_no_work(services, client):
    def troubles():
        dropped = [
            metric(w.metrics_address, "comoga_pieces_total", outcome="superseded") for w in services.workers
        ]
        return metric(services.http_address, "comoga_retries_total"), dropped

    until(lambda: not metric(services.http_address, "comoga_pieces_running"), "idle workers")
    before, job = troubles(), under_way(client)
    until(lambda: metric(services.http_address, "comoga_pieces_running"), "a piece in hand")
    services.store.kill()
    time.sleep(1.5 * services.settings["lease"])
    services.store.start()
    assert outcome(client, job) == undisturbed()
    assert troubles() == before
    assert not any("EMERGENCY DUMP" in worker.output() for worker in services.workers)


def test_a_store_whose_disk_is_full_accepts_no_job_that_it_did_not_write(services, client):
    job = under_way(client)
    psutil.Process(services.store.popen.pid).rlimit(resource.RLIMIT_FSIZE, (1, 1))
    with services.client(patience=0) as hasty, pytest.raises(comoga.ServiceError, match="the job store"):
        hasty.submit(ESTATE, **QUICK)
    services.store.popen.wait(PATIENCE_S)
    assert fetch(f"http://{services.http_address}/readyz")[0] == 503
    assert fetch(f"http://{services.http_address}/healthz")[0] == 200
    services.store.start()
    assert outcome(client, job) == undisturbed()
    assert [listed.id for listed in client.jobs()] == [job.id]


def test_jobs_that_the_release_before_left_half_run_are_finished(client, store):
    with store.pipeline() as at_once:
        restore(at_once, Path(__file__).parents[1] / "platform" / "jobs" / "store-1-half-run.json")
        at_once.execute()
    ended = {job.name: client.wait(job, timeout=PATIENCE_S) for job in client.jobs()}
    states = {name: job.state for name, job in ended.items()}
    assert states == {"between epochs": "succeeded", "in mid-epoch": "succeeded", "cancelled": "cancelled"}
    for job in ended.values():
        problem = client.problem(job)
        assert 2000 < job.result.evaluations <= 3000
        assert comoga.check(problem, job.result.sizes).cost == job.result.cost
        assert client.submit(problem, **job.options.model_dump(), request_id=job.name).id == job.id
