"""Wakes the watchers of a job when it changes, from one subscription to the job store."""

import asyncio
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from comoga.errors import ServiceError
from comoga.platform.jobs.store import JobStore
from comoga.platform.rpc.errors import LimitError

EVERY_JOB = "*"

_POLL_S = 2.0
_PAUSE_PER_WATCHER_S = 0.002  # so that all the watchers together get a bounded share of the gateway


class Watcher:
    def __init__(self, changes: "Changes") -> None:
        self._changes, self._changed, self._woken = changes, set[str](), asyncio.Event()

    def wake(self, *job_ids: str) -> None:
        self._changed.update(job_ids)
        self._woken.set()

    async def next_changes(self) -> set[str]:
        """The jobs that have changed. News may be missed, so after a while it gives none."""
        await asyncio.sleep(self._changes.watchers * _PAUSE_PER_WATCHER_S)
        with suppress(TimeoutError):
            async with asyncio.timeout(_POLL_S):
                await self._woken.wait()
        self._woken.clear()
        changed, self._changed = self._changed, set()
        return changed


class Changes:
    def __init__(self, store: JobStore, max_watchers: int) -> None:
        self._store, self._max_watchers = store, max_watchers
        self._loop = asyncio.get_running_loop()
        self._watching: dict[str, set[Watcher]] = {}
        self.watchers = 0
        threading.Thread(target=self._listen, name="changes", daemon=True).start()

    @contextmanager
    def of(self, job_id: str) -> Iterator[Watcher]:
        if self.watchers >= self._max_watchers:
            raise LimitError(f"the limit of {self._max_watchers:,} watchers is reached (COMOGA_MAX_WATCHERS)")
        watcher = Watcher(self)
        self._watching.setdefault(job_id, set()).add(watcher)
        self.watchers += 1
        try:
            yield watcher
        finally:
            self.watchers -= 1
            self._watching[job_id].remove(watcher)
            if not self._watching[job_id]:
                del self._watching[job_id]

    def wake_all(self) -> None:
        for watchers in self._watching.values():
            for watcher in watchers:
                watcher.wake()

    def _wake(self, job_id: str) -> None:
        for watcher in (*self._watching.get(job_id, ()), *self._watching.get(EVERY_JOB, ())):
            watcher.wake(job_id)

    def _listen(self) -> None:
        while not self._loop.is_closed():
            with suppress(ServiceError, RuntimeError):  # the store is down, or the loop has just closed
                for job_id in self._store.changes(pause_s=_POLL_S):
                    if job_id and (job_id in self._watching or EVERY_JOB in self._watching):
                        self._loop.call_soon_threadsafe(self._wake, job_id)
            time.sleep(0.5)
