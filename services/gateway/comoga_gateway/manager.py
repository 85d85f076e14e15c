"""What the gateway does with jobs for one caller, whatever the protocol."""

import asyncio
import logging
import time
from collections.abc import AsyncGenerator, Callable, Mapping
from contextlib import aclosing, suppress
from typing import TypeVar

from comoga.errors import Fault, InputError
from comoga.network.network import network_of
from comoga.network.problem import Problem
from comoga.platform.jobs.store import unknown_job
from comoga.platform.jobs.submission import Submission
from comoga.platform.rpc.errors import ConflictError, ForbiddenError, LimitError
from comoga.platform.rpc.job import UNFINISHED_STATES, Job, JobPage
from comoga.platform.rpc.remote_evaluator import RemoteEvaluator
from comoga.platform.rpc.requests import JobFilter, validated
from comoga.platform.serving.tokens import Caller
from comoga.report.title_block import TitleBlock
from comoga.results.result import Result
from comoga_gateway.backend import Backend
from comoga_gateway.changes import EVERY_JOB
from comoga_gateway.files import FileName, stored_file

_PAGE_SIZE, _MAX_PAGE_SIZE = 100, 1000
_CANCEL_WAIT_S = 5.0
_RELIST_S = 5.0

_Value = TypeVar("_Value")
_log = logging.getLogger("comoga")


