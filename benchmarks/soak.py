"""Jobs from 20 clients through random faults: `python -m benchmarks.soak [JOBS]`.

The faults are kills, a full store, and the death of the store's master, which Sentinel replaces.
Each result is compared with the local search's. A kill resets a process's memory, so that is measured
afterwards, over more jobs without kills.
"""

import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import cache, partial
from itertools import cycle
from random import Random
from typing import Any

import psutil
import redis

import comoga
from comoga.platform.jobs.database import key
from comoga.platform.rpc.errors import LimitError
from tests.processes import PATIENCE_S, Platform, Services, free_port, metric, until
from tests.services.workloads import ESTATE, LONG, TOWN, untimed

_CLIENTS = 20
_PARTS = ("optimizer", "evaluator", "gateway")
_EVERYTHING, _FAILOVER, _FULL_STORE = "every service killed", "a failover", "a full store"
_FULL_S = 3.0
_SEEDS = 100  # so that the local searches to compare with are few


class ReplicatedStore:
    """A master and a replica, which swap places at each failover."""

    def __init__(self, services: Services) -> None:
        self._services, self._ports = services, [services.redis_port, free_port()]
        sentinel_port = free_port()
        self.url = f"sentinel://127.0.0.1:{sentinel_port}/jobs"
        self._servers = {self._ports[0]: self._start(self._ports[0])}
        self._add_replica()
        services.sentinel(sentinel_port)
        self._sentinel = redis.Redis("127.0.0.1", sentinel_port)

    def master(self) -> redis.Redis:
        return redis.Redis("127.0.0.1", self._ports[0])

    def fail_over(self) -> None:
        def knows_the_replica() -> bool:
            replicas = self._sentinel.sentinel_slaves("jobs")
            return any(one["flags"] == "slave" and one["master-link-status"] == "ok" for one in replicas)

        until(knows_the_replica, "Sentinel to find the replica")
        self._servers[self._ports[0]].kill()
        self._ports.reverse()
        until(lambda: self._sentinel.sentinel_master("jobs")["port"] == self._ports[0], "the failover")
        self._add_replica()

    def fill_for(self, seconds: float) -> None:
        with self.master() as master:
            master.config_set("maxmemory", int(0.9 * master.info("memory")["used_memory"]))
            time.sleep(seconds)
            master.config_set("maxmemory", 0)

    def _start(self, port: int, *options: object) -> Any:
        return self._services.redis("--repl-diskless-sync-delay", 0, *options, port=port)

    def _add_replica(self) -> None:
        master, port = self._ports
        self._servers[port] = self._start(port, "--replicaof", "127.0.0.1", master)
        with redis.Redis("127.0.0.1", port) as replica:
            until(lambda: replica.info()["master_link_status"] == "up", "the replica to catch up")


def main(count: int) -> bool:
    # A cache this small is full within a hundred jobs, as a real one comes to be.
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        store = ReplicatedStore(stack.enter_context(Services(folder)))
        platform = stack.enter_context(Platform(folder, cache_mb=8, redis_url=store.url))
        with ThreadPoolExecutor(1) as background:
            load = background.submit(_run_jobs, platform, range(count), deletes=False)
            resumed = _disturb(platform, store, load.done)
        outcomes = load.result()
        with platform.client() as client:
            stored = Counter(job.name for job in client.jobs())
        retries = metric(platform.http_address, "comoga_retries_total")
        memory, calm = [], count // 5
        for first in (count, count + calm):
            _run_jobs(platform, range(first, first + calm), deletes=True)
            memory.append({part: _megabytes(platform, part) for part in _PARTS})
    lost = sum(outcome is None or not stored[str(number)] for number, outcome in enumerate(outcomes))
    duplicated = sum(copies - 1 for copies in stored.values())
    changed = sum(
        outcome not in (None, _local_outcome(number % _SEEDS)) for number, outcome in enumerate(outcomes)
    )
    is_sound, faults = not (lost or duplicated or changed), sum(map(len, resumed.values()))
    print("| Measure | Figure | Target | Met |\n| --- | --- | --- | --- |")
    _print_row(
        f"Jobs from {_CLIENTS} clients; faults; pieces run again", f"{count:,}; {faults}; {retries:.0f}"
    )
    _print_row(
        "Jobs lost or failed; duplicated; changed", f"{lost}; {duplicated}; {changed}", "0; 0; 0", is_sound
    )
    for fault, seconds in sorted(resumed.items()):
        measure = f"From the end of {fault} until work has resumed (worst of {len(seconds)})"
        _print_row(measure, f"{max(seconds):.1f} s", "20 s", max(seconds) <= 20)
    for part in _PARTS:
        first, second = (each[part] for each in memory)
        measure = f"Memory of {part} after each of two runs of {calm:,} jobs"
        _print_row(measure, f"{first:.0f}, then {second:.0f} MB", "within 10%", second <= 1.1 * first)
    return is_sound


