"""Keeps Celery's queue filled: admits jobs, sends their pieces, and sends again what was lost."""

import json
import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain

from comoga.errors import ServiceError
from comoga.platform.jobs.admission import JOBS_PER_WORKER, Entry, choose
from comoga.platform.jobs.database import Database
from comoga.platform.jobs.queue import TaskSender

_LONGEST_INTERVAL_S = 1.0
_REPEAT_WARNING_S = 30.0
_FINDINGS = {
    b"silent": (logging.WARNING, "an attempt failed: %s"),
    b"lost": (logging.INFO, "a piece is sent again: %s"),
    b"damaged": (logging.ERROR, "job failed: %s"),
}

_log = logging.getLogger("comoga")


def beat_interval_s(lease_s: float) -> float:
    """Between heartbeats, and between sweeps."""
    return min(_LONGEST_INTERVAL_S, lease_s / 5)


class Dispatcher:
    """Every gateway and worker has one, and none leads. What one fails to do, the next sweep does."""

    def __init__(self, database: Database, lease_s: float) -> None:
        self._database, self._lease_s = database, lease_s
        self._sender = TaskSender(database)
        self._warned_at = -_REPEAT_WARNING_S

    def send_due(self, job_id: str) -> None:
        with self._logging_trouble():
            self._sender.send_due(job_id)

    def admit(self) -> None:
        """Starts the jobs that have a place, and sends every piece that is due."""
        with self._logging_trouble():
            while not self._try_admitting():
                pass
            self._sender.send_due()

    def sweep(self) -> None:
        with self._logging_trouble():
            found = self._database.run("sweep", beat_interval_s(self._lease_s), self._lease_s)
            for job_id, kind, reason in found or ():
                _log.log(*_FINDINGS[kind], reason.decode(errors="replace"), extra={"job_id": job_id.decode()})
            if found is not None:
                self.admit()

    def keep_sweeping(self) -> None:
        """Sweeps on a thread of its own, for as long as the process lives."""

        def sweep_for_ever() -> None:
            while True:
                self.sweep()
                time.sleep(beat_interval_s(self._lease_s))

        threading.Thread(target=sweep_for_ever, name="sweep", daemon=True).start()

    def _try_admitting(self) -> bool:
        """False if someone else admitted jobs meanwhile, so that the choice must be made again."""
        admissions, workers, lineup = self._database.run("lineup", JOBS_PER_WORKER)
        running, waiting = ([Entry(*job) for job in jobs] for jobs in json.loads(lineup))
        if not waiting:
            return True
        memory = self._database.memory()
        chosen = choose(
            running, waiting, workers, memory.limit - memory.used if memory.limit else float("inf")
        )
        return not chosen or bool(self._database.run("admit", admissions, *chain(*chosen)))

    @contextmanager
    def _logging_trouble(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if time.monotonic() - self._warned_at >= _REPEAT_WARNING_S:
                self._warned_at = time.monotonic()
                _log.warning("cannot send work: %s", error, exc_info=not isinstance(error, ServiceError))
