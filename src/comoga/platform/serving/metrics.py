"""What the services' metrics have in common."""

import prometheus_client
from prometheus_client import Counter, Histogram

prometheus_client.disable_created_metrics()  # type: ignore[no-untyped-call]

LATENCY_BUCKETS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)
JOB_BUCKETS = (0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120, 300, 900, 3600, 14_400, 86_400)

RPCS = Counter("comoga_rpcs", "gRPC calls served", ["method", "status"])
RPC_SECONDS = Histogram(
    "comoga_rpc_seconds", "Time to serve a gRPC call", ["method"], buckets=LATENCY_BUCKETS
)
