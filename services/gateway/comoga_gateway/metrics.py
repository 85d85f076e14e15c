"""The state of the whole platform, read from the job store at each scrape. Every gateway gives the same."""

from collections.abc import Iterator

from prometheus_client import Metric
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from comoga.errors import ServiceError
from comoga_gateway.manager import JobManager


class PlatformCollector(Collector):
    def __init__(self, manager: JobManager) -> None:
        self._manager = manager

    def describe(self) -> list[Metric]:
        """Keeps registration from reading the store."""
        return []

    def collect(self) -> Iterator[Metric]:
        gauge = GaugeMetricFamily
        yield gauge(
            "comoga_watchers", "Streams of progress that this gateway serves", self._manager.changes.watchers
        )
        try:
            census = self._manager.store.census()
        except ServiceError:
            census = None
        yield gauge("comoga_store_up", "Whether the job store answers", census is not None)
        if census is None:
            return
        jobs = gauge("comoga_jobs", "Jobs in the store", labels=["state"])
        ended = CounterMetricFamily("comoga_jobs_ended", "Jobs that have ended", labels=["state"])
        for state, count in census.jobs.items():
            jobs.add_metric([state], count)
        for state, count in census.ended.items():
            ended.add_metric([state], count)
        yield from (jobs, ended)
        yield CounterMetricFamily("comoga_retries", "Attempts at a piece of work that failed", census.retries)
        yield gauge("comoga_queue_depth", "Pieces of work that wait for a worker", census.due)
        yield gauge(
            "comoga_queue_oldest_seconds", "Age of the oldest job not yet started", census.oldest_wait_s
        )
        yield gauge("comoga_pieces_running", "Pieces of work that workers hold", census.leased)
        yield gauge("comoga_workers", "Live workers", census.workers)
        used, limit = self._manager.store.memory()
        yield gauge("comoga_store_bytes", "Memory that the job store uses", used)
        yield gauge("comoga_store_max_bytes", "The job store's maxmemory, or 0 without one", limit)
