"""The connection to Redis or Valkey, and the scripts that change the job store."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.commands.core import Script
from redis.retry import Retry

from comoga.errors import InputError
from comoga.platform.rpc.errors import LimitError, UnavailableError

TIMEOUT_S = 15.0
_SOURCE = files("comoga.platform.jobs").joinpath("store.lua").read_text(encoding="utf-8")
# Redis refuses a script beforehand when it is full or cannot write, unless a flag says otherwise.
_FLAGS = dict.fromkeys(("cancel", "delete", "expire", "heartbeat", "fail", "abandon"), "allow-oom")
_FLAGS["backlog"] = "no-writes"


def key(*parts: str) -> str:
    return ":".join(("comoga", *parts))


class Database:
    def __init__(self, url: str, tls_ca: Path | None = None) -> None:
        self.url = url
        self.tls_options: dict[str, Any] = {}
        if url.startswith("rediss://"):
            self.tls_options = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
            self.tls_options |= {"ssl_ca_certs": str(tls_ca)} if tls_ca else {}
        try:
            self._client = redis.Redis.from_url(
                url,
                protocol=2,
                socket_timeout=TIMEOUT_S,
                socket_connect_timeout=3,
                retry=Retry(NoBackoff(), 0),  # whether a script may run twice is its caller's to say
                **self.tls_options,
            )
        except ValueError as error:
            raise InputError(f"COMOGA_REDIS_URL: {error}") from None
        self._scripts: dict[str, Script] = {}

    @contextmanager
    def connection(self) -> Iterator[Any]:
        """The client, with its failures turned into ours."""
        try:
            yield self._client
        except redis.RedisError as error:
            if isinstance(error, redis.OutOfMemoryError) or "OOM " in str(error):
                raise LimitError("the job store is full: delete jobs, or raise its maxmemory") from error
            is_down = isinstance(error, redis.ConnectionError | redis.TimeoutError)
            trouble = "cannot be reached" if is_down else "refused a command"
            raise UnavailableError(f"the job store {trouble}: {error}") from error

    def run(self, operation: str, *arguments: str | bytes | float) -> Any:
        """Calls one of the operations in store.lua."""
        with self.connection() as client:
            if operation not in self._scripts:
                header = f"#!lua flags={_FLAGS[operation]}" if operation in _FLAGS else "#!lua"
                source = f"{header}\n{_SOURCE}\nreturn operations.{operation}(unpack(ARGV))"
                self._scripts[operation] = client.register_script(source)
            return self._scripts[operation](args=arguments)

    def ping(self) -> None:
        with self.connection() as client:
            client.ping()
