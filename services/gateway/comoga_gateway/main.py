"""`comoga-gateway`."""

import asyncio
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import grpc
import uvicorn
from grpc_health.v1.health import aio as health_aio
from prometheus_client import REGISTRY

from comoga.errors import ServiceError
from comoga.platform.serving.grpc_server import NOT_SERVING, SERVING, bind, describe, server_options
from comoga.platform.serving.guard import AsyncGuard
from comoga.platform.serving.lifecycle import DRAIN_S, announce_ready, run_service, stop_event
from comoga.platform.serving.ports import listen
from comoga.platform.serving.settings import Settings
from comoga.v1.jobs_pb2_grpc import add_JobServiceServicer_to_server
from comoga_gateway.app import create_app
from comoga_gateway.backend import Backend
from comoga_gateway.metrics import PlatformCollector
from comoga_gateway.servicer import JobServicer

_SERVICE = "comoga.v1.JobService"

_log = logging.getLogger("comoga")


class _HttpServer(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """The gateway stops both its servers itself."""
        yield


def main() -> None:
    run_service("gateway", lambda settings: asyncio.run(_serve(settings)))


async def _serve(settings: Settings) -> None:
    stop, backend = stop_event(), Backend(settings)
    REGISTRY.register(PlatformCollector(backend))
    listener = listen(settings.host, settings.http_port, "http_port")
    http = _HttpServer(
        uvicorn.Config(
            create_app(backend),
            ssl_certfile=settings.tls_cert,
            ssl_keyfile=settings.tls_key,
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_graceful_shutdown=int(DRAIN_S),
        )
    )
    server = grpc.aio.server(interceptors=[AsyncGuard(settings, "read")], options=server_options(settings))
    health = health_aio.HealthServicer()
    add_JobServiceServicer_to_server(JobServicer(backend), server)
    describe(server, _SERVICE, health)
    await health.set(_SERVICE, SERVING)
    address = bind(server, settings, "grpc_port")
    await server.start()
    serving_http = asyncio.create_task(http.serve([listener]))
    serving_http.add_done_callback(lambda _: stop.set())
    backend.dispatcher.keep_sweeping()
    upkeep = asyncio.create_task(_keep_up(backend, health))
    announce_ready(grpc=address, http=settings.address(listener.getsockname()[1]))
    await stop.wait()
    upkeep.cancel()
    backend.drain()
    http.should_exit = True
    await health.enter_graceful_shutdown()
    await asyncio.gather(server.stop(DRAIN_S), serving_http)
    backend.executors.close()


async def _keep_up(backend: Backend, health: Any) -> None:
    """Keeps gRPC health true to the job store, and deletes jobs past their retention."""
    was_ready = True
    while True:
        try:
            await backend.check_ready()
            is_ready = True
        except ServiceError as error:
            is_ready = False
            if was_ready:
                _log.warning("not ready: %s", error)
        was_ready = is_ready
        for name in ("", _SERVICE):
            await health.set(name, SERVING if is_ready else NOT_SERVING)
        if is_ready:
            with suppress(ServiceError):
                await backend.expire()
        await asyncio.sleep(1)
