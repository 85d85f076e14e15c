"""COMOGA_REDIS_URL, read once for both the job store's client and Celery."""

import ssl
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlsplit

import redis
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry
from redis.sentinel import Sentinel

from comoga.errors import InputError, quoted, suggestion

_CONNECT_TIMEOUT_S = 3.0
_SENTINEL_TIMEOUT_S = 1.0
_SOCKET_OPTIONS = ("socket_timeout", "socket_connect_timeout", "socket_keepalive", "health_check_interval")
_TLS_OPTIONS = ("ssl_cert_reqs", "ssl_check_hostname", "ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
# Whether a call may be repeated is its caller's to say, and answers are read in protocol 2.
_IGNORED_OPTIONS = ("retry_on_timeout", "protocol", "max_connections")
_OPTIONS = (
    *("db", "username", "password", "client_name", "sentinel_password"),
    *(*_SOCKET_OPTIONS, *_TLS_OPTIONS, *_IGNORED_OPTIONS),
)
_CERTIFICATE_CHECKS = {"none": ssl.CERT_NONE, "optional": ssl.CERT_OPTIONAL, "required": ssl.CERT_REQUIRED}


class _SettledSentinel(Sentinel):
    """Names no master while one is being replaced. The old one may still take writes, which are then lost."""

    def check_master_state(self, state: dict[str, Any], service_name: str) -> bool:
        is_sound: bool = super().check_master_state(state, service_name)  # type: ignore[no-untyped-call]
        return is_sound and "failover_in_progress" not in state["flags"]


@dataclass(frozen=True, repr=False)
class StoreAddress:
    servers: tuple[tuple[str, int], ...]
    """The server or, with `master`, the sentinels. Empty for a socket in the file system."""
    socket_path: str | None
    master: str | None
    login: dict[str, Any]
    sentinel_password: str | None
    socket_options: dict[str, Any]
    tls_options: dict[str, Any]

    @classmethod
    def parse(cls, url: str, tls_ca: Path | None = None) -> "StoreAddress":
        """Reads `redis://`, `rediss://`, `unix://`, and `sentinel(s)://HOST:PORT,HOST:PORT/MASTER/DB`."""
        try:
            return cls._parse(url, tls_ca)
        except (ValueError, KeyError) as error:
            raise InputError(f"COMOGA_REDIS_URL: {error}") from None

    @classmethod
    def _parse(cls, url: str, tls_ca: Path | None) -> "StoreAddress":
        parts, master, servers = urlsplit(url), None, []
        for name, _ in parse_qsl(parts.query):
            if name not in _OPTIONS:
                raise ValueError(f"has the unknown option {quoted(name)}.{suggestion(name, _OPTIONS)}")
        if parts.scheme in ("sentinel", "sentinels"):
            login, at, hosts = parts.netloc.rpartition("@")
            master, _, database = unquote(parts.path).strip("/").partition("/")
            if not (master and hosts):
                raise ValueError("for Sentinel, write sentinel://HOST:PORT,HOST:PORT/MASTER")
            each = [urlsplit(f"//{host}") for host in hosts.split(",")]
            servers = [(host.hostname or "localhost", host.port or 26379) for host in each]
            url = f"redis://{login}{at}localhost/{database}?{parts.query}"
        stated = parse_url(url)  # type: ignore[no-untyped-call]
        if not master and "path" not in stated:
            servers = [(stated.get("host", "localhost"), stated.get("port", 6379))]
        tls: dict[str, Any] = {}
        if parts.scheme in ("rediss", "sentinels"):
            checks = _CERTIFICATE_CHECKS[
                stated.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
            ]
            tls = {"ssl_check_hostname": checks != ssl.CERT_NONE, "ssl_ca_certs": tls_ca and str(tls_ca)}
            tls |= {name: stated[name] for name in _TLS_OPTIONS if name in stated} | {"ssl_cert_reqs": checks}
        socket_options = {name: stated[name] for name in (*_SOCKET_OPTIONS, "client_name") if name in stated}
        if "path" in stated:
            socket_options.pop("socket_keepalive", None)
        return cls(
            servers=tuple(servers),
            socket_path=stated.get("path"),
            master=master,
            login={
                "db": stated.get("db", 0),
                **{name: stated.get(name) for name in ("username", "password")},
            },
            sentinel_password=stated.get("sentinel_password"),
            socket_options={"socket_connect_timeout": _CONNECT_TIMEOUT_S, **socket_options},
            tls_options=tls,
        )

    def client(self, timeout_s: float) -> redis.Redis:
        """A client that never repeats a command, and waits for an answer no longer than this."""
        options = {**self.login, **self.socket_options, "socket_timeout": timeout_s, **self._tls}
        options |= {"protocol": 2, "retry": Retry(NoBackoff(), 0)}
        options["socket_connect_timeout"] = min(timeout_s, options["socket_connect_timeout"])
        if self.master:
            sentinel: Any = _SettledSentinel(self.servers, sentinel_kwargs=self._sentinel_options)
            client: redis.Redis = sentinel.master_for(self.master, **options)
            return client
        if self.socket_path:
            return redis.Redis(unix_socket_path=self.socket_path, **options)
        return redis.Redis(*self.servers[0], **options)

    @property
    def broker_url(self) -> str:
        name, password = (quote(self.login[part] or "", safe="") for part in ("username", "password"))
        login = f"{name}:{password}@" if name or password else ""
        if self.socket_path:
            return f"redis+socket://{login}{quote(self.socket_path)}?virtual_host={self.login['db']}"
        scheme = "sentinel" if self.master else "redis"
        hosts = (f"[{host}]:{port}" if ":" in host else f"{host}:{port}" for host, port in self.servers)
        return ";".join(f"{scheme}://{login}{host}/{self.login['db']}" for host in hosts)

    @property
    def broker_options(self) -> dict[str, Any]:
        sentinel = {"master_name": self.master, "sentinel_kwargs": self._sentinel_options}
        return self.socket_options | (sentinel if self.master else {})

    @property
    def _tls(self) -> dict[str, Any]:
        return {"ssl": True, **self.tls_options} if self.tls_options else {}

    @property
    def _sentinel_options(self) -> dict[str, Any]:
        timeouts = dict.fromkeys(("socket_timeout", "socket_connect_timeout"), _SENTINEL_TIMEOUT_S)
        return {"password": self.sentinel_password, "retry": Retry(NoBackoff(), 0), **timeouts, **self._tls}
