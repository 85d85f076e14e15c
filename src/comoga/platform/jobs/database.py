"""The connection to Redis or Valkey, and the scripts that change the job store."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import sha1
from importlib.resources import files
from typing import Any

import redis
from redis.exceptions import NoPermissionError, NoScriptError

from comoga.errors import InputError
from comoga.platform.jobs.address import StoreAddress
from comoga.platform.rpc.errors import DamagedError, LimitError, UnavailableError

TIMEOUT_S = 15.0
PROBE_TIMEOUT_S = 2.0
"""For probes, metrics and heartbeats, which must report a frozen store before their own callers give up."""

_REPLICA_WAIT_MS = 1000
_SOURCE = "\n".join(
    files("comoga.platform.jobs").joinpath("scripts", f"{name}.lua").read_text(encoding="utf-8")
    for name in ("shared", "jobs", "pieces", "sweep")
)
# A full store refuses only what would bring more work. All else leads to a job's end, which frees memory.
_FLAGS = dict.fromkeys(("create", "send"), "") | dict.fromkeys(
    ("census", "lineup", "newest", "standing", "unsent"), "no-writes"
)
_SCRIPTS = {
    flags: f"#!lua flags={flags}\n{_SOURCE}\nreturn operations[ARGV[1]](unpack(ARGV, 2))"
    for flags in ("", "no-writes", "allow-oom")
}
_DIGESTS = {flags: sha1(text.encode(), usedforsecurity=False).hexdigest() for flags, text in _SCRIPTS.items()}


def key(*parts: str) -> str:
    return ":".join(("comoga", *parts))


class StoreFullError(LimitError):
    def __str__(self) -> str:
        return "the job store is full: delete jobs, or raise its maxmemory"


@dataclass(frozen=True)
class Memory:
    """In bytes. Both are 0 where a managed Redis forbids asking, and `limit` is 0 without a maxmemory."""

    used: int = 0
    limit: int = 0
    policy: str = ""


class Database:
    def __init__(self, address: StoreAddress, timeout_s: float | None = None) -> None:
        self.address = address
        self._client = address.client(timeout_s or address.socket_options.get("socket_timeout", TIMEOUT_S))

    @contextmanager
    def connection(self) -> Iterator[Any]:
        """The client, with its failures turned into ours."""
        try:
            yield self._client
        except redis.RedisError as error:
            if isinstance(error, redis.OutOfMemoryError) or "OOM " in str(error):
                raise StoreFullError from error
            if "WRONGTYPE" in str(error):
                raise DamagedError("a key in the job store is damaged: it holds the wrong type") from error
            is_down = isinstance(error, redis.ConnectionError | redis.TimeoutError)
            trouble = "cannot be reached" if is_down else "refused a command"
            raise UnavailableError(f"the job store {trouble}: {error}") from error

    def run(self, operation: str, *arguments: object, replicated: bool = False) -> Any:
        """Calls an operation in scripts/. `replicated` waits a moment for a replica, if any, to have it."""
        flags = _FLAGS.get(operation, "allow-oom")
        waits = replicated and self._info("replication").get("connected_slaves")
        master = self.master

        def call(client: Any) -> tuple[Any, int]:
            if not waits:
                return client.evalsha(_DIGESTS[flags], 0, operation, *arguments), 0
            commands = client.pipeline(transaction=False).evalsha(_DIGESTS[flags], 0, operation, *arguments)
            return tuple(commands.wait(1, _REPLICA_WAIT_MS).execute())

        with self.connection() as client:
            try:
                answer, copies = call(client)
            except NoScriptError:
                client.script_load(_SCRIPTS[flags])
                answer, copies = call(client)
        if replicated and not copies:
            self.confirm_master(master)
        return answer

    @property
    def master(self) -> object:
        """Under Sentinel, the address that calls now go to."""
        return getattr(self._client.connection_pool, "master_address", None)

    def confirm_master(self, master: object) -> None:
        """Raises `UnavailableError` if Sentinel has replaced it. Later calls then go to the new one.

        A master that was replaced while alive goes on answering for some seconds, but all it took is lost.
        """
        with self.connection() as client:
            if master and client.connection_pool.get_master_address() != master:
                raise UnavailableError("the job store has a new master")

    def memory(self) -> Memory:
        stated = self._info("memory")
        used = stated.get("used_memory", 0) - stated.get("mem_not_counted_for_evict", 0)
        return Memory(used, stated.get("maxmemory", 0), stated.get("maxmemory_policy", ""))

    def check_ready(self) -> None:
        """Raises `UnavailableError`, saying why, unless the store takes writes and keeps them."""
        self.run("check_writable")
        if fault := self.eviction_fault():
            raise UnavailableError(fault)

    def check_at_start(self) -> None:
        """Raises `InputError` for a store that would evict jobs. One that is down is waited for later."""
        try:
            fault = self.eviction_fault()
        except UnavailableError:
            return
        if fault:
            raise InputError(fault)

    def eviction_fault(self) -> str | None:
        memory = self.memory()
        if not (memory.limit and memory.policy.startswith("allkeys")):
            return None
        return f"the job store's maxmemory-policy is {memory.policy}, which loses jobs: set it to noeviction"

    def _info(self, section: str) -> dict[str, Any]:
        with self.connection() as client:
            try:
                return dict(client.info(section))
            except redis.ResponseError as error:
                if isinstance(error, NoPermissionError) or "unknown command" in str(error):
                    return {}
                raise