def _print_row(measure: str, figure: str, target: str = "", is_met: bool | None = None) -> None:
    print(f"| {measure} | {figure} | {target} | {({True: 'yes', False: 'no', None: ''})[is_met]} |")


def _job(number: int) -> tuple[comoga.Problem, dict[str, Any]]:
    """Mostly small jobs of every method, and now and then one of several epochs."""
    method = ("hybrid", "comoga", "penalty", "heuristic")[number % 4]
    problem, options = (
        (TOWN, LONG) if number % 50 == 7 else (ESTATE, {"method": method, "max_evaluations": 4000})
    )
    return problem.model_copy(update={"name": str(number)}), options | {"seed": number % _SEEDS}


@cache
def _local_outcome(number: int) -> dict[str, Any]:
    problem, options = _job(number)
    return untimed(comoga.size(problem, **options))


def _run_jobs(platform: Platform, numbers: range, deletes: bool) -> list[dict[str, Any] | None]:
    outcomes: dict[int, dict[str, Any]] = {}
    waiting = iter(numbers)

    def be_a_client(client: comoga.Client) -> None:
        with client:
            for number in waiting:
                problem, options = _job(number)
                try:
                    job = _submit(client, problem, options)
                    outcomes[number] = untimed(client.result(job, timeout=2 * PATIENCE_S))
                    if deletes:
                        client.delete(job)
                except (comoga.ComogaError, TimeoutError) as error:
                    print(f"job number {number}: {error}", file=sys.stderr)

    with ThreadPoolExecutor(_CLIENTS) as pool:
        list(pool.map(be_a_client, [_connected(platform) for _ in range(_CLIENTS)]))
    return [outcomes.get(number) for number in numbers]


def _submit(client: comoga.Client, problem: comoga.Problem, options: dict[str, Any]) -> Any:
    """A full store refuses new jobs, and a client asks again."""
    while True:
        with suppress(LimitError):
            return client.submit(problem, **options, request_id=problem.name)
        time.sleep(0.5)


def _connected(platform: Platform) -> comoga.Client:
    """A client that has been answered once, and so waits out a restart."""
    client = platform.client(patience=PATIENCE_S)
    next(client.jobs(states=["failed"]), None)
    return client


def _disturb(
    platform: Platform, store: ReplicatedStore, is_over: Callable[[], bool]
) -> dict[str, list[float]]:
    """For each kind of fault, the seconds from its end until work had resumed."""
    random, resumed = Random(0), defaultdict(list)
    faults = {_FAILOVER: store.fail_over, _FULL_STORE: partial(store.fill_for, _FULL_S)}
    faults |= {f"a killed {part}": partial(_kill_and_await, platform, part, random) for part in _PARTS}
    faults[_EVERYTHING] = partial(_kill_everything, platform)
    with _connected(platform) as client:
        until(lambda: list(client.jobs()), "the first job")
    for name, fault in cycle(faults.items()):
        time.sleep(random.uniform(0.2, 2))
        if is_over():
            break
        fault()
        returned = time.monotonic()
        _await_resumption(store, is_over)
        resumed[name].append(time.monotonic() - returned)
    return resumed


def _await_resumption(store: ReplicatedStore, is_over: Callable[[], bool]) -> None:
    """Every job that was running has advanced or ended."""
    with store.master() as master:

        def epochs() -> set[tuple[bytes, bytes]]:
            running = master.zrange(key("state", "running"), 0, -1)
            return {(job, master.hget(key("job", job.decode()), "round")) for job in running}

        before = epochs()
        until(lambda: before.isdisjoint(epochs()) or is_over(), "the running jobs to advance")


def _kill_everything(platform: Platform) -> None:
    for process in [platform.popen, *platform.parts()]:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    platform.popen.wait()
    platform.start().wait_until_ready()


def _kill_and_await(platform: Platform, part: str, random: Random) -> None:
    before = len(platform.records("ready", service=part))
    random.choice(platform.parts(part)).kill()
    while len(platform.records("ready", service=part)) == before:
        time.sleep(0.2)


def _megabytes(platform: Platform, part: str) -> float:
    return max(process.memory_info().rss for process in platform.parts(part)) / 1e6


if __name__ == "__main__":
    sys.exit(0 if main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000) else 1)
