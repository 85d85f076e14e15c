"""What the gateway does with jobs, whatever the protocol. `rpc.status` has each error's status."""

import asyncio
import logging
from collections.abc import AsyncGenerator, Callable, Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import aclosing, suppress
from typing import Any, TypeVar

from comoga.errors import Fault, InputError, ServiceError, printable
from comoga.network.network import network_of
from comoga.network.problem import Problem
from comoga.platform.jobs.database import Database
from comoga.platform.jobs.queue import TurnQueue
from comoga.platform.jobs.store import JobStore
from comoga.platform.rpc.errors import LimitError, UnavailableError
from comoga.platform.rpc.job import Job, JobPage, JobState
from comoga.platform.rpc.remote_evaluator import EvaluatorPool, RemoteEvaluator
from comoga.platform.serving.settings import Settings
from comoga.results.result import Result
from comoga.search.options import SearchOptions
from comoga_gateway.changes import Changes

_PAGE_SIZE, _MAX_PAGE_SIZE = 100, 1000
_LONGEST_REQUEST_ID = 256
_MOST_WARNING_TEXT = 100_000
_CANCEL_WAIT_S = 5.0
_WATCH_POLL_S = 2.0

_Value = TypeVar("_Value")
_log = logging.getLogger("comoga")


class JobManager:
    """Made and used on the event loop, which it never blocks."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._database = Database(settings.required_redis_url(), settings.credentials.tls_ca)
        self._queue = TurnQueue(self._database)
        self._evaluators = EvaluatorPool(settings.evaluators, settings.credentials)
        self._heavy = ThreadPoolExecutor(4, thread_name_prefix="heavy")
        self._is_draining = False
        self.store = JobStore(self._database)
        self.changes = Changes(self.store, settings.max_watchers)

    async def compute(self, work: Callable[..., _Value], *arguments: Any) -> _Value:
        """Runs what grows with a problem's size, such as parsing it, where it holds up no small call."""
        return await asyncio.get_running_loop().run_in_executor(self._heavy, work, *arguments)

    async def create(
        self, problem: Problem, options: SearchOptions, request_id: str, warnings: Sequence[str]
    ) -> Job:
        """The job is durable once this returns. The same `request_id` gives the same job."""
        self._check_request(options, request_id, warnings)
        job = await self.compute(
            self.store.create,
            problem,
            options,
            request_id,
            self._settings.max_queue,
            [*map(printable, warnings)],
        )
        _log.info(
            "job accepted", extra={"job_id": job.id, "method": options.method, "pipes": len(problem.pipes)}
        )
        await self._call_workers()
        return job

    async def get(self, job_id: str, *, with_result: bool = True) -> Job:
        job = await asyncio.to_thread(self.store.get, job_id)
        if with_result and job.feasible is not None:
            return job.model_copy(update={"result": await self.compute(self.store.result, job_id)})
        return job

    async def problem(self, job_id: str) -> Problem:
        return await self.compute(self.store.problem, job_id)

    async def list(
        self,
        states: Collection[JobState] = (),
        name_contains: str = "",
        page_size: int = 0,
        page_token: str = "",
    ) -> JobPage:
        if page_size < 0:
            raise InputError([Fault("page_size", "must not be negative", ("page_size",))])
        size = min(page_size or _PAGE_SIZE, _MAX_PAGE_SIZE)
        return await asyncio.to_thread(self.store.page, states, name_contains, size, page_token)

    async def watch(self, job_id: str) -> AsyncGenerator[Job, None]:
        """The job, without its result, until it has ended. Nothing piles up for a reader that is slow."""
        last = None
        with self.changes.of(job_id) as changed:
            while not self._is_draining:
                changed.clear()
                if (job := await self.get(job_id, with_result=False)) != last:
                    yield (last := job)
                if job.ended:
                    return
                await asyncio.sleep(self.changes.watchers * 0.002)  # all together get a bounded share
                with suppress(TimeoutError):
                    async with asyncio.timeout(_WATCH_POLL_S):
                        await changed.wait()
        raise UnavailableError("the gateway is stopping")

    async def cancel(self, job_id: str) -> Job:
        """The job once it has stopped, or as it is after a few seconds."""
        await asyncio.to_thread(self.store.cancel, job_id)
        await self._call_workers()
        with suppress(TimeoutError, LimitError):
            async with asyncio.timeout(_CANCEL_WAIT_S), aclosing(self.watch(job_id)) as updates:
                async for _ in updates:
                    pass
        job = await self.get(job_id, with_result=False)
        _log.info("job asked to stop", extra={"job_id": job.id, "state": job.state})
        return job

    async def delete(self, job_id: str) -> None:
        await asyncio.to_thread(self.store.delete, job_id)
        _log.info("job deleted", extra={"job_id": job_id})

    async def check(self, problem: Problem, sizes: Mapping[str, str | None] | None) -> Result:
        def solve() -> Result:
            from comoga.results.check import result_of  # slow to import, and few gateways need it

            network = network_of(problem)
            return result_of(
                network, network.genome.design(sizes or {}), RemoteEvaluator(self._evaluators, problem)
            )

        return await self.compute(solve)

    async def check_ready(self) -> None:
        """Raises `UnavailableError`, saying why, unless jobs can be read."""
        if self._is_draining:
            raise UnavailableError("the gateway is stopping")
        await asyncio.to_thread(self._database.ping)

    async def expire(self) -> None:
        if self._settings.retention is not None:
            await asyncio.to_thread(self.store.expire, self._settings.retention)

    def drain(self) -> None:
        """Sends the watchers away, to come back to another gateway."""
        self._is_draining = True
        self.changes.wake_all()

    async def _call_workers(self) -> None:
        with suppress(ServiceError):  # the workers' own pulse makes up for it
            await asyncio.to_thread(self._queue.top_up)

    def _check_request(self, options: SearchOptions, request_id: str, warnings: Sequence[str]) -> None:
        faults = []
        for name, asked, limit, setting in (
            ("time_limit", options.time_limit, self._settings.max_time_limit, "MAX_TIME_LIMIT"),
            ("max_evaluations", options.max_evaluations, self._settings.max_evaluations, "MAX_EVALUATIONS"),
        ):
            if asked is not None and asked > limit:
                message = f"is past this server's limit of {limit:,.15g} (COMOGA_{setting})"
                faults.append(Fault(name, message, ("options", name)))
        if len(request_id) > _LONGEST_REQUEST_ID:
            faults.append(
                Fault("request_id", f"is longer than {_LONGEST_REQUEST_ID} characters", ("request_id",))
            )
        if sum(len(warning) + 1 for warning in warnings) > _MOST_WARNING_TEXT:
            faults.append(
                Fault("warnings", f"are longer than {_MOST_WARNING_TEXT:,} characters in all", ("warnings",))
            )
        if faults:
            raise InputError(faults)
