"""The state of the whole platform, read from the job store at each scrape. Every gateway gives the same."""

from collections.abc import Iterator

from prometheus_client import Metric
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from comoga.errors import ServiceError
from comoga.platform.jobs.census import take_census
from comoga_gateway.backend import Backend


class PlatformCollector(Collector):
    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def describe(self) -> list[Metric]:
        """Keeps registration from reading the store."""
        return []

    def collect(self) -> Iterator[Metric]:
        gauge = GaugeMetricFamily
        yield gauge(
            "comoga_watchers", "Streams of progress that this gateway serves", self._backend.changes.watchers
        )
        try:
            self._backend.probed_database.check_ready()
            census = take_census(self._backend.probed_database)
        except ServiceError:
            census = None
        yield gauge("comoga_store_up", "Whether the job store answers, and takes writes", census is not None)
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
        yield gauge("comoga_queue_depth", "Tasks in Celery's queues", census.queue_length)
        yield gauge(
            "comoga_stalled_seconds",
            "For how long there have been jobs and none has advanced",
            census.stalled_s,
        )
        yield gauge(
            "comoga_queue_oldest_seconds", "Age of the oldest job not yet started", census.oldest_wait_s
        )
        yield gauge("comoga_pieces_running", "Pieces of work that workers hold", census.held)
        yield gauge("comoga_workers", "Live workers", census.workers)
        used, limit = census.memory.used, census.memory.limit
        yield gauge("comoga_store_bytes", "Memory that the job store uses", used)
        yield gauge("comoga_store_max_bytes", "The job store's maxmemory, or 0 without one", limit)
