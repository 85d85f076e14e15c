"""Child processes that are started again when they die, and that cannot outlive their supervisor."""

import logging
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from typing import IO, Any

from comoga.platform.serving.lifecycle import READY

_STEADY_S = 10.0
_LONGEST_PAUSE_S = 5.0

_log = logging.getLogger("comoga")


class Family:
    """A process group of its own, which a keeper kills once the supervisor's end of a pipe has closed.

    Ctrl-C then reaches the supervisor alone, which stops its children in order.
    """

    def __init__(self) -> None:
        self._keeper: subprocess.Popen[bytes] | None = None
        self._group = 0
        self.keep()

    def keep(self) -> None:
        if sys.platform == "win32" or (self._keeper and self._keeper.poll() is None):
            return
        command = ["/bin/sh", "-c", "trap '' HUP INT TERM; read _; kill -s KILL 0"]
        try:
            self._keeper = subprocess.Popen(command, stdin=subprocess.PIPE, process_group=self._group)
        except PermissionError:  # the whole group has died
            self._keeper, self._group = subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0), 0
        self._group = self._group or self._keeper.pid

    def spawn(self, command: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
        self.keep()
        group = self._group or None
        return subprocess.Popen(command, stdin=subprocess.DEVNULL, process_group=group, **options)

    def end(self) -> None:
        if self._keeper:
            self._keeper.communicate()


class Child:
    def __init__(
        self,
        name: str,
        command: Sequence[str],
        environment: Mapping[str, str] | None = None,
        inherited: Sequence[int] = (),
    ) -> None:
        self.name = name
        self.is_ready = False
        self._command, self._environment, self._inherited = command, environment, inherited
        self._process: subprocess.Popen[bytes] | None = None
        self._started = self._due = self._pause_s = 0.0

    @property
    def exit_status(self) -> int | None:
        return self._process.poll() if self._process else None

    def keep_running(self, family: Family) -> None:
        """Starts it, or starts it again: at once, and after a growing pause if it keeps dying."""
        now = time.monotonic()
        if (status := self.exit_status) is not None:
            was_steady = now - self._started > _STEADY_S
            self._pause_s = 0.0 if was_steady else min(2 * self._pause_s + 0.1, _LONGEST_PAUSE_S)
            self._process, self._due = None, now + self._pause_s
            _log.warning(
                "a child died, and will be started again", extra={"child": self.name, "status": status}
            )
        if self._process is None and now >= self._due:
            self._started = now
            self._process = family.spawn(
                self._command, env=self._environment, stdout=subprocess.PIPE, pass_fds=self._inherited
            )
            threading.Thread(target=self._read, args=(self._process.stdout,), daemon=True).start()
            _log.debug("a child started", extra={"child": self.name, "child_pid": self._process.pid})

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.terminate()

    def wait(self, deadline: float) -> None:
        if self._process:
            try:
                self._process.wait(max(deadline - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                _log.warning("a child did not stop in time, and is killed", extra={"child": self.name})
                self._process.kill()
                self._process.wait()

    def _read(self, output: IO[bytes]) -> None:
        with output:
            for line in output:
                if (text := line.decode(errors="replace").strip()) == READY:
                    self.is_ready = True
                elif text:
                    _log.warning(text, extra={"child": self.name})
