"""Messages for the person at the terminal. Standard output is kept for the answer."""

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from comoga.errors import printable


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def say_compiling() -> None:
    say("Compiling the solver for this processor. Only the first run does this, and it takes about 20 s.")


@contextmanager
def outliving_readers() -> Iterator[None]:
    """When `head` or the like stops reading, the command still writes its files and gives its status."""
    before = sys.stdout, sys.stderr
    streams: list[Any] = [stream and _Outliving(stream) for stream in before]
    sys.stdout, sys.stderr = streams
    try:
        yield
    finally:
        sys.stdout, sys.stderr = before
        for stream in filter(None, streams):
            stream.flush()


class _Outliving:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second
                raise
            with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())
