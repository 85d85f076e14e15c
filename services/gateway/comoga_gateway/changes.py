"""Wakes the watchers of a job when it changes, from one subscription to the job store."""

import asyncio
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from comoga.errors import ServiceError
from comoga.platform.jobs.store import JobStore
from comoga.platform.rpc.errors import LimitError


class Changes:
    """News may be missed, so a watcher also looks for itself now and then."""

    def __init__(self, store: JobStore, max_watchers: int) -> None:
        self._store, self._max_watchers = store, max_watchers
        self._loop = asyncio.get_running_loop()
        self._events: dict[str, set[asyncio.Event]] = {}
        self.watchers = 0
        threading.Thread(target=self._listen, name="changes", daemon=True).start()

    @contextmanager
    def of(self, job_id: str) -> Iterator[asyncio.Event]:
        if self.watchers >= self._max_watchers:
            raise LimitError(f"the limit of {self._max_watchers:,} watchers is reached (COMOGA_MAX_WATCHERS)")
        event = asyncio.Event()
        self._events.setdefault(job_id, set()).add(event)
        self.watchers += 1
        try:
            yield event
        finally:
            self.watchers -= 1
            self._events[job_id].remove(event)
            if not self._events[job_id]:
                del self._events[job_id]

    def wake_all(self) -> None:
        for job_id in self._events:
            self._wake(job_id)

    def _wake(self, job_id: str) -> None:
        for event in self._events.get(job_id, ()):
            event.set()

    def _listen(self) -> None:
        while not self._loop.is_closed():
            with suppress(ServiceError, RuntimeError):  # the store is down, or the loop has just closed
                for job_id in self._store.changes(pause_s=5.0):
                    if job_id is not None and job_id in self._events:
                        self._loop.call_soon_threadsafe(self._wake, job_id)
            time.sleep(0.5)
