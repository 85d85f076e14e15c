"""`comoga-evaluator`. It serves on threads, where a call costs half of what it does under asyncio."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
from grpc_health.v1.health import HealthServicer

from comoga.cores import granted_cores
from comoga.hydraulics.evaluator import warm_up
from comoga.platform.rpc.errors import UnavailableError
from comoga.platform.serving.allocator import keep_freed_memory
from comoga.platform.serving.grpc_server import SERVING, bind, describe, server_options
from comoga.platform.serving.guard import ThreadedGuard
from comoga.platform.serving.lifecycle import DRAIN_S, announce_ready, on_stop, run_service
from comoga.platform.serving.ports import listen
from comoga.platform.serving.probes import serve_probes
from comoga.platform.serving.settings import Settings
from comoga.v1.evaluator_pb2_grpc import add_EvaluatorServiceServicer_to_server
from comoga_evaluator.networks import Networks
from comoga_evaluator.servicer import EvaluatorServicer

_SERVICE = "comoga.v1.EvaluatorService"
_METRICS_PORT = 9151
_CONNECTION_AGE_MS = 30_000  # a client looks for new replicas each time that it connects again


def main() -> None:
    run_service("evaluator", _run)


def _run(settings: Settings) -> None:
    serving = threading.Event()

    def check_ready() -> None:
        if not serving.is_set():
            raise UnavailableError("compiling, or stopping")

    listen(settings.host, settings.evaluator_port, "evaluator_port").close()
    metrics_port = serve_probes(settings, _METRICS_PORT, check_ready)
    keep_freed_memory()
    warm_up(devices=True)  # before listening, so that no call is balanced to a replica that is compiling

    threads, health = settings.threads or granted_cores(), HealthServicer()
    server = grpc.server(
        ThreadPoolExecutor(2 * threads + 2),  # more than cores, so that a small batch waits for no large one
        interceptors=[ThreadedGuard(settings, "submit")],
        options=[*server_options(settings), ("grpc.max_connection_age_ms", _CONNECTION_AGE_MS)],
    )
    add_EvaluatorServiceServicer_to_server(
        EvaluatorServicer(Networks(settings.cache_mb << 20, threads)), server
    )
    describe(server, _SERVICE, health)
    health.set(_SERVICE, SERVING)
    address = bind(server, settings, "evaluator_port")
    serving.set()
    on_stop(serving.clear)
    server.start()
    announce_ready(grpc=address, metrics_port=metrics_port, threads=threads)
    while serving.is_set():
        time.sleep(0.1)
    health.enter_graceful_shutdown()
    server.stop(DRAIN_S).wait()
