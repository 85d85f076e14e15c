"""The evaluator's metrics."""

from prometheus_client import Counter, Gauge, Histogram

from comoga.platform.serving.metrics import LATENCY_BUCKETS

EVALUATIONS = Counter("comoga_evaluations", "Designs solved")
SOLVER_FAILURES = Counter("comoga_solver_failures", "Designs whose flows did not converge")
BATCH_SIZE = Histogram("comoga_batch_size", "Designs in a batch", buckets=[4**power for power in range(9)])
BATCH_SECONDS = Histogram("comoga_batch_seconds", "Time to solve a batch", buckets=LATENCY_BUCKETS)
CACHE_HITS = Counter("comoga_cache_hits", "Calls whose network was in the cache")
CACHE_MISSES = Counter("comoga_cache_misses", "Calls whose network was not in the cache")
CACHE_BYTES = Gauge("comoga_cache_bytes", "Memory that the cached networks take")
CACHE_NETWORKS = Gauge("comoga_cache_networks", "Networks in the cache")
