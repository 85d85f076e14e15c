"""Jobs from 20 clients through random kills: `python -m benchmarks.soak [JOBS]`.

Each result is compared with the local search's. A kill resets a process's memory, so that is measured
afterwards, over more jobs without kills.
"""

import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import cycle
from random import Random
from typing import Any

import psutil
import redis

import comoga
from comoga.platform.jobs.database import key
from tests.processes import PATIENCE_S, Platform, metric, until
from tests.services.workloads import ESTATE, LONG, TOWN, untimed

_CLIENTS = 20
_PARTS = ("optimizer", "evaluator", "gateway", "valkey")
_EVERYTHING = "everything"


def main(count: int) -> bool:
    # A cache this small is full within a hundred jobs, as a real one comes to be.
    with tempfile.TemporaryDirectory() as folder, Platform(folder, cache_mb=8) as platform:
        with ThreadPoolExecutor(1) as background:
            load = background.submit(_run_jobs, platform, range(count), deletes=False)
            resumed = _kill_at_random(platform, load.done)
        outcomes = load.result()
        with platform.client() as client:
            stored = Counter(job.name for job in client.jobs())
        retries = metric(platform.http_address, "comoga_retries_total")
        memory = []
        for first in (count, count + count // 2):
            _run_jobs(platform, range(first, first + count // 2), deletes=True)
            memory.append({part: _megabytes(platform, part) for part in _PARTS})
    lost = sum(outcome is None or not stored[str(number)] for number, outcome in enumerate(outcomes))
    duplicated = sum(copies - 1 for copies in stored.values())
    changed = sum(
        outcome not in (None, untimed(comoga.size(_job(number)[0], **_job(number)[1])))
        for number, outcome in enumerate(outcomes)
    )
    kills = sum(map(len, resumed.values()))
    print("| Measure | Figure | Target |\n| --- | --- | --- |")
    print(f"| Jobs from {_CLIENTS} clients; kills; pieces run again | {count:,}; {kills}; {retries:.0f} | |")
    print(f"| Jobs lost or failed; duplicated; changed | {lost}; {duplicated}; {changed} | 0; 0; 0 |")
    for part, seconds in sorted(resumed.items()):
        measure = f"From the return of {part} until work has resumed (worst of {len(seconds)})"
        print(f"| {measure} | {max(seconds):.1f} s | 20 s |")
    for part in _PARTS:
        figure = f"{memory[0][part]:.0f}, then {memory[1][part]:.0f} MB"
        print(f"| Memory of {part} after each of two runs of {count // 2:,} jobs | {figure} | flat |")
    return not (lost or duplicated or changed)


def _job(number: int) -> tuple[comoga.Problem, dict[str, Any]]:
    """Mostly small jobs of every method, and now and then one of several epochs."""
    method = ("hybrid", "comoga", "penalty", "heuristic")[number % 4]
    problem, options = (
        (TOWN, LONG) if number % 50 == 7 else (ESTATE, {"method": method, "max_evaluations": 4000})
    )
    return problem.model_copy(update={"name": str(number)}), options | {"seed": number}


def _run_jobs(platform: Platform, numbers: range, deletes: bool) -> list[dict[str, Any] | None]:
    outcomes: dict[int, dict[str, Any]] = {}
    waiting = iter(numbers)

    def be_a_client(client: comoga.Client) -> None:
        with client:
            for number in waiting:
                problem, options = _job(number)
                try:
                    job = client.submit(problem, **options)
                    outcomes[number] = untimed(client.result(job, timeout=2 * PATIENCE_S))
                    if deletes:
                        client.delete(job)
                except (comoga.ComogaError, TimeoutError) as error:
                    print(f"job number {number}: {error}", file=sys.stderr)

    with ThreadPoolExecutor(_CLIENTS) as pool:
        list(pool.map(be_a_client, [_connected(platform) for _ in range(_CLIENTS)]))
    return [outcomes.get(number) for number in numbers]


def _connected(platform: Platform) -> comoga.Client:
    """A client that has been answered once, and so waits out a restart."""
    client = platform.client(patience=PATIENCE_S)
    next(client.jobs(states=["failed"]), None)
    return client


def _kill_at_random(platform: Platform, is_over: Callable[[], bool]) -> dict[str, list[float]]:
    """For each kind of victim, the seconds from its return until work had resumed."""
    random, resumed = Random(0), defaultdict(list)
    with _connected(platform) as client:
        until(lambda: list(client.jobs()), "the first job")
    for part in cycle(random.sample([*_PARTS, _EVERYTHING], len(_PARTS) + 1)):
        time.sleep(random.uniform(0.5, 4))
        if is_over():
            break
        _kill_and_await(platform, part, random)
        returned = time.monotonic()
        _await_resumption(platform, is_over)
        resumed[part].append(time.monotonic() - returned)
    return resumed


def _await_resumption(platform: Platform, is_over: Callable[[], bool]) -> None:
    """Every piece that was in hand is stored or back in line, and after that a job has ended."""
    with redis.Redis(unix_socket_path=str(platform.data_dir / "valkey" / "socket")) as store:
        in_hand = set(store.zrange(key("leases"), 0, -1))
        until(lambda: in_hand.isdisjoint(store.zrange(key("leases"), 0, -1)), "the pieces in hand")
        ended = store.zcard(key("ended"))
        until(lambda: store.zcard(key("ended")) > ended or is_over(), "a job to end")


def _kill_and_await(platform: Platform, part: str, random: Random) -> None:
    if part == _EVERYTHING:
        for process in [platform.popen, *platform.parts()]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        platform.popen.wait()
        platform.start().wait_until_ready()
        return

    def starts() -> int:
        if part == "valkey":
            return (platform.data_dir / "valkey" / "valkey.log").read_text().count("Ready to accept")
        return len(platform.records("ready", service=part))

    before = starts()
    random.choice(platform.parts(part)).kill()
    while starts() == before:
        time.sleep(0.2)


def _megabytes(platform: Platform, part: str) -> float:
    return max(process.memory_info().rss for process in platform.parts(part)) / 1e6


if __name__ == "__main__":
    sys.exit(0 if main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000) else 1)
