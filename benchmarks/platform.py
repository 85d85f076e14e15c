"""The platform beside the local search, on two cores: `python -m benchmarks.platform [SECONDS [WORKERS]]`."""

import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from statistics import median
from typing import Any

import comoga
from benchmarks.instances import ABSENT, INSTANCES, instance
from tests.processes import Platform, until

Row = tuple[str, str, str]

_BATCH = 20
_REPEATS = 5


def main(seconds: float, workers: int) -> None:
    cores = sorted(os.sched_getaffinity(0))[:2]
    os.sched_setaffinity(0, cores)
    estate, district, town, city = (
        comoga.load(instance(name)) for name in ("estate-25", "district-200", "town-1000", "city-10000")
    )
    budget = comoga.size(district, time_limit=seconds / 10).evaluations
    print("| Measure | Figure | Target |\n| --- | --- | --- |")
    with _running(cores[:1], workers) as (client, _):
        on_one = _batch_seconds(client, district, budget)
    with _running(cores, workers) as (client, start_s):
        on_two = _batch_seconds(client, district, budget)
        figure = f"{on_one / on_two:.2f}× ({on_two:.1f} s against {on_one:.1f} s)"
        rows = [
            *(_throughput(client, town, method, seconds) for method in ("comoga", "hybrid")),
            (f"{_BATCH} district-200 jobs of {budget:,} evaluations, two cores over one", figure, "1.6×"),
            *_latencies(client, estate, city),
            ("`comoga up` to ready, warm", f"{start_s:.1f} s", "10 s"),
        ]
    for row in rows:
        print(f"| {' | '.join(row)} |")


@contextmanager
def _running(cores: list[int], workers: int) -> Iterator[tuple[comoga.Client, float]]:
    """A platform that inherits these cores, and how long it took to start."""
    usual = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cores)
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder, Platform(folder, workers) as platform:
        start_s = time.perf_counter() - began
        os.sched_setaffinity(0, usual)
        with platform.client() as client:
            yield client, start_s


def _timed(run: Callable[[], Any]) -> tuple[Any, float]:
    began = time.perf_counter()
    return run(), time.perf_counter() - began


def _remotely(client: comoga.Client, problem: comoga.Problem, **options: Any) -> comoga.Result:
    return client.result(client.submit(problem, **options))


def _throughput(client: comoga.Client, town: comoga.Problem, method: str, seconds: float) -> Row:
    """Both by the wall clock, so that all that the platform adds counts against it."""
    options = {"method": method, "parameters": {"stall_evaluations": 1e15} if method == "comoga" else {}}
    rates = []
    for search in (comoga.size, partial(_remotely, client)):
        search(town, **options, max_evaluations=200)
        result, taken = _timed(partial(search, town, **options, time_limit=seconds))
        rates.append(result.evaluations / taken)
    local, remote = rates
    figure = f"{remote / local:.0%} ({remote:,.0f} against {local:,.0f})"
    return f"Evaluations a second over `comoga size`, town-1000, `{method}`", figure, "60%"


def _batch_seconds(client: comoga.Client, district: comoga.Problem, budget: int) -> float:
    def run(count: int) -> None:
        for job in [client.submit(district, seed=seed, max_evaluations=budget) for seed in range(count)]:
            client.result(job)

    run(2)
    return _timed(partial(run, _BATCH))[1]


def _latencies(client: comoga.Client, estate: comoga.Problem, city: comoga.Problem) -> list[Row]:
    def seconds(search: Callable[..., comoga.Result]) -> list[float]:
        return [_timed(partial(search, estate, seed=seed))[1] for seed in range(_REPEATS)]

    local, idle = seconds(comoga.size), seconds(partial(_remotely, client))
    more = median(there - here for here, there in zip(local, idle, strict=True))
    large = client.submit(city, time_limit=3600)
    until(lambda: client.get(large).state == "running", "the large job to start")
    busy = seconds(partial(_remotely, client))
    client.delete(large)
    return [
        (
            f"Submit to result for estate-25, idle, less the local search (median of {_REPEATS} seeds)",
            f"{more:.2f} s ({median(idle):.2f} s against {median(local):.2f} s)",
            "1 s",
        ),
        (
            f"Submit to result for estate-25 beside city-10000 (worst of {_REPEATS})",
            f"{max(busy):.1f} s",
            "10 s",
        ),
    ]


if __name__ == "__main__":
    if not INSTANCES.exists():
        sys.exit(f"Skipped: {ABSENT}.")
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 15.0, int(sys.argv[2]) if len(sys.argv) > 2 else 3)
