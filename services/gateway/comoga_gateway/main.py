"""`comoga-gateway`."""

import asyncio
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import uvicorn
from prometheus_client import REGISTRY

from comoga.errors import ServiceError
from comoga.serving.grpc_server import GrpcServer
from comoga.serving.lifecycle import DRAIN_S, announce_ready, run_service, stop_event
from comoga.serving.ports import listen
from comoga.serving.settings import Settings
from comoga.v1.jobs_pb2_grpc import add_JobServiceServicer_to_server
from comoga_gateway.app import create_app
from comoga_gateway.manager import JobManager
from comoga_gateway.metrics import PlatformCollector
from comoga_gateway.servicer import JobServicer

_log = logging.getLogger("comoga")


class _HttpServer(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """The gateway stops both its servers itself."""
        yield


def main() -> None:
    run_service("gateway", lambda settings: asyncio.run(_serve(settings)))


async def _serve(settings: Settings) -> None:
    stop, manager = stop_event(), JobManager(settings)
    REGISTRY.register(PlatformCollector(manager))
    listener = listen(settings.host, settings.http_port, "http_port")
    http = _HttpServer(
        uvicorn.Config(
            create_app(settings, manager),
            ssl_certfile=settings.tls_cert,
            ssl_keyfile=settings.tls_key,
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_graceful_shutdown=int(DRAIN_S),
        )
    )
    grpc = GrpcServer(settings, "comoga.v1.JobService")
    add_JobServiceServicer_to_server(JobServicer(manager), grpc.server)
    address = await grpc.start("grpc_port")
    serving_http = asyncio.create_task(http.serve([listener]))
    serving_http.add_done_callback(lambda _: stop.set())
    upkeep = asyncio.create_task(_keep_up(manager, grpc))
    announce_ready(grpc=address, http=settings.address(listener.getsockname()[1]))
    await stop.wait()
    upkeep.cancel()
    manager.drain()
    http.should_exit = True
    await asyncio.gather(grpc.drain(), serving_http)


async def _keep_up(manager: JobManager, grpc: GrpcServer) -> None:
    """Keeps gRPC health true to the job store, and deletes jobs past their retention."""
    was_ready = True
    while True:
        try:
            await manager.check_ready()
            is_ready = True
        except ServiceError as error:
            is_ready = False
            if was_ready:
                _log.warning("not ready: %s", error)
        await grpc.set_serving(was_ready := is_ready)
        with suppress(ServiceError):
            await manager.expire()
        await asyncio.sleep(1)
