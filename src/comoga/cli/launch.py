"""Where the `comoga` command starts. It imports almost nothing before Ctrl-C is taken care of."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager

_INTERRUPTED = 130


@contextmanager
def exiting_on_interrupt() -> Iterator[None]:
    """For start-up, when nothing is written yet: Ctrl-C ends the command at once, and quietly.

    Imports and the compiler would turn a `KeyboardInterrupt` into some other error, or swallow it.
    """
    usual = signal.signal(signal.SIGINT, lambda *_: os._exit(_INTERRUPTED))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def launch() -> None:
    with exiting_on_interrupt():
        from comoga.cli.main import main
    try:
        main()
    except KeyboardInterrupt:
        raise SystemExit(_INTERRUPTED) from None
