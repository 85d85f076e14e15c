"""Runs one piece of a job with the library, and stores what comes of it."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from comoga.platform.jobs.queue import Piece
from comoga.platform.jobs.store import JobStore
from comoga.platform.jobs.work import Claim, WorkStore
from comoga.platform.rpc.errors import UnavailableError
from comoga.platform.rpc.job import Job, JobAnswer
from comoga.platform.rpc.remote_evaluator import EvaluatorPool, RemoteEvaluator
from comoga.platform.rpc.requests import CapacityRequest, StudyRequest
from comoga.platform.serving.cache import BoundedCache
from comoga.search.checkpoint import Progress
from comoga.search.precompiling import precompile
from comoga.search.search import Search
from comoga.search.staged.driver import StagedSearch, search_for
from comoga.search.stop import Stop
from comoga.studies.answers import CapacityStudy, OutageStudy
from comoga.studies.capacity import capacity
from comoga.studies.outages import outages
from comoga_optimizer import metrics
from comoga_optimizer.hydraulics import SearchHydraulics
from comoga_optimizer.retrying import retry_while_unavailable

_CACHED_PIPES = 300_000
_LEAST_WEIGHT = 3000  # so that no more than 100 jobs are cached
_CANCEL_POLL_S = 0.2

_log = logging.getLogger("comoga")


@dataclass(frozen=True)
class _Prepared:
    """What this worker keeps of a search from one piece to the next."""

    search: Search | StagedSearch
    hydraulics: SearchHydraulics
    time_limit: float | None
    pipes: int


class Runner:
    def __init__(
        self, jobs: JobStore, work: WorkStore, evaluators: EvaluatorPool, max_seconds: float
    ) -> None:
        self._jobs, self._work, self._evaluators = jobs, work, evaluators
        self._max_seconds = max_seconds
        self._prepared: BoundedCache[_Prepared] = BoundedCache(
            _CACHED_PIPES, lambda job: max(job.pipes, _LEAST_WEIGHT)
        )

    def run(self, piece: Piece, claim: Claim) -> bool:
        """Whether the piece ended its job."""
        if (prepared := self._prepared.get(piece.job)) is None:
            job = retry_while_unavailable(partial(self._jobs.get, piece.job))
            if study := retry_while_unavailable(partial(self._jobs.study, job)):
                self._run_study(piece, claim, study)
                return True
            prepared = self._prepared.get_or_build(piece.job, partial(self._prepare, job))
        if piece.island is None:
            return self._close_epoch(piece, claim, prepared)
        self._advance(piece, piece.island, claim, prepared)
        return False

    def _run_study(self, piece: Piece, claim: Claim, study: StudyRequest) -> None:
        """A study is one piece, solved in this process, as its variations are no batch of designs."""
        problem = retry_while_unavailable(partial(self._jobs.problem, piece.job))
        started, progress, is_cancelled = time.monotonic(), Progress(), self._cancellation(piece, claim)

        def report(done: int, _: int) -> None:
            nonlocal progress
            progress = Progress(evaluations=done, seconds=time.monotonic() - started)
            with suppress(UnavailableError):
                self._work.report_progress(piece, progress)

        def is_overdue() -> bool:
            return time.monotonic() - started >= self._max_seconds

        control: dict[str, Any] = {"threads": 1, "on_progress": report}
        control["cancelled"] = lambda: is_cancelled() or is_overdue()
        answer: CapacityStudy | OutageStudy
        if isinstance(study, CapacityRequest):
            answer = capacity(
                problem, study.sizes, nodes=study.nodes or None, injection=study.injection, **control
            )
        else:
            answer = outages(problem, study.sizes, demand_factor=study.demand_factor, **control)
        self._finish(piece, answer, progress, not answer.complete, is_overdue())

    def _prepare(self, job: Job) -> _Prepared:
        problem = retry_while_unavailable(partial(self._jobs.problem, job.id))
        search, remote = search_for(problem, job.options), RemoteEvaluator(self._evaluators, problem)
        precompile(job.options.method, problem)  # both before the time limit's clock runs
        remote.load()
        hydraulics = SearchHydraulics(search.network, remote)
        return _Prepared(search, hydraulics, job.options.time_limit, len(problem.pipes))

    def _advance(self, piece: Piece, number: int, claim: Claim, job: _Prepared) -> None:
        island, seconds = retry_while_unavailable(partial(self._work.island, piece, number))
        started, spent = time.monotonic(), seconds + claim.epoch_seconds
        stop = Stop(job.time_limit and job.time_limit - spent, self._cancellation(piece, claim))
        island = job.search.advance(island, job.hydraulics, stop)
        retry_while_unavailable(partial(self._work.store_island, piece, island, time.monotonic() - started))

    def _close_epoch(self, piece: Piece, claim: Claim, job: _Prepared) -> bool:
        last = retry_while_unavailable(partial(self._work.checkpoint, piece)) if piece.epoch else None
        advanced = retry_while_unavailable(partial(self._work.advanced, piece))
        started = time.monotonic()
        if last is None:
            checkpoint = job.search.start()
        else:
            is_overdue = job.time_limit is None and last.seconds >= self._max_seconds
            checkpoint = job.search.close_epoch(
                last, advanced, claim.epoch_seconds, claim.cancelled or is_overdue
            )
        if checkpoint.stopped_by is not None:
            result = job.search.result(checkpoint, job.hydraulics.remote)
            self._finish(
                piece, result, checkpoint.progress, result.stopped_by == "cancelled", not claim.cancelled
            )
            self._prepared.discard(piece.job)
            return True
        retry_while_unavailable(partial(self._work.open_epoch, piece, checkpoint, time.monotonic() - started))
        metrics.EPOCHS.inc()
        return False

    def _cancellation(self, piece: Piece, claim: Claim) -> Callable[[], bool]:
        """Whether the job is cancelled. Asking raises `SupersededError` once the piece is not wanted."""
        next_poll, is_cancelled = time.monotonic() + _CANCEL_POLL_S, claim.cancelled

        def cancelled() -> bool:
            nonlocal next_poll, is_cancelled
            if not is_cancelled and time.monotonic() >= next_poll:
                with suppress(UnavailableError):  # the work goes on while the store is down
                    is_cancelled = self._work.is_cancelled(piece)
                next_poll = time.monotonic() + _CANCEL_POLL_S
            return is_cancelled

        return cancelled

    def _finish(
        self, piece: Piece, answer: JobAnswer, progress: Progress, was_stopped: bool, by_limit: bool
    ) -> None:
        if was_stopped and by_limit:
            warning = f"The job was stopped at the server's limit of {self._max_seconds:g} s for a job."
            answer = answer.model_copy(update={"warnings": (*answer.warnings, warning)})
        seconds = retry_while_unavailable(partial(self._work.finish, piece, answer, progress, was_stopped))
        metrics.JOB_DURATION.observe(seconds)
        told = answer.model_dump(include={"stopped_by", "feasible", "cost"})
        _log.info("job ended", extra={"job_id": piece.job, **told})
