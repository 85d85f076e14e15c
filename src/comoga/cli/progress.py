"""Live progress on standard error, and Ctrl-C as a request to stop."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import ceil, floor

from rich.console import Console
from rich.text import Text

from comoga.cli.messages import say
from comoga.errors import printable
from comoga.network.problem import Units
from comoga.report.numbers import money
from comoga.search.checkpoint import Progress

_SECONDS_BETWEEN_LINES = 5


@contextmanager
def live_progress(units: Units) -> Iterator[Callable[[Progress], None]]:
    with live_line("Searching") as show:
        yield lambda progress: show(_line(progress, units))


@contextmanager
def live_line(first: str) -> Iterator[Callable[[str], None]]:
    """One line that changes on a terminal, and a line every few seconds in a log."""
    console = Console(stderr=True)
    if console.is_terminal:
        with console.status(first) as status:
            yield lambda line: status.update(Text(line))
        return
    said_at = time.monotonic()

    def log(line: str) -> None:
        nonlocal said_at
        if time.monotonic() - said_at >= _SECONDS_BETWEEN_LINES:
            said_at = time.monotonic()
            say(line)

    yield log


@contextmanager
def interruption() -> Iterator[Callable[[], bool]]:
    """Gives a test of whether Ctrl-C was pressed. A second press ends the command at once."""
    pressed = threading.Event()

    def on_press(*_: object) -> None:
        if pressed.is_set():
            raise KeyboardInterrupt
        pressed.set()

    usual = signal.signal(signal.SIGINT, on_press)
    try:
        yield pressed.is_set
    finally:
        signal.signal(signal.SIGINT, usual)


def _line(progress: Progress, units: Units) -> str:
    best = "none feasible yet" if progress.best_cost is None else f"best {money(progress.best_cost, units)}"
    if progress.lower_bound is not None:
        best += f", none below {money(floor(progress.lower_bound), units)}"
    if progress.gap is not None:
        best += f", gap {ceil(1000 * progress.gap) / 10:.1f}%"
    return printable(f"{progress.seconds:.0f} s, {progress.evaluations:,} designs, {best}")
