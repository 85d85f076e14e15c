"""Runs one piece of a job with the library's search, and stores what comes of it."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from comoga.platform.jobs.store import JobStore
from comoga.platform.jobs.work import Effort, Piece, WorkStore
from comoga.platform.rpc.errors import NotFoundError
from comoga.platform.rpc.remote_evaluator import EvaluatorPool, RemoteEvaluator
from comoga.platform.serving.cache import BoundedCache
from comoga.search.checkpoint import Checkpoint
from comoga.search.search import Search
from comoga.search.stop import Stop
from comoga_optimizer import metrics
from comoga_optimizer.patience import persist

_CACHED_PIPES = 300_000
_LEAST_WEIGHT = 3000  # so that no more than 100 jobs are cached
_CANCEL_POLL_S = 0.2

_log = logging.getLogger("comoga")


@dataclass
class _Prepared:
    """What this worker keeps of a job from one piece to the next."""

    search: Search
    hydraulics: RemoteEvaluator
    time_limit: float | None
    pipes: int
    round: int = 0
    checkpoint: Checkpoint | None = None


class Runner:
    def __init__(
        self, jobs: JobStore, work: WorkStore, evaluators: EvaluatorPool, max_seconds: float
    ) -> None:
        self._jobs, self._work, self._evaluators = jobs, work, evaluators
        self._max_seconds = max_seconds
        self._prepared: BoundedCache[_Prepared] = BoundedCache(
            _CACHED_PIPES, lambda job: max(job.pipes, _LEAST_WEIGHT)
        )

    def _prepare(self, piece: Piece) -> _Prepared | None:
        """The job at the piece's round, or `None` if that is over."""
        try:
            job = self._prepared.get_or_build(piece.job_id, partial(self._build, piece.job_id))
        except NotFoundError:
            return None
        if job.round != piece.round:
            if (packed := persist(lambda: self._work.checkpoint(piece))) is None:
                return None
            job.round, job.checkpoint = piece.round, Checkpoint.from_bytes(packed)
        return job

    def run(self, piece: Piece) -> bool:
        """Whether the outcome was stored. It is not when the lease was lost."""
        claimed = time.monotonic()
        if (job := self._prepare(piece)) is None:
            return False
        started = time.monotonic()

        def effort() -> Effort:
            return Effort(search_s=time.monotonic() - started, worker_s=time.monotonic() - claimed)

        if piece.island is not None and job.checkpoint is not None:
            stop = self._stop(piece, job.time_limit, job.checkpoint)
            island = job.search.advance(job.checkpoint.islands[piece.island], job.hydraulics, stop)
            return persist(partial(self._work.store_island, piece, island, effort()))
        checkpoint = self._next_checkpoint(piece, job)
        if checkpoint is None:
            return False
        if checkpoint.stopped_by is not None:
            return self._finish(piece, job, checkpoint, effort)
        if is_stored := persist(partial(self._work.open_round, piece, checkpoint, effort())):
            job.round, job.checkpoint = piece.round + 1, checkpoint
            metrics.EPOCHS.inc()
        return is_stored

    def _build(self, job_id: str) -> _Prepared:
        options = persist(lambda: self._jobs.get(job_id)).options
        problem = persist(lambda: self._jobs.problem(job_id))
        hydraulics = RemoteEvaluator(self._evaluators, problem)
        hydraulics.load()  # before the time limit's clock runs
        return _Prepared(Search(problem, options), hydraulics, options.time_limit, len(problem.pipes))

    def _stop(self, piece: Piece, time_limit: float | None, checkpoint: Checkpoint) -> Stop:
        next_poll, is_cancelled = time.monotonic() + _CANCEL_POLL_S, piece.cancelled

        def cancelled() -> bool:
            nonlocal next_poll, is_cancelled
            if not is_cancelled and time.monotonic() >= next_poll:
                is_cancelled = not persist(lambda: self._work.is_wanted(piece))
                next_poll = time.monotonic() + _CANCEL_POLL_S
            return is_cancelled

        spent = checkpoint.seconds + piece.epoch_seconds
        return Stop(None if time_limit is None else time_limit - spent, cancelled)

    def _next_checkpoint(self, piece: Piece, job: _Prepared) -> Checkpoint | None:
        if job.checkpoint is None:
            return job.search.start()
        advanced = persist(lambda: self._work.advanced(piece))
        if advanced is None:
            return None
        is_overdue = job.time_limit is None and job.checkpoint.seconds >= self._max_seconds
        return job.search.close_epoch(
            job.checkpoint, advanced, piece.epoch_seconds, piece.cancelled or is_overdue
        )

    def _finish(
        self, piece: Piece, job: _Prepared, checkpoint: Checkpoint, effort: Callable[[], Effort]
    ) -> bool:
        result = job.search.result(checkpoint, job.hydraulics)
        if result.stopped_by == "cancelled" and not piece.cancelled:
            warning = f"The search was stopped at the server's limit of {self._max_seconds:g} s for a job."
            result = result.model_copy(update={"warnings": (*result.warnings, warning)})
        seconds = persist(partial(self._work.finish, piece, result, checkpoint.progress, effort()))
        self._prepared.discard(piece.job_id)
        if seconds is not None:
            metrics.JOB_DURATION.observe(seconds)
            outcome = {"stopped_by": result.stopped_by, "feasible": result.feasible, "cost": result.cost}
            _log.info("job ended", extra={"job_id": piece.job_id, **outcome})
        return seconds is not None
