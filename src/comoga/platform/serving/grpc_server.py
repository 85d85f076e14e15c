"""What the two gRPC servers have in common: limits, TLS, health and reflection."""

from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from comoga.errors import InputError
from comoga.platform.serving.ports import listen
from comoga.platform.serving.settings import Settings

SERVING = health_pb2.HealthCheckResponse.SERVING
NOT_SERVING = health_pb2.HealthCheckResponse.NOT_SERVING


def server_options(settings: Settings) -> list[tuple[str, Any]]:
    return [
        ("grpc.so_reuseport", 0),
        ("grpc.max_receive_message_length", settings.max_message_bytes),
        ("grpc.http2.min_ping_interval_without_data_ms", 5000),
        # These free what a client that vanished was holding.
        ("grpc.keepalive_time_ms", 60_000),
        ("grpc.keepalive_timeout_ms", 60_000),
    ]


def describe(server: Any, service: str, health_servicer: Any) -> None:
    """Adds health and reflection."""
    health_pb2_grpc.add_HealthServicer_to_server(health_servicer, server)
    reflection.enable_server_reflection((service, health.SERVICE_NAME, reflection.SERVICE_NAME), server)


def bind(server: grpc.Server | grpc.aio.Server, settings: Settings, setting: str) -> str:
    """Listens on the port that this setting holds, and gives the address."""
    port = getattr(settings, setting)
    listen(settings.host, port, setting).close()  # gRPC would not say what is wrong
    try:
        if settings.tls_key and settings.tls_cert:
            tls = grpc.ssl_server_credentials(
                [(settings.tls_key.read_bytes(), settings.tls_cert.read_bytes())]
            )
            return settings.address(server.add_secure_port(settings.address(port), tls))
        return settings.address(server.add_insecure_port(settings.address(port)))
    except RuntimeError:
        raise InputError(f"cannot listen on port {port} of {settings.host}") from None
