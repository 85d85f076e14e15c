"""What a worker does with a task, and the heartbeat that keeps its lease."""

import logging
import random
import threading
import time
from contextlib import suppress
from functools import partial

from comoga.errors import ComogaError, InputError, ServiceError, printable
from comoga.platform.jobs.database import Database, StoreFullError
from comoga.platform.jobs.dispatch import Dispatcher, beat_interval_s
from comoga.platform.jobs.queue import Piece
from comoga.platform.jobs.store import JobStore
from comoga.platform.jobs.work import Claim, SupersededError, WorkStore
from comoga.platform.rpc.errors import DamagedError, NotFoundError, UnavailableError
from comoga.platform.rpc.remote_evaluator import EvaluatorPool
from comoga.platform.serving.settings import Settings
from comoga_optimizer import metrics
from comoga_optimizer.retrying import STOPPING, StoppingError, retry_while_unavailable
from comoga_optimizer.runner import Runner

_LONGEST_REASON = 2000

_log = logging.getLogger("comoga")


class Worker:
    def __init__(self, settings: Settings, database: Database) -> None:
        self._lease_s = settings.lease
        self._work = WorkStore(database, settings.lease)
        self._dispatcher = Dispatcher(database, settings.lease)
        self._evaluators = EvaluatorPool(settings.evaluators, settings.credentials)
        self._runner = Runner(JobStore(database), self._work, self._evaluators, settings.max_time_limit)
        self._held: Piece | None = None

    def join(self) -> None:
        """Starts the heartbeat, by which admission counts the workers, and takes a share in sweeping."""
        threading.Thread(target=self._keep_beating, name="heartbeat", daemon=True).start()
        self._dispatcher.keep_sweeping()

    def leave(self) -> None:
        with suppress(ServiceError):
            self._work.leave()

    def run(self, piece: Piece) -> str:
        """Says what became of the piece. The sweep sends again one that was not taken."""
        try:
            retry_while_unavailable(self._check_evaluators)
            if STOPPING.is_set() or not (claim := retry_while_unavailable(partial(self._work.claim, piece))):
                return "skipped"
            outcome = self._hold(piece, claim)
        except StoppingError:
            return "skipped"
        metrics.PIECES.labels("stored" if outcome == "finished" else outcome).inc()
        if outcome in ("finished", "failed"):
            self._dispatcher.admit()
        else:
            self._dispatcher.send_due(piece.job)
        return outcome

    def _keep_beating(self) -> None:
        while True:
            try:
                self._work.heartbeat(self._held)
            except ServiceError as error:
                _log.debug("no heartbeat: %s", error)
            time.sleep(beat_interval_s(self._lease_s))

    def _check_evaluators(self) -> None:
        """An outage is waited out before a piece is taken, so that it costs no job an attempt or its time."""
        if outage := self._evaluators.outage(wait_s=2.0):
            raise UnavailableError(outage)

    def _hold(self, piece: Piece, claim: Claim) -> str:
        if claim.queue_wait_s is not None:
            metrics.QUEUE_WAIT.observe(claim.queue_wait_s)
            _log.info("job started", extra={"job_id": piece.job})
        _log.debug("piece taken", extra={"job_id": piece.job, "epoch": piece.epoch, "island": piece.island})
        self._held = piece
        try:
            with metrics.PIECE_SECONDS.time():
                return self._attempt(piece, claim)
        finally:
            self._held = None

    def _attempt(self, piece: Piece, claim: Claim) -> str:
        job = {"job_id": piece.job}
        try:
            return "finished" if self._runner.run(piece, claim) else "stored"
        except StoppingError:
            raise
        except (SupersededError, NotFoundError):
            _log.info("a piece was dropped, as its job has gone on without it", extra=job)
            return "superseded"
        except StoreFullError as error:
            _log.warning("waiting: %s", error, extra=job)
            retry_while_unavailable(partial(self._work.give_back, piece, self._lease_s / 2))
            return "abandoned"
        except (InputError, DamagedError) as error:
            _log.error("job failed: %s", error, extra=job)
            retry_while_unavailable(partial(self._work.fail, piece, _reason(error)))
            return "failed"
        except Exception as error:
            _log.warning("a piece failed: %s", error, exc_info=not isinstance(error, ComogaError), extra=job)
            # At random, so that a job that kills evaluators does not take the same others with it each time.
            delay_s = random.uniform(0, self._lease_s / 3) * claim.attempt
            retry_while_unavailable(partial(self._work.give_back, piece, delay_s, _reason(error)))
            return "abandoned"


def _reason(error: Exception) -> str:
    text = str(error) if isinstance(error, ComogaError) else f"{type(error).__name__}: {error}"
    return printable(text.replace("\n", "; "))[:_LONGEST_REASON]