class JobManager:
    """Used on the event loop, which it never blocks. Another client's job is as unknown as one never made."""

    def __init__(self, backend: Backend, caller: Caller) -> None:
        self._backend, self._store, self.caller = backend, backend.store, caller
        self._in_store = backend.executors.store
        self.compute, self.render = backend.executors.compute, backend.executors.render

    async def read_request(self, read: Callable[[], _Value], request_bytes: int) -> _Value:
        """Parses what only a caller who may submit can send, where a large request holds up no small one."""
        self.caller.require("submit")
        return await self._backend.executors.intake(request_bytes)(read)

    async def create(self, read: Callable[[], Submission], request_bytes: int) -> tuple[Job, Submission]:
        """The job is durable once this returns. The same request id gives the same job."""

        def read_and_store() -> tuple[Job, Submission]:
            self._check_limits(submission := read())
            most = self._backend.settings.max_queue
            return self._store.create(submission, most, self.caller.client, self.caller.max_jobs), submission

        job, submission = await self.read_request(read_and_store, request_bytes)
        told = {"token": self.caller.name, "question": job.question, "pipes": len(submission.problem.pipes)}
        _log.info("job accepted", extra={"job_id": job.id, "method": job.options.method, **told})
        await self._in_store(self._backend.dispatcher.admit)
        return job, submission

    async def get(self, job_id: str, *, with_result: bool = True) -> Job:
        job = await self._in_store(self._store.get, job_id)
        if not (self.caller.sees_every_job or job.owner == self.caller.client):
            raise unknown_job(job_id)
        if with_result and job.feasible is not None:
            return job.with_answer(await self.compute(self._store.answer, job))
        return job

    async def problem(self, job_id: str) -> Problem:
        await self._check_visible(job_id)
        return await self.compute(self._store.problem, job_id)

    async def file(self, job_id: str, name: FileName, title_block: TitleBlock) -> tuple[Job, bytes]:
        job = await self.get(job_id, with_result=False)
        if job.feasible is None:
            raise ConflictError(f"job {job.id} has no result: it is {job.state}")
        return job, await self.render(stored_file, self._backend.address, job, name, title_block)

    async def page(self, wanted: JobFilter, page_size: int = 0, page_token: str = "") -> JobPage:
        if page_size < 0:
            raise InputError([Fault("page_size", "must not be negative", ("page_size",))])
        size = min(page_size or _PAGE_SIZE, _MAX_PAGE_SIZE)
        return await self._in_store(self._backend.listing.page, self._visible(wanted), size, page_token)

    async def watch(self, job_id: str) -> AsyncGenerator[Job, None]:
        """The job, without its result, until it has ended. Nothing piles up for a reader that is slow."""
        last = None
        with self._backend.changes.of(job_id) as watcher:
            while True:
                self._backend.check_not_draining()
                if (job := await self.get(job_id, with_result=False)) != last:
                    yield (last := job)
                if job.ended:
                    return
                await watcher.next_changes()

    def watch_batch(self, labels: Mapping[str, str]) -> AsyncGenerator[Job, None]:
        """Each job with these labels, and each again as it changes, until all have ended."""
        return self._watch_all(self._batch(labels))

    async def cancel(self, job_id: str) -> Job:
        """The job once it has stopped, or as it is after a few seconds."""
        self.caller.require("submit")
        await self._check_visible(job_id)
        await self._cancel([job_id])
        with suppress(TimeoutError, LimitError):
            async with asyncio.timeout(_CANCEL_WAIT_S), aclosing(self.watch(job_id)) as updates:
                async for _ in updates:
                    pass
        return await self.get(job_id, with_result=False)

    async def cancel_batch(self, labels: Mapping[str, str]) -> list[str]:
        """Gives the ids of the jobs that were asked to stop."""
        self.caller.require("submit")
        unfinished = self._batch(labels).model_copy(update={"states": UNFINISHED_STATES})
        job_ids = [job.id for job in await self._every(unfinished)]
        await self._cancel(job_ids)
        return job_ids

    async def delete(self, job_id: str) -> None:
        self.caller.require("submit")
        await self._check_visible(job_id)
        await self._in_store(self._store.delete, job_id)
        _log.info("job deleted", extra={"job_id": job_id, "token": self.caller.name})

    async def check(self, problem: Problem, sizes: Mapping[str, str | None] | None) -> Result:
        def solve() -> Result:
            from comoga.results.check import result_of  # slow to import, and few gateways need it

            network, hydraulics = network_of(problem), RemoteEvaluator(self._backend.evaluators, problem)
            return result_of(network, network.genome.design(sizes or {}), hydraulics)

        self.caller.require("submit")
        return await self._backend.executors.checks(solve)

    async def _watch_all(self, batch: JobFilter) -> AsyncGenerator[Job, None]:
        told, relist_at, changed = dict[str, Job](), 0.0, set[str]()
        with self._backend.changes.of(EVERY_JOB) as watcher:
            while True:
                self._backend.check_not_draining()
                if lists_all := time.monotonic() >= relist_at or not changed:
                    jobs, relist_at = await self._every(batch), time.monotonic() + _RELIST_S
                else:
                    jobs = await self._in_store(self._backend.listing.read, sorted(changed))
                for job in reversed(jobs):
                    if batch.matches(job) and told.get(job.id) != job:
                        told[job.id] = job
                        yield job
                if lists_all and all(job.ended for job in jobs):
                    return
                changed = set() if all(job.ended for job in told.values()) else await watcher.next_changes()

    async def _cancel(self, job_ids: list[str]) -> None:
        await self._in_store(self._store.cancel, job_ids)
        for job_id in job_ids:
            _log.info("job asked to stop", extra={"job_id": job_id, "token": self.caller.name})
        await self._in_store(self._backend.dispatcher.admit)

    async def _every(self, wanted: JobFilter) -> list[Job]:
        return await self._in_store(lambda: list(self._backend.listing.every(wanted)))

    async def _check_visible(self, job_id: str) -> None:
        if not self.caller.sees_every_job:
            await self.get(job_id, with_result=False)

    def _batch(self, labels: Mapping[str, str]) -> JobFilter:
        if not labels:
            raise InputError([Fault("labels", "give at least one, to say which jobs are meant", ("labels",))])
        return self._visible(validated(JobFilter, {"labels": dict(labels)}))

    def _visible(self, wanted: JobFilter) -> JobFilter:
        if self.caller.sees_every_job:
            return wanted
        if wanted.owner not in ("", self.caller.client):
            raise ForbiddenError(f"the token {self.caller.name} sees only the jobs of {self.caller.client}")
        return wanted.model_copy(update={"owner": self.caller.client})

    def _check_limits(self, submission: Submission) -> None:
        options, settings, faults = submission.options, self._backend.settings, []
        for name, asked, limit, setting in (
            ("time_limit", options.time_limit, settings.max_time_limit, "MAX_TIME_LIMIT"),
            ("max_evaluations", options.max_evaluations, settings.max_evaluations, "MAX_EVALUATIONS"),
        ):
            if asked is not None and asked > limit:
                message = f"is past this server's limit of {limit:,.15g} (COMOGA_{setting})"
                faults.append(Fault(name, message, ("options", name)))
        if submission.handling.priority > self.caller.max_priority:
            message = f"is past this token's max_priority of {self.caller.max_priority}"
            faults.append(Fault("priority", message, ("priority",)))
        if faults:
            raise InputError(faults)
