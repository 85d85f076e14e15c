"""The platform beside the local search, on two cores: `python -m benchmarks.platform [PART...]`."""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from statistics import median
from typing import Any

import comoga
from benchmarks.problems.instances import ABSENT, INSTANCES, instance
from benchmarks.relay import Relay
from comoga.hydraulics.evaluator import Solver
from comoga.platform.rpc.arrays import SOLUTION_ARRAYS
from comoga.search.options import parse_options
from comoga.search.search import Search
from comoga.search.stop import Stop
from tests.processes import Platform, Services, until

Row = tuple[str, str, str, bool]
"""The measure, its figure, its target, and whether that is met."""

_REPEATS = 5
_BATCH_JOBS, _BATCH_JOB_S = 200, 0.25
_TRAFFIC_EVALUATIONS = 50_000  # enough for the moves, and not the bound, to do most of the work


def speed(seconds: float) -> Iterator[Row]:
    """Both by the wall clock, so that all that the platform adds counts against it."""
    cases = (
        ("town-1000", "hybrid", {}, 0.9),
        ("city-10000", "hybrid", {}, 0.9),
        ("town-1000", "hybrid", {"prove": 0}, 0.9),
        ("city-10000", "hybrid", {"prove": 0}, 0.9),
        ("town-1000", "comoga", {"stall_evaluations": 1e15}, 0.6),
    )
    with _running(workers=2) as (client, _):
        for name, method, parameters, target in cases:
            problem = comoga.load(instance(name))
            options = {"method": method, "parameters": parameters}
            for search in (comoga.size, partial(_remotely, client)):
                search(problem, **options, max_evaluations=200)
            # The same budget is the same work, as both give the same design.
            options["max_evaluations"] = comoga.size(problem, **options, time_limit=seconds).evaluations
            here, local_s = _timed(partial(comoga.size, problem, **options))
            there, remote_s = _timed(partial(_remotely, client, problem, **options))
            assert here.sizes == there.sizes
            figure = f"{local_s / remote_s:.0%} ({remote_s:.1f} s against {local_s:.1f} s)"
            measure = f"Speed over `comoga size`, {name}, `{method}`{', no proof' * ('prove' in parameters)}"
            yield measure, figure, f"{target:.0%}", local_s >= target * remote_s


def traffic(_: float) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, Services(folder) as services:
        relay = Relay(services.evaluator_ports[0])
        services.redis(), services.gateway(), services.evaluator(), services.worker(evaluators=relay.address)
        services.wait_until_ready()
        for name in ("town-1000", "city-10000"):
            problem, before = comoga.load(instance(name)), relay.bytes
            with services.client() as client:
                _remotely(client, problem, max_evaluations=_TRAFFIC_EVALUATIONS)
            sent, whole = relay.bytes - before, _whole_batch_bytes(problem)
            figure = f"{sent / whole:.1%} ({sent / 1e6:,.1f} MB against {whole / 1e6:,.1f} MB)"
            yield (
                f"Evaluator traffic over sending every batch whole, {name}",
                figure,
                "10%",
                sent <= whole / 10,
            )


