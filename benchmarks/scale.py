"""What one epoch costs each part of the platform, and from that how many workers one Redis carries.

One worker runs one watched job, on services that talk over TCP. Times are CPU times. The first table
is measured. The second is arithmetic on the first: no fleet is run.
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from math import ceil, inf
from typing import Any, NamedTuple

import psutil
import redis

import comoga
from benchmarks.problems.networks import grid
from benchmarks.relay import Relay
from comoga.platform.jobs.address import StoreAddress
from comoga.platform.jobs.database import Database, key
from comoga.platform.jobs.dispatch import Dispatcher
from comoga.platform.jobs.queue import QUEUES, Piece
from comoga.platform.jobs.store import JobStore
from comoga.platform.jobs.submission import Submission
from comoga.platform.jobs.work import WorkStore
from comoga.search.checkpoint import Checkpoint
from tests.processes import PATIENCE_S, Services, metric

_PIPES = (25, 500, 10_000)
_ENDLESS = {"hybrid": {}, "comoga": {"stall_evaluations": 1e15}}
_REPLAYERS = 8
_REPLAY_S = 3.0
_CANCEL_POLLS_S = 5

# What a projection lets Redis use. Its commands run on one core, half of which is kept in reserve.
_CORES = 0.5
_LINK_BYTES_S = 125e6
_DISK_BYTES_S = 100e6


class Cost(NamedTuple):
    epochs: float
    pieces: float
    worker_s: float
    evaluator_s: float
    gateway_s: float
    redis_s: float
    evaluator_bytes: float
    gateway_bytes: float
    redis_bytes: float
    log_bytes: float


class Epoch(NamedTuple):
    cost: Cost
    checkpoint: bytes

    @property
    def seconds(self) -> float:
        """The least that it takes one worker, which waits for its evaluator."""
        return self.cost.worker_s + self.cost.evaluator_s


class Rig:
    def __init__(self, services: Services) -> None:
        url = services.settings["redis_url"]
        self._to_evaluator, self._to_gateway = Relay(services.evaluator_ports[0]), Relay(services.grpc_port)
        services.redis("--save", "", "--auto-aof-rewrite-percentage", "0")
        self.gateway, self._evaluator = services.gateway(), services.evaluator(threads=1)
        self.worker = services.worker(evaluators=self._to_evaluator.address)
        services.wait_until_ready()
        self.store, self._database = redis.Redis.from_url(url), Database(StoreAddress.parse(url))

    def epoch(self, pipes: int, method: str, seconds: float) -> Epoch:
        """The mean over whole epochs. The first, which loads the network, is left out."""
        with comoga.Client(self._to_gateway.address) as client:
            problem = comoga.load(grid(pipes, seed=1))
            job = client.submit(problem, method=method, time_limit=3600, parameters=_ENDLESS[method])
            closings = (
                u for u in client.watch(job, timeout=seconds + 4 * PATIENCE_S) if u.progress.evaluations
            )
            next(closings)
            before, ends = self._totals(), time.monotonic() + seconds
            last = next(update for update in closings if update.ended or time.monotonic() > ends)
            after = self._totals()
            if last.ended:
                raise SystemExit(f"the job of {pipes} pipes ended before it was measured: {last.error}")
            checkpoint = self.store.get(key("checkpoint", job.id))
            client.delete(job)
        cost = Cost(
            *((new - old) / (after.epochs - before.epochs) for old, new in zip(before, after, strict=True))
        )
        return Epoch(cost, checkpoint)

    def busy_s(self, epoch: Epoch) -> float:
        """Redis's CPU for the epoch when threads make its calls back to back, without the search.

        One worker leaves Redis nearly idle, so each of its calls pays for waking it and for an fsync of its
        own. Under a fleet they share these.
        """
        checkpoint, jobs = Checkpoint.from_bytes(epoch.checkpoint), JobStore(self._database)
        work, dispatcher = WorkStore(self._database, 3600), Dispatcher(self._database, 3600)

        def take(piece: Piece) -> Piece:
            dispatcher.send_due(piece.job)
            self.store.rpop(key(QUEUES[piece.island is not None]))
            work.claim(piece)
            return piece

        def replay(job_id: str) -> int:
            epochs = 0
            while not epochs or time.monotonic() < ends:
                work.advanced(closing := take(Piece(job_id, epochs)))
                self.store.get(key("checkpoint", job_id))
                for _ in range(ceil(epoch.seconds * _CANCEL_POLLS_S)):
                    work.is_cancelled(closing)
                for _ in range(ceil(epoch.seconds)):
                    work.heartbeat(closing)
                work.open_epoch(closing, checkpoint, 0)
                epochs += 1
                for island in checkpoint.due:
                    work.island(piece := take(Piece(job_id, epochs, island)), island)
                    work.store_island(piece, checkpoint.islands[island], 0)
            return epochs

        submission = Submission(comoga.load(grid(_PIPES[0], seed=1)))
        job_ids = [jobs.create(submission, _REPLAYERS).id for _ in range(_REPLAYERS)]
        for _ in job_ids:
            WorkStore(self._database, 3600).heartbeat(None)  # so that every job is admitted
        dispatcher.admit()
        before, ends = _redis_seconds(self.store.info("cpu")), time.monotonic() + _REPLAY_S
        with ThreadPoolExecutor(_REPLAYERS) as threads:
            epochs = sum(threads.map(replay, job_ids))
        seconds = _redis_seconds(self.store.info("cpu")) - before
        for job_id in job_ids:
            jobs.delete(job_id)
        return seconds / epochs

    def _totals(self) -> Cost:
        info, worker = self.store.info("all"), self.worker.metrics_address
        parts = (self.worker, self._evaluator, self.gateway)
        return Cost(
            metric(worker, "comoga_epochs_total"),
            metric(worker, "comoga_pieces_total"),
            *(sum(psutil.Process(part.popen.pid).cpu_times()[:2]) for part in parts),
            _redis_seconds(info),
            self._to_evaluator.bytes,
            self._to_gateway.bytes,
            info["total_net_input_bytes"] + info["total_net_output_bytes"],
            info["aof_current_size"],
        )


def _redis_seconds(info: dict[str, Any]) -> float:
    return float(info["used_cpu_user"] + info["used_cpu_sys"])


def measured(epoch: Epoch, busy_s: float) -> Iterator[tuple[str, str]]:
    cost = epoch.cost
    yield "Pieces of work", f"{cost.pieces:.1f}"
    for name, seconds in (
        ("Worker's CPU", cost.worker_s),
        ("Evaluator's CPU", cost.evaluator_s),
        ("Gateway's CPU, with one watcher", cost.gateway_s),
        ("Redis's CPU, with one worker", cost.redis_s),
        ("Redis's CPU, with its calls replayed back to back", busy_s),
    ):
        yield name, f"{seconds * 1e3:,.2f} ms"
    for name, size in (
        ("To and from the evaluator", cost.evaluator_bytes),
        ("Between the gateway and the watcher", cost.gateway_bytes),
        ("To and from Redis", cost.redis_bytes),
        ("Written to Redis's log", cost.log_bytes),
        ("The checkpoint", len(epoch.checkpoint)),
    ):
        yield name, f"{size / 1e3:,.1f} kB"


def projected(epoch: Epoch, busy_s: float) -> Iterator[tuple[str, str]]:
    cost, rate = epoch.cost, 1 / epoch.seconds  # one worker's epochs a second
    cores = rate * busy_s
    link = rate * cost.redis_bytes
    limits = {
        f"{_CORES:.0%} of Redis's core": _CORES / cores,
        f"a link of {_LINK_BYTES_S * 8 / 1e9:g} Gbit/s to Redis": _LINK_BYTES_S / link,
        f"a disk that writes {_DISK_BYTES_S / 1e6:g} MB/s": _DISK_BYTES_S / (rate * cost.log_bytes),
    }
    for name, workers in limits.items():
        yield f"Workers that fill {name}", _rough(workers)
    yield "**Workers that one Redis carries**", f"**{_rough(min(limits.values()))}**"
    yield "Evaluator cores for each worker", f"{rate * cost.evaluator_s:.2f}"
    yield "Evaluator traffic for each worker", f"{rate * cost.evaluator_bytes / 1e6:.1f} MB/s"
    yield (
        "Watched jobs that fill a gateway's core",
        _rough(1 / (rate * cost.gateway_s) if cost.gateway_s else inf),
    )


def _rough(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}"


def _print_table(title: str, columns: list[dict[str, str]]) -> None:
    print(f"\n| {title} | {' | '.join(f'{pipes:,} pipes' for pipes in _PIPES)} |")
    print("| --- " * (len(columns) + 1) + "|")
    for name in columns[0]:
        print(f"| {name} | {' | '.join(column[name] for column in columns)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", choices=_ENDLESS, default="hybrid")
    parser.add_argument("--seconds", type=float, default=20, help="to measure each network for")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Services(folder) as services:
        rig = Rig(services)
        epochs = [rig.epoch(pipes, arguments.method, arguments.seconds) for pipes in _PIPES]
        rig.worker.stop()
        rig.gateway.stop()
        costs = [(epoch, rig.busy_s(epoch)) for epoch in epochs]
        version = rig.store.info("server")["redis_version"]
    print(f"Method `{arguments.method}`, on street grids, with Redis {version} and `appendfsync always`.")
    _print_table("Measured, for one epoch", [dict(measured(*each)) for each in costs])
    _print_table("Projected, not run", [dict(projected(*each)) for each in costs])


if __name__ == "__main__":
    main()
