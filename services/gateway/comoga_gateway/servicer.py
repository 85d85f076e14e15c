"""comoga.v1.JobService: messages in and out of the job manager."""
# ruff: noqa: N802

from collections.abc import AsyncIterator
from contextlib import aclosing
from functools import partial
from pathlib import PurePath
from typing import Any, cast, get_args

from comoga.errors import Fault, InputError, quoted
from comoga.platform.jobs.submission import Submission
from comoga.platform.rpc import codec, job_codec
from comoga.platform.serving.guard import caller_of
from comoga.report.title_block import TitleBlock
from comoga.studies.connection import revised_problem
from comoga.v1 import jobs_pb2 as pb
from comoga.v1.jobs_pb2_grpc import JobServiceServicer
from comoga_gateway.backend import Backend
from comoga_gateway.fields import all_of, submission_of
from comoga_gateway.files import MEDIA_TYPES, FileName
from comoga_gateway.manager import JobManager

_CHUNK_BYTES = 1 << 20


class JobServicer(JobServiceServicer):
    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    async def CreateJob(self, request: pb.CreateJobRequest, context: Any) -> pb.CreateJobResponse:
        job, _ = await self._manager(context).create(partial(_submission, request), request.ByteSize())
        return pb.CreateJobResponse(job=job_codec.job_message(job))

    async def GetJob(self, request: pb.GetJobRequest, context: Any) -> pb.GetJobResponse:
        manager = self._manager(context)
        job = await manager.get(request.id)
        message = (
            await manager.compute(job_codec.job_message, job) if job.answer else job_codec.job_message(job)
        )
        if not request.include_problem:
            return pb.GetJobResponse(job=message)
        problem = await manager.compute(codec.problem_message, await manager.problem(request.id))
        return pb.GetJobResponse(job=message, problem=problem)

    async def ListJobs(self, request: pb.ListJobsRequest, context: Any) -> pb.ListJobsResponse:
        wanted = job_codec.filter_of(request)
        page = await self._manager(context).page(wanted, request.page_size, request.page_token)
        return pb.ListJobsResponse(
            jobs=map(job_codec.job_message, page.jobs), next_page_token=page.next_token
        )

    async def WatchJob(self, request: pb.WatchJobRequest, context: Any) -> AsyncIterator[pb.WatchJobResponse]:
        async with aclosing(self._manager(context).watch(request.id)) as updates:
            async for job in updates:
                yield pb.WatchJobResponse(job=job_codec.job_message(job))

    async def WatchJobs(
        self, request: pb.WatchJobsRequest, context: Any
    ) -> AsyncIterator[pb.WatchJobsResponse]:
        async with aclosing(self._manager(context).watch_batch(request.labels)) as updates:
            async for job in updates:
                yield pb.WatchJobsResponse(job=job_codec.job_message(job))

    async def CancelJob(self, request: pb.CancelJobRequest, context: Any) -> pb.CancelJobResponse:
        return pb.CancelJobResponse(
            job=job_codec.job_message(await self._manager(context).cancel(request.id))
        )

    async def CancelJobs(self, request: pb.CancelJobsRequest, context: Any) -> pb.CancelJobsResponse:
        return pb.CancelJobsResponse(ids=await self._manager(context).cancel_batch(request.labels))

    async def DeleteJob(self, request: pb.DeleteJobRequest, context: Any) -> pb.DeleteJobResponse:
        await self._manager(context).delete(request.id)
        return pb.DeleteJobResponse()

    async def GetJobFile(
        self, request: pb.GetJobFileRequest, context: Any
    ) -> AsyncIterator[pb.GetJobFileResponse]:
        if request.name not in get_args(FileName):
            message = f"must be one of {', '.join(get_args(FileName))}, not {quoted(request.name)}"
            raise InputError([Fault("name", message, ("name",))])
        title_block = TitleBlock(request.title or None, request.revision or None, request.author or None)
        _, content = await self._manager(context).file(request.id, cast(FileName, request.name), title_block)
        media_type = MEDIA_TYPES[PurePath(request.name).suffix]
        for first in range(0, len(content), _CHUNK_BYTES):
            yield pb.GetJobFileResponse(chunk=content[first : first + _CHUNK_BYTES], media_type=media_type)

    async def CheckDesign(self, request: pb.CheckDesignRequest, context: Any) -> pb.CheckDesignResponse:
        manager = self._manager(context)
        readers: dict[str, Any] = {
            "problem": partial(codec.problem_of, request.problem),
            "sizes": partial(codec.sizes_of, request.sizes),
        }
        result = await manager.check(
            *await manager.read_request(lambda: all_of(**readers), request.ByteSize())
        )
        return pb.CheckDesignResponse(result=await manager.compute(codec.result_message, result))

    def _manager(self, context: Any) -> JobManager:
        return JobManager(self._backend, caller_of(self._backend.settings, context.invocation_metadata()))


def _submission(request: pb.CreateJobRequest) -> Submission:
    options, problem = all_of(
        options=partial(codec.options_of, request.options), problem=partial(codec.problem_of, request.problem)
    )
    revised = revised_problem(problem, request.reinforce, dict(sorted(request.added_demands.items())))
    question = request.WhichOneof("question")
    study = all_of(**{question: partial(job_codec.study_of, request)}) if question else []
    return submission_of(revised, options, job_codec.handling_of(request), *study)
