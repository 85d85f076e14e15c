"""A gRPC server with the guard, TLS, health and reflection."""

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from comoga.errors import InputError
from comoga.serving.guard import Guard
from comoga.serving.lifecycle import DRAIN_S
from comoga.serving.ports import listen
from comoga.serving.settings import Settings


class GrpcServer:
    def __init__(self, settings: Settings, service: str, connection_age_s: int | None = None) -> None:
        """Clients look for new replicas each time that a connection has reached `connection_age_s`."""
        options = {
            "grpc.so_reuseport": 0,
            "grpc.max_receive_message_length": settings.max_message_bytes,
            "grpc.http2.min_ping_interval_without_data_ms": 5000,
            # These free what a client that vanished was holding.
            "grpc.keepalive_time_ms": 60_000,
            "grpc.keepalive_timeout_ms": 60_000,
        }
        if connection_age_s:
            options["grpc.max_connection_age_ms"] = connection_age_s * 1000
        self._settings, self._service = settings, service
        self.server = grpc.aio.server(interceptors=[Guard(settings)], options=list(options.items()))
        self._health = health.aio.HealthServicer()
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self.server)
        reflection.enable_server_reflection(
            (service, health.SERVICE_NAME, reflection.SERVICE_NAME), self.server
        )

    async def start(self, setting: str) -> str:
        """Listens on the port that this setting holds, and gives the address."""
        settings, port = self._settings, getattr(self._settings, setting)
        listen(settings.host, port, setting).close()
        try:
            if settings.tls_key and settings.tls_cert:
                pair = (settings.tls_key.read_bytes(), settings.tls_cert.read_bytes())
                port = self.server.add_secure_port(
                    settings.address(port), grpc.ssl_server_credentials([pair])
                )
            else:
                port = self.server.add_insecure_port(settings.address(port))
        except RuntimeError:
            raise InputError(f"cannot listen on port {port} of {settings.host}") from None
        await self.set_serving(True)
        await self.server.start()
        return settings.address(port)

    async def set_serving(self, is_serving: bool) -> None:
        answer = health_pb2.HealthCheckResponse
        for name in ("", self._service):
            await self._health.set(name, answer.SERVING if is_serving else answer.NOT_SERVING)

    async def drain(self) -> None:
        """Takes no more calls, and lets those in hand finish."""
        await self._health.enter_graceful_shutdown()
        await self.server.stop(DRAIN_S)
