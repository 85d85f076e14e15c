"""Where the gateway runs slow work, so that one kind of it never holds up another."""

import asyncio
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from comoga.platform.rpc.errors import UnavailableError

_SMALL_REQUEST_BYTES = 100_000
_RENDERING_PROCESSES = 2
_SWITCH_INTERVAL_S = (
    0.001  # a small call needs the interpreter many times, and waits this long for it each time
)

_Value = TypeVar("_Value")


class Lane:
    """Some threads of its own. Awaiting a call of it runs the work on one of them."""

    def __init__(self, name: str, threads: int) -> None:
        self._threads = ThreadPoolExecutor(threads, thread_name_prefix=name)

    async def __call__(self, work: Callable[..., _Value], *arguments: Any) -> _Value:
        return await asyncio.get_running_loop().run_in_executor(self._threads, work, *arguments)


class Executors:
    def __init__(self) -> None:
        sys.setswitchinterval(_SWITCH_INTERVAL_S)
        self.store = Lane("store", 16)
        self.probes = Lane("probes", 4)
        self.checks = Lane("checks", 8)  # these wait for evaluators
        self.compute = Lane("compute", 4)
        self._small_requests, self._large_requests = Lane("small", 4), Lane("large", 2)
        self._renderers: Executor | None = None

    def intake(self, request_bytes: int) -> Lane:
        """For reading a request of this size, and storing its job."""
        return self._small_requests if request_bytes <= _SMALL_REQUEST_BYTES else self._large_requests

    async def render(self, work: Callable[..., _Value], *arguments: Any) -> _Value:
        """Runs a module's function in another process, as writing a workbook would hog this interpreter."""
        renderers = self._renderers = self._renderers or ProcessPoolExecutor(
            _RENDERING_PROCESSES, multiprocessing.get_context("spawn"), _start_renderer
        )
        try:
            return await asyncio.get_running_loop().run_in_executor(renderers, work, *arguments)
        except BrokenProcessPool:
            if self._renderers is renderers:
                self._renderers = None
            raise UnavailableError("the process that writes files died, perhaps for want of memory") from None

    def close(self) -> None:
        if self._renderers:
            self._renderers.shutdown(cancel_futures=True)


def _start_renderer() -> None:
    """It yields the processor to the services, and ends with the gateway however that ends."""

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        os.nice(5)
    threading.Thread(target=end_with_parent, daemon=True).start()
