"""How a service starts, says that it is ready, and learns that it should stop."""

import asyncio
import logging
import signal
import sys
from collections.abc import Callable
from contextlib import suppress

from comoga._version import __version__
from comoga.errors import ComogaError, InputError
from comoga.platform.serving.logs import start_logging
from comoga.platform.serving.settings import Settings

READY = "ready"
DRAIN_S = 10.0

_log = logging.getLogger("comoga")


def run_service(name: str, serve: Callable[[Settings], None]) -> None:
    """Exits with 2 for a bad setting or a port that is taken."""
    if arguments := sys.argv[1:]:
        print(f"comoga-{name} {__version__} takes no arguments. COMOGA_* environment variables set it up.")
        sys.exit(0 if arguments[0] in ("-h", "--help", "--version") else 2)
    on_stop(sys.exit)  # until it serves, there is nothing to drain
    try:
        settings = Settings.from_environment()
        start_logging(name, settings)
        serve(settings)
    except ComogaError as error:
        print(f"comoga-{name}: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 3)
    _log.info("stopped")


def announce_ready(**where: object) -> None:
    """Logs it, and writes the one line of standard output, for which a supervisor waits."""
    _log.info("ready", extra=where)
    with suppress(OSError):
        print(READY, flush=True)


def on_stop(action: Callable[[], object]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: action())


def stop_event() -> asyncio.Event:
    """Set on SIGINT or SIGTERM."""
    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    on_stop(lambda: loop.is_closed() or loop.call_soon_threadsafe(stop.set))
    if sys.platform != "win32":  # a signal that lands on another thread would not wake the loop
        for number in (signal.SIGINT, signal.SIGTERM):
            loop.add_signal_handler(number, stop.set)
    return stop
