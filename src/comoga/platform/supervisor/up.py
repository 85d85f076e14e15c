"""Starts the platform, keeps it running, and stops it in order."""

import logging
import os
import secrets
import signal
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from comoga.errors import InputError, ServiceError, quoted
from comoga.platform.jobs.address import StoreAddress
from comoga.platform.jobs.database import Database
from comoga.platform.rpc.errors import UnavailableError
from comoga.platform.rpc.link import Credentials
from comoga.platform.serving.lifecycle import DRAIN_S, on_stop
from comoga.platform.serving.logs import start_logging
from comoga.platform.serving.settings import Settings
from comoga.platform.supervisor.children import Child, Family
from comoga.platform.supervisor.layout import Layout
from comoga.platform.supervisor.valkey import embedded_valkey

_TICK_S = 0.05
_SLOW_START_S = 12.0

_log = logging.getLogger("comoga")


@dataclass(frozen=True)
class Addresses:
    grpc: str
    http: str
    """A URL."""


def run_platform(
    workers: int, data_dir: Path, overrides: Mapping[str, str], on_ready: Callable[[Addresses], None]
) -> None:
    """Runs until SIGINT, SIGTERM or SIGHUP. `overrides` go before the COMOGA_* environment."""
    environment = {**os.environ, **overrides}
    if environment.get("COMOGA_TOKENS_FILE") and not Credentials.from_environment(environment).token:
        environment["COMOGA_TOKEN"] = secrets.token_hex(24)  # for the services' calls to each other
    settings = Settings.from_environment(environment)
    start_logging("up", settings)
    with ExitStack() as stack:
        layout = Layout(settings, workers, stack)
        data_dir = _made(data_dir)
        if settings.redis_url:
            stores, url = list[Child](), settings.redis_url
        else:
            valkey, url = stack.enter_context(embedded_valkey(data_dir))
            stores = [valkey]
        database = Database(StoreAddress.parse(url, settings.credentials.tls_ca))
        if not stores:
            database.check_at_start()
            database.check_ready()
        host = "127.0.0.1" if settings.host in ("0.0.0.0", "::") else settings.host
        near, scheme = settings.model_copy(update={"host": host}), "https" if settings.tls_cert else "http"
        addresses = Addresses(near.address(layout.grpc_port), f"{scheme}://{near.address(layout.http_port)}")
        layout.write_targets(data_dir / "targets.json", near.address(layout.http_port), scheme)
        *users, evaluator = layout.services(environment, url)
        supervisor = _Supervisor([users, [evaluator], stores])
        stack.callback(supervisor.stop)
        if supervisor.start(lambda: _answers(database), data_dir):
            on_ready(addresses)
            supervisor.keep_running()


class _Supervisor:
    def __init__(self, tiers: list[list[Child]]) -> None:
        """Each tier needs those after it, and so stops before them. The last is the store."""
        self._tiers = tiers
        self._children = [child for tier in reversed(tiers) for child in tier]
        self._family = Family()
        self._is_stopping = False
        on_stop(self._ask_to_stop)
        if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
            signal.signal(signal.SIGHUP, lambda *_: self._ask_to_stop())

    def start(self, store_answers: Callable[[], bool], data_dir: Path) -> bool:
        """Whether all are ready; not if a signal came first. A child that exits by itself is an error."""
        slow = time.monotonic() + _SLOW_START_S
        services = [child for tier in self._tiers[:-1] for child in tier]
        while not self._is_stopping:
            for child in self._children:
                if (child.exit_status or 0) > 0:
                    log = "its message is above" if child in services else f"see {data_dir}/valkey/valkey.log"
                    raise ServiceError(f"the {child.name} could not start: {log}")
                child.keep_running(self._family)
            if all(child.is_ready for child in services) and store_answers():
                return True
            if time.monotonic() > slow:
                _log.info("still starting: the first run compiles the solver and the search")
                slow = float("inf")
            time.sleep(_TICK_S)
        return False

    def keep_running(self) -> None:
        while not self._is_stopping:
            self._family.keep()
            for child in self._children:
                child.keep_running(self._family)
            time.sleep(_TICK_S)

    def stop(self) -> None:
        for tier in self._tiers:
            for child in tier:
                child.ask_to_stop()
            deadline = time.monotonic() + DRAIN_S + 2
            for child in tier:
                child.wait(deadline)
        self._family.end()

    def _ask_to_stop(self) -> None:
        if self._is_stopping:  # a second Ctrl-C does not wait; the keeper ends the children
            os._exit(130)
        self._is_stopping = True


def _made(folder: Path) -> Path:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot use the data folder {quoted(folder)}: {error.strerror}") from None
    return folder.resolve()


def _answers(database: Database) -> bool:
    try:
        database.check_ready()
    except UnavailableError:
        return False
    return True
