"""A worker's turns at the jobs, and the pulse that keeps its lease and repairs what others lost."""

import logging
import random
import secrets
import time
from contextlib import suppress
from functools import partial

from comoga.errors import ComogaError, InputError, printable
from comoga.platform.jobs.database import Database
from comoga.platform.jobs.queue import TurnQueue
from comoga.platform.jobs.store import JobStore
from comoga.platform.jobs.work import Piece, WorkStore
from comoga.platform.rpc.errors import UnavailableError
from comoga.platform.rpc.remote_evaluator import EvaluatorPool
from comoga.platform.serving.settings import Settings
from comoga_optimizer import metrics
from comoga_optimizer.patience import STOPPING, STORE_TROUBLE, StoppingError, persist
from comoga_optimizer.runner import Runner

_TURN_S = 0.4
_PULSE_S = 1.0
_LONGEST_REASON = 2000

_log = logging.getLogger("comoga")


class Worker:
    def __init__(self, settings: Settings, database: Database, queue: TurnQueue) -> None:
        self._name = secrets.token_hex(8)
        self._queue = queue
        self._lease_s = settings.lease
        self._work = WorkStore(database, settings.lease)
        self._evaluators = EvaluatorPool(settings.evaluators, settings.credentials)
        self._runner = Runner(JobStore(database), self._work, self._evaluators, settings.max_time_limit)
        self._held: Piece | None = None

    def take_turn(self) -> None:
        """Works for a short while on the job that has had least."""
        with suppress(StoppingError, *STORE_TROUBLE):  # another turn is queued as soon as one can be
            persist(self._check_evaluators)
            job_id, ends = "", time.monotonic() + _TURN_S
            while time.monotonic() < ends and not STOPPING.is_set() and (piece := self._work.claim(job_id)):
                job_id = piece.job_id
                if piece.more_due:
                    self._call_others()
                if not self._hold(piece):
                    break
            self._queue.top_up()

    def pulse(self) -> None:
        """Renews the lease, takes back pieces from dead workers, and replaces tasks that the broker lost."""
        while True:
            try:
                self._work.heartbeat(self._name, self._held)
                for job_id, reason in self._work.reap():
                    _log.warning("an attempt failed: %s", reason, extra={"job_id": job_id})
                self._queue.top_up()
            except STORE_TROUBLE as error:
                _log.debug("no pulse: %s", error)
            except Exception:
                _log.exception("no pulse")
            time.sleep(min(_PULSE_S, self._lease_s / 5))

    def leave(self) -> None:
        with suppress(*STORE_TROUBLE):
            self._work.leave(self._name)

    def _check_evaluators(self) -> None:
        """An outage is waited out before a piece is taken, so that it costs no job an attempt or its time."""
        if outage := self._evaluators.outage(wait_s=2.0):
            raise UnavailableError(outage)

    def _call_others(self) -> None:
        with suppress(*STORE_TROUBLE):
            self._queue.top_up()

    def _hold(self, piece: Piece) -> bool:
        if piece.queue_wait_s is not None:
            metrics.QUEUE_WAIT.observe(piece.queue_wait_s)
            _log.info("job started", extra={"job_id": piece.job_id})
        _log.debug(
            "piece taken", extra={"job_id": piece.job_id, "round": piece.round, "island": piece.island}
        )
        self._held = piece
        try:
            with metrics.PIECE_SECONDS.time():
                outcome = self._attempt(piece)
        finally:
            self._held = None
        metrics.PIECES.labels(outcome).inc()
        return outcome == "stored"

    def _attempt(self, piece: Piece) -> str:
        job = {"job_id": piece.job_id}
        try:
            if self._runner.run(piece):
                return "stored"
            _log.info("a piece was dropped, as its job has gone on without it", extra=job)
            return "superseded"
        except StoppingError:
            raise
        except InputError as error:
            _log.error("job failed: %s", error, extra=job)
            persist(partial(self._work.fail, piece, _reason(error)))
            return "failed"
        except Exception as error:
            _log.warning("a piece failed: %s", error, exc_info=not isinstance(error, ComogaError), extra=job)
            # At random, so that a job that kills evaluators does not take the same others with it each time.
            delay_s = random.uniform(0, self._lease_s / 3) * piece.attempt
            persist(partial(self._work.abandon, piece, _reason(error), delay_s))
            return "abandoned"


def _reason(error: Exception) -> str:
    text = str(error) if isinstance(error, ComogaError) else f"{type(error).__name__}: {error}"
    return printable(text.replace("\n", "; "))[:_LONGEST_REASON]