def batch(_: float) -> Iterator[Row]:
    estate, labels = comoga.load(instance("estate-25")), {"batch": "equal"}
    options = {"method": "comoga", "parameters": {"stall_evaluations": 1e15}}
    options["max_evaluations"] = comoga.size(estate, **options, time_limit=_BATCH_JOB_S).evaluations
    with _running(workers=1) as (client, _):
        began = client.submit(estate, **options, labels=labels).create_time
        for _ in range(_BATCH_JOBS - 1):
            client.submit(estate, **options, labels=labels)
        ends = sorted({job.id: job.end_time for job in client.watch_batch(labels)}.values())
    half, whole = ((end - began).total_seconds() for end in (ends[_BATCH_JOBS // 2 - 1], ends[-1]))
    figure = f"{half / whole:.0%} ({half:.0f} s of {whole:.0f} s)"
    measure = f"Share of the time by which half of {_BATCH_JOBS} equal jobs have ended, one worker"
    yield measure, figure, "60%", half <= 0.6 * whole


def latency(_: float) -> Iterator[Row]:
    estate, city = (comoga.load(instance(name)) for name in ("estate-25", "city-10000"))

    def seconds(search: Callable[..., object]) -> list[float]:
        return [_timed(partial(search, estate, seed=seed))[1] for seed in range(_REPEATS)]

    with _running(workers=2) as (client, start_s):
        yield "`comoga up` to ready, warm", f"{start_s:.1f} s", "10 s", start_s <= 10
        local, idle = median(seconds(comoga.size)), median(seconds(partial(_remotely, client)))
        figure = f"{idle - local:.2f} s ({idle:.2f} s against {local:.2f} s)"
        measure = f"Submit to result for estate-25, less the local search (median of {_REPEATS})"
        yield measure, figure, "1 s", idle - local <= 1
        large = client.submit(city, time_limit=3600)
        until(lambda: client.get(large).progress.evaluations, "the large job to be under way")
        busy = max(seconds(partial(_remotely, client)))
        measure = f"Submit to result for estate-25 beside city-10000 (worst of {_REPEATS})"
        yield measure, f"{busy:.1f} s", "10 s", busy <= 10
        client.wait(client.cancel(large))
        submit = partial(client.submit, method="heuristic")
        quiet = max(seconds(submit))
        with ThreadPoolExecutor(4) as callers:
            downloads = [callers.submit(client.file, large, "schedule.xlsx") for _ in range(4)]
            time.sleep(1)
            loaded = max(seconds(submit))
            assert all(download.result() for download in downloads)
        figure = f"{loaded:.2f} s ({quiet:.2f} s without them)"
        measure = f"CreateJob during four downloads of city-10000's workbook (worst of {_REPEATS})"
        yield measure, figure, "1 s", loaded <= 1


@contextmanager
def _running(workers: int) -> Iterator[tuple[comoga.Client, float]]:
    """A client of a new platform, and how long that took to start."""
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder, Platform(folder, workers) as platform:
        start_s = time.perf_counter() - began
        with platform.client() as client:
            yield client, start_s


def _timed(run: Callable[[], Any]) -> tuple[Any, float]:
    began = time.perf_counter()
    return run(), time.perf_counter() - began


def _remotely(client: comoga.Client, problem: comoga.Problem, **options: Any) -> comoga.Result:
    return client.result(client.submit(problem, **options))


class _CountingSolver(Solver):
    bytes = 0

    def simulate(self, designs: Any, **wanted: Any) -> Any:
        solved = super().simulate(designs, **wanted)
        answer = [
            solved.scores.cost,
            solved.scores.violations,
            *(getattr(solved, a) for a in SOLUTION_ARRAYS),
        ]
        self.bytes += designs.nbytes + sum(array.nbytes for array in answer)
        return solved


def _whole_batch_bytes(problem: comoga.Problem) -> int:
    """Of the same search's designs and answers."""
    search = Search(problem, parse_options(max_evaluations=_TRAFFIC_EVALUATIONS))
    solver, checkpoint = _CountingSolver(search.network), search.start()
    while checkpoint.stopped_by is None:
        advanced = {n: search.advance(checkpoint.islands[n], solver, Stop()) for n in checkpoint.due}
        checkpoint = search.close_epoch(checkpoint, advanced, 0.0)
    return solver.bytes


def main() -> None:
    parts = {part.__name__: part for part in (speed, traffic, batch, latency)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}. By default, all")
    parser.add_argument("--seconds", type=float, default=15, help="that each search of `speed` takes")
    arguments = parser.parse_args()
    if not INSTANCES.exists():
        sys.exit(f"Skipped: {ABSENT}.")
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    print("| Measure | Figure | Target | Met |\n| --- | --- | --- | --- |")
    for name in arguments.parts or parts:
        for *cells, is_met in parts[name](arguments.seconds):
            print(f"| {' | '.join(cells)} | {'yes' if is_met else 'no'} |", flush=True)


if __name__ == "__main__":
    main()
