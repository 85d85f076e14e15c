"""A store with a replica, and Sentinel to choose between them."""

import pytest
import redis

from tests.processes import PATIENCE_S, Services, fetch, free_port, until
from tests.services.workloads import ESTATE, QUICK, outcome, under_way, undisturbed

pytestmark = pytest.mark.slow


def test_a_failover_in_mid_job_loses_and_changes_nothing(tmp_path):
    absent, sentinel_port, replica_port = free_port(), free_port(), free_port()
    url = f"sentinel://127.0.0.1:{absent},127.0.0.1:{sentinel_port}/jobs/1"
    with Services(tmp_path, redis_url=url, lease=3) as services:
        master = services.redis("--repl-diskless-sync-delay", 0)
        services.redis("--replicaof", "127.0.0.1", services.redis_port, port=replica_port)
        with redis.Redis("127.0.0.1", replica_port) as replica:
            until(lambda: replica.info()["master_link_status"] == "up", "the replica to catch up")
        sentinel = services.sentinel(sentinel_port)
        parts = [services.gateway(), services.evaluator(), services.worker()]
        sentinel.wait_for(r"\+slave")
        services.wait_until_ready()
        with services.client(patience=PATIENCE_S) as client:
            running, just_accepted = under_way(client), client.submit(ESTATE, **QUICK)
            master.kill()
            assert outcome(client, running) == undisturbed()
            assert client.wait(just_accepted, timeout=PATIENCE_S).state == "succeeded"
            assert client.wait(client.submit(ESTATE, **QUICK), timeout=PATIENCE_S).state == "succeeded"
        sentinel.wait_for(rf"\+switch-master jobs .* {replica_port}$")
        assert [fetch(f"http://{part.metrics_address}/readyz")[0] for part in parts] == [200] * 3


def test_a_master_that_is_replaced_while_alive_accepts_no_job_to_lose(tmp_path):
    sentinel_port, replica_port = free_port(), free_port()
    with Services(tmp_path, redis_url=f"sentinel://127.0.0.1:{sentinel_port}/jobs") as services:
        services.redis("--repl-diskless-sync-delay", 0)
        services.redis("--replicaof", "127.0.0.1", services.redis_port, port=replica_port)
        replica, chooser = (redis.Redis("127.0.0.1", port) for port in (replica_port, sentinel_port))
        until(lambda: replica.info()["master_link_status"] == "up", "the replica to catch up")
        sentinel = services.sentinel(sentinel_port)
        services.gateway()
        services.wait_until_ready()
        until(
            lambda: any(one["master-link-status"] == "ok" for one in chooser.sentinel_slaves("jobs")),
            "Sentinel to find the replica",
        )
        with services.client(patience=PATIENCE_S) as client:
            accepted = [client.submit(ESTATE, **QUICK)]
            chooser.sentinel_failover("jobs")
            until(lambda: replica.info()["role"] == "master", "the replica's promotion")
            accepted.append(client.submit(ESTATE, **QUICK))
            sentinel.wait_for(r"\+switch-master")
            accepted.append(client.submit(ESTATE, **QUICK))
        assert set(replica.keys("comoga:job:*")) == {f"comoga:job:{job.id}".encode() for job in accepted}
