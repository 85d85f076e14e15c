"""How to reach a gRPC service: its address, token and TLS."""

import json
import os
import re
import socket
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import grpc

from comoga.errors import InputError, quoted

MAX_ANSWER_BYTES = 1 << 30
# Callers repeat failed calls themselves. Under a retry policy of gRPC's own (1.86), a stream whose server
# has just died can hang for ever, past its deadline.
_SERVICE_CONFIG: dict[str, object] = {"loadBalancingConfig": [{"round_robin": {}}]}
_OPTIONS = {
    "grpc.service_config": json.dumps(_SERVICE_CONFIG),
    "grpc.service_config_disable_resolution": 1,
    "grpc.enable_http_proxy": 0,
    "grpc.use_local_subchannel_pool": 1,
    "grpc.max_receive_message_length": MAX_ANSWER_BYTES,
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 1000,
    "grpc.min_reconnect_backoff_ms": 5000,  # despite its name, how long one attempt to connect may take
    "grpc.dns_min_time_between_resolutions_ms": 2000,
    # A frozen server fails its calls after these two, long before their deadlines.
    "grpc.keepalive_time_ms": 10_000,
    "grpc.keepalive_timeout_ms": 10_000,
    "grpc.http2.ping_timeout_ms": 10_000,
    "grpc.http2.max_pings_without_data": 0,
}


@dataclass(frozen=True)
class Credentials:
    token: str | None = field(default=None, repr=False)
    tls: bool = False
    tls_ca: Path | None = None
    """Without it, the system's authorities are trusted."""
    tls_server_name: str | None = None

    def __post_init__(self) -> None:
        if self.token is not None and not re.fullmatch(r"[!-~]+", self.token):
            raise InputError("a token must be printable ASCII without spaces")

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Credentials":
        token = environment.get("COMOGA_TOKEN", "").strip()
        if not token and (file := environment.get("COMOGA_TOKEN_FILE")):
            token = read_secret(Path(file), "COMOGA_TOKEN_FILE").decode(errors="replace").strip()
            if not token:
                raise InputError(f"COMOGA_TOKEN_FILE: {quoted(file)} is empty")
        authority = environment.get("COMOGA_TLS_CA")
        is_implied = bool(authority or environment.get("COMOGA_TLS_CERT"))
        stated = environment.get("COMOGA_TLS", "").lower()
        return cls(
            token=token or None,
            tls=stated not in ("0", "false", "no", "off") if stated else is_implied,
            tls_ca=Path(authority) if authority else None,
            tls_server_name=environment.get("COMOGA_TLS_SERVER_NAME") or None,
        )

    @property
    def metadata(self) -> tuple[tuple[str, str], ...]:
        return (("authorization", f"Bearer {self.token}"),) if self.token else ()


def read_secret(path: Path, setting: str) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{setting}: cannot read {quoted(path)}: {error.strerror}") from None


def open_channel(addresses: str, credentials: Credentials) -> grpc.Channel:
    """A channel balanced over all that `HOST:PORT` resolves to, or over `HOST:PORT,HOST:PORT`."""
    target, options = _target(addresses), dict(_OPTIONS)
    if not credentials.tls:
        return grpc.insecure_channel(target, list(options.items()))
    if name := credentials.tls_server_name:
        options["grpc.ssl_target_name_override"] = name
    authority = read_secret(credentials.tls_ca, "COMOGA_TLS_CA") if credentials.tls_ca else None
    return grpc.secure_channel(target, grpc.ssl_channel_credentials(authority), list(options.items()))


def _target(addresses: str) -> str:
    parts = [_host_and_port(address.strip()) for address in addresses.split(",")]
    if len(parts) == 1:
        return "dns:///{}:{}".format(*parts[0])
    try:  # gRPC takes a list only of numeric addresses
        return "ipv4:" + ",".join(f"{socket.gethostbyname(host)}:{port}" for host, port in parts)
    except OSError as error:
        raise InputError(f"a name in {quoted(addresses)} is not known: {error}") from None


def _host_and_port(address: str) -> tuple[str, int]:
    match = re.fullmatch(r"([\w.-]+|\[[0-9a-fA-F:.]+\]):(\d{1,5})", address, re.ASCII)
    if not match or not 0 < int(match[2]) < 65536:
        raise InputError(f"a server's address is HOST:PORT, not {quoted(address)}")
    return match[1], int(match[2])
