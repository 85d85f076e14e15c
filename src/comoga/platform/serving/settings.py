"""The services' settings. Each field `name` is the environment variable `COMOGA_NAME`."""

import ipaddress
import os
import ssl
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from comoga.errors import Fault, InputError
from comoga.platform.rpc.link import Credentials, read_secret
from comoga.platform.serving.tokens import Caller, callers_by_token
from comoga.schema_faults import schema_faults

if TYPE_CHECKING:
    from comoga.platform.jobs.address import StoreAddress

Port = Annotated[int, Field(ge=0, le=65535)]
Count = Annotated[int, Field(ge=1)]
Seconds = Annotated[float, Field(gt=0, le=1e10)]


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    host: str = "127.0.0.1"
    grpc_port: Port = 50051
    http_port: Port = 8080
    evaluator_port: Port = 50052
    metrics_port: Port | None = None
    evaluators: str = "127.0.0.1:50052"
    redis_url: str | None = Field(default=None, repr=False)

    credentials: Credentials = Credentials()
    metrics_token: str | None = Field(default=None, repr=False)
    tokens_file: Path | None = None
    allow_no_token: bool = False
    allowed_hosts: str = ""
    tls_cert: Path | None = None
    tls_key: Path | None = None

    max_message_mb: Annotated[int, Field(ge=1, le=1024)] = 64
    max_queue: Count = 2000
    max_time_limit: Seconds = 86_400
    max_evaluations: Count = 10**12
    max_watchers: Count = 1000
    retention: Seconds | None = None
    lease: Annotated[float, Field(ge=1, le=3600)] = 10
    threads: Annotated[int, Field(ge=1, le=1024)] | None = None
    cache_mb: Count = 1024

    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["json", "text"] | None = None

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Settings":
        stated = {name: value for name in cls.model_fields if (value := environment.get(variable(name)))}
        try:
            settings = cls.model_validate(
                {**stated, "credentials": Credentials.from_environment(environment)}
            )
        except ValidationError as error:
            faults = schema_faults(error, cls)
            raise InputError(Fault(variable(str(path[0])), message) for path, message in faults) from None
        settings._check_access()
        return settings

    @property
    def max_message_bytes(self) -> int:
        return self.max_message_mb << 20

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    def address(self, port: int) -> str:
        return f"[{self.host}]:{port}" if ":" in self.host else f"{self.host}:{port}"

    @cached_property
    def callers(self) -> dict[str, Caller]:
        """By token. Empty on a server that anyone may use."""
        return callers_by_token(self.credentials.token, self.metrics_token, self.tokens_file)

    def store_address(self) -> "StoreAddress":
        from comoga.platform.jobs.address import StoreAddress  # an evaluator has no need of Redis

        if self.redis_url is None:
            raise InputError("set COMOGA_REDIS_URL to a Redis or Valkey, such as redis://127.0.0.1:6379/0")
        return StoreAddress.parse(self.redis_url, self.credentials.tls_ca)

    def tls_context(self) -> ssl.SSLContext | None:
        """For serving, if there is a certificate."""
        if not (self.tls_cert and self.tls_key):
            return None
        read_secret(self.tls_cert, "COMOGA_TLS_CERT")
        read_secret(self.tls_key, "COMOGA_TLS_KEY")
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        try:
            context.load_cert_chain(self.tls_cert, self.tls_key, password="")
        except ssl.SSLError:
            message = "COMOGA_TLS_CERT and COMOGA_TLS_KEY must be a PEM certificate and its unencrypted key"
            raise InputError(message) from None
        return context

    def _check_access(self) -> None:
        if bool(self.tls_cert) != bool(self.tls_key):
            raise InputError("set both COMOGA_TLS_CERT and COMOGA_TLS_KEY, or neither")
        self.tls_context()
        if not (self.callers or self.is_loopback or self.allow_no_token):
            raise InputError(
                f"COMOGA_HOST={self.host} is open to other machines: set COMOGA_TOKEN, "
                "or COMOGA_ALLOW_NO_TOKEN=1 if anyone who can reach it may use it"
            )


def variable(field: str) -> str:
    return f"COMOGA_{field.upper()}"
