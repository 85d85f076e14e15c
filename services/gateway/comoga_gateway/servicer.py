"""comoga.v1.JobService: messages in and out of the job manager."""
# ruff: noqa: N802

from collections.abc import AsyncIterator, Callable
from contextlib import aclosing
from functools import partial
from typing import Any

from comoga.platform.rpc import codec
from comoga.v1 import jobs_pb2 as pb
from comoga.v1.jobs_pb2_grpc import JobServiceServicer
from comoga_gateway.fields import all_of
from comoga_gateway.manager import JobManager


class JobServicer(JobServiceServicer):
    def __init__(self, manager: JobManager) -> None:
        self._manager = manager

    async def CreateJob(self, request: pb.CreateJobRequest, context: Any) -> pb.CreateJobResponse:
        decoders = {"options": codec.options_of, "problem": codec.problem_of}
        options, problem = await self._manager.compute(_decoded, request, decoders)
        job = await self._manager.create(problem, options, request.request_id, request.warnings)
        return pb.CreateJobResponse(job=codec.job_message(job))

    async def GetJob(self, request: pb.GetJobRequest, context: Any) -> pb.GetJobResponse:
        job = await self._manager.get(request.id)
        message = (
            await self._manager.compute(codec.job_message, job) if job.result else codec.job_message(job)
        )
        if not request.include_problem:
            return pb.GetJobResponse(job=message)
        problem = await self._manager.compute(codec.problem_message, await self._manager.problem(request.id))
        return pb.GetJobResponse(job=message, problem=problem)

    async def ListJobs(self, request: pb.ListJobsRequest, context: Any) -> pb.ListJobsResponse:
        states = [codec.state_of(state) for state in request.states]
        page = await self._manager.list(states, request.name_contains, request.page_size, request.page_token)
        return pb.ListJobsResponse(jobs=map(codec.job_message, page.jobs), next_page_token=page.next_token)

    async def WatchJob(self, request: pb.WatchJobRequest, context: Any) -> AsyncIterator[pb.WatchJobResponse]:
        async with aclosing(self._manager.watch(request.id)) as updates:
            async for job in updates:
                yield pb.WatchJobResponse(job=codec.job_message(job))

    async def CancelJob(self, request: pb.CancelJobRequest, context: Any) -> pb.CancelJobResponse:
        return pb.CancelJobResponse(job=codec.job_message(await self._manager.cancel(request.id)))

    async def DeleteJob(self, request: pb.DeleteJobRequest, context: Any) -> pb.DeleteJobResponse:
        await self._manager.delete(request.id)
        return pb.DeleteJobResponse()

    async def CheckDesign(self, request: pb.CheckDesignRequest, context: Any) -> pb.CheckDesignResponse:
        decoders = {"problem": codec.problem_of, "sizes": codec.sizes_of}
        result = await self._manager.check(*await self._manager.compute(_decoded, request, decoders))
        return pb.CheckDesignResponse(result=await self._manager.compute(codec.result_message, result))


def _decoded(request: object, decoders: dict[str, Callable[[Any], Any]]) -> list[Any]:
    return all_of(**{field: partial(decode, getattr(request, field)) for field, decode in decoders.items()})
