"""`comoga-evaluator`."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

from comoga.hydraulics.evaluator import warm_up
from comoga.rpc.errors import UnavailableError
from comoga.serving.cores import granted_cores
from comoga.serving.grpc_server import GrpcServer
from comoga.serving.lifecycle import announce_ready, run_service, stop_event
from comoga.serving.ports import listen
from comoga.serving.probes import serve_probes
from comoga.serving.settings import Settings
from comoga.v1.evaluator_pb2_grpc import add_EvaluatorServiceServicer_to_server
from comoga_evaluator.networks import Networks
from comoga_evaluator.servicer import EvaluatorServicer

_METRICS_PORT = 9151
_CONNECTION_AGE_S = 30


def main() -> None:
    run_service("evaluator", _run)


def _run(settings: Settings) -> None:
    serving = threading.Event()

    def check_ready() -> None:
        if not serving.is_set():
            raise UnavailableError("compiling, or stopping")

    listen(settings.host, settings.evaluator_port, "evaluator_port").close()
    metrics_port = serve_probes(settings, _METRICS_PORT, check_ready)
    warm_up()  # before listening, so that no call is balanced to a replica that is compiling
    asyncio.run(_serve(settings, serving, metrics_port))


async def _serve(settings: Settings, serving: threading.Event, metrics_port: int) -> None:
    stop, threads = stop_event(), settings.threads or granted_cores()
    grpc = GrpcServer(settings, "comoga.v1.EvaluatorService", _CONNECTION_AGE_S)
    # More calls than cores are let in, so that a small batch does not wait behind large ones.
    with ThreadPoolExecutor(2 * threads + 2) as executor:
        servicer = EvaluatorServicer(Networks(settings.cache_mb << 20, threads), executor)
        add_EvaluatorServiceServicer_to_server(servicer, grpc.server)
        address = await grpc.start("evaluator_port")
        serving.set()
        announce_ready(grpc=address, metrics_port=metrics_port, threads=threads)
        await stop.wait()
        serving.clear()
        await grpc.drain()
