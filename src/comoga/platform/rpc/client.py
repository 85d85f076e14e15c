"""`comoga.Client`: the platform from Python."""

import os
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeVar

import grpc

from comoga.errors import InputError, ServiceError, printable, quoted
from comoga.network.problem import Problem
from comoga.platform.rpc import codec, job_codec
from comoga.platform.rpc.errors import LimitError, UnavailableError
from comoga.platform.rpc.job import JOB_STATES, Job, JobAnswer, JobState
from comoga.platform.rpc.link import Credentials, open_channel
from comoga.platform.rpc.requests import CapacityRequest, Handling, JobFilter, OutagesRequest, validated
from comoga.platform.rpc.status import error_of
from comoga.results.result import Result
from comoga.search.options import parse_options, start_sizes
from comoga.v1 import jobs_pb2 as pb
from comoga.v1.jobs_pb2_grpc import JobServiceStub

DEFAULT_SERVER = "localhost:50051"
_DEADLINE_S = 300.0
_PAUSE_S = 0.25

_Answer = TypeVar("_Answer")


class Client:
    """A connection to a gateway. It may be shared between threads, but not across a fork.

    `server` and `token` default to COMOGA_SERVER and COMOGA_TOKEN. `tls_ca` turns TLS on, as the
    COMOGA_TLS settings do. A server that has answered once and then goes away is tried again for
    `patience` seconds. Bad input and unknown ids raise `InputError`, and all else `ServiceError`.
    """

    def __init__(
        self,
        server: str | None = None,
        *,
        token: str | None = None,
        tls_ca: str | PathLike[str] | None = None,
        patience: float = 60.0,
    ) -> None:
        self.server = server or os.environ.get("COMOGA_SERVER") or DEFAULT_SERVER
        credentials = Credentials.from_environment()
        if token:
            credentials = replace(credentials, token=token)
        if tls_ca:
            credentials = replace(credentials, tls=True, tls_ca=Path(tls_ca))
        self._metadata = credentials.metadata
        self._channel = open_channel(self.server, credentials)
        self._stub = JobServiceStub(self._channel)
        self._retry_s = patience
        self._has_answered = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._channel.close()

    def submit(
        self,
        problem: Problem,
        *,
        method: str | None = None,
        seed: int = 0,
        time_limit: float | None = None,
        max_evaluations: int | None = None,
        parameters: Mapping[str, float] | None = None,
        request_id: str | None = None,
        warnings: Sequence[str] = (),
        gap: float | None = None,
        start: Mapping[str, str | None] | Result | None = None,
        change_cost: float | None = None,
        alternatives: int | None = None,
        priority: int = 0,
        labels: Mapping[str, str] | None = None,
    ) -> Job:
        """Queues a job with the options of `comoga.size`. The same `request_id` gives the same job.

        `warnings` are doubts about the problem's data, which will head those of the result. Jobs of a
        higher `priority`, from -100 to 100, start first. Jobs that share a label are a batch.
        """
        sizes = start.sizes if isinstance(start, Result) else start
        options = parse_options(
            method,
            seed,
            time_limit,
            max_evaluations,
            parameters,
            gap=gap,
            start=None if sizes is None else start_sizes(problem, sizes),
            change_cost=change_cost,
            alternatives=alternatives,
        )
        asked = {"options": codec.options_message(options)}
        return self._create(problem, asked, request_id, priority, labels, warnings)

    def submit_capacity(
        self,
        problem: Problem,
        sizes: Mapping[str, str | None] | None = None,
        *,
        nodes: Iterable[str] | None = None,
        injection: bool = False,
        request_id: str | None = None,
        priority: int = 0,
        labels: Mapping[str, str] | None = None,
    ) -> Job:
        """Queues `comoga.capacity` as a job."""
        wanted = [nodes] if isinstance(nodes, str) else list(nodes or ())
        study = validated(CapacityRequest, {"sizes": sizes or {}, "nodes": wanted, "injection": injection})
        return self._create(problem, job_codec.study_field(study), request_id, priority, labels)

    def submit_outages(
        self,
        problem: Problem,
        sizes: Mapping[str, str | None] | None = None,
        *,
        demand_factor: float = 1.0,
        request_id: str | None = None,
        priority: int = 0,
        labels: Mapping[str, str] | None = None,
    ) -> Job:
        """Queues `comoga.outages` as a job."""
        study = validated(OutagesRequest, {"sizes": sizes or {}, "demand_factor": demand_factor})
        return self._create(problem, job_codec.study_field(study), request_id, priority, labels)

    def get(self, job: Job | str) -> Job:
        """The job as it is now, with its result if it has one."""
        return job_codec.job_of(self._call(self._stub.GetJob, pb.GetJobRequest(id=_id(job))).job)

    def problem(self, job: Job | str) -> Problem:
        request = pb.GetJobRequest(id=_id(job), include_problem=True)
        return codec.problem_of(self._call(self._stub.GetJob, request).problem)

    def jobs(
        self,
        *,
        states: Iterable[JobState] = (),
        name_contains: str = "",
        labels: Mapping[str, str] | None = None,
        created_after: datetime | None = None,
        created_before: datetime | None = None,
        feasible: bool | None = None,
        owner: str = "",
    ) -> Iterator[Job]:
        """The jobs, newest first and without their results. A time without a zone is local."""
        listed = [states] if isinstance(states, str) else list(states)
        for state in listed:
            if state not in JOB_STATES:
                raise InputError(f"a job's state is one of {', '.join(JOB_STATES)}, not {quoted(state)}")
        stated = {"states": listed, "name_contains": printable(name_contains), "labels": labels or {}}
        times = {"created_after": created_after, "created_before": created_before}
        zoned = {
            name: time.astimezone() if isinstance(time, datetime) else time for name, time in times.items()
        }
        wanted = validated(JobFilter, {**stated, **zoned, "feasible": feasible, "owner": printable(owner)})
        request = job_codec.filter_message(wanted)
        while True:
            page = self._call(self._stub.ListJobs, request)
            # An older gateway would ignore the newer filters, and list every job.
            yield from filter(wanted.matches, map(job_codec.job_of, page.jobs))
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def watch(self, job: Job | str, *, timeout: float | None = None) -> Iterator[Job]:
        """The job as it changes, without its result, until it ends or `timeout` raises `TimeoutError`."""
        request = pb.WatchJobRequest(id=_id(job))
        return self._follow(
            self._stub.WatchJob,
            request,
            lambda: [self.get(job).with_answer(None)],
            f"job {request.id}",
            timeout,
        )

    def watch_batch(self, labels: Mapping[str, str], *, timeout: float | None = None) -> Iterator[Job]:
        """Each job that has these labels, and each again as it changes, until all have ended."""
        request = pb.WatchJobsRequest(labels=validated(JobFilter, {"labels": labels}).labels)
        return self._follow(
            self._stub.WatchJobs, request, lambda: list(self.jobs(labels=labels)), "the batch", timeout
        )

    def wait(self, job: Job | str, *, timeout: float | None = None) -> Job:
        """The job once it has ended, in whatever state, with its result if it has one."""
        for _ in self.watch(job, timeout=timeout):
            pass
        return self.get(job)

    def answer(self, job: Job | str, *, timeout: float | None = None) -> JobAnswer:
        """Waits for the job's result or study. Raises `ServiceError` if it ends without one."""
        ended = self.wait(job, timeout=timeout)
        if ended.answer is None:
            reason = f"failed: {ended.error}" if ended.error else "was cancelled before it started"
            raise ServiceError(f"job {ended.id} {reason}")
        return ended.answer

    def result(self, job: Job | str, *, timeout: float | None = None) -> Result:
        """`answer`, for a job that sizes a network."""
        if not isinstance(answer := self.answer(job, timeout=timeout), Result):
            raise InputError(f"job {_id(job)} is a study, and sizes nothing: ask for its answer()")
        return answer

    def file(
        self, job: Job | str, name: str, *, title: str = "", revision: str = "", author: str = ""
    ) -> bytes:
        """A file of a job that has ended, such as `report.html` or `schedule.xlsx`."""

        def download(request: pb.GetJobFileRequest, **options: Any) -> bytes:
            return b"".join(part.chunk for part in self._stub.GetJobFile(request, **options))

        texts = {"name": name, "title": title, "revision": revision, "author": author}
        request = pb.GetJobFileRequest(
            id=_id(job), **{field: printable(text) for field, text in texts.items()}
        )
        return self._call(download, request)

    def cancel(self, job: Job | str) -> Job:
        """Stops the search. A job that has started keeps its best design."""
        return job_codec.job_of(self._call(self._stub.CancelJob, pb.CancelJobRequest(id=_id(job))).job)

    def cancel_batch(self, labels: Mapping[str, str]) -> list[str]:
        """Stops every unfinished job that has these labels, without waiting, and gives their ids."""
        request = pb.CancelJobsRequest(labels=validated(JobFilter, {"labels": labels}).labels)
        return list(self._call(self._stub.CancelJobs, request).ids)

    def delete(self, job: Job | str) -> None:
        """Forgets the job and its result, and stops it if it is running."""
        self._call(self._stub.DeleteJob, pb.DeleteJobRequest(id=_id(job)))

    def check(self, problem: Problem, sizes: Mapping[str, str | None] | None = None) -> Result:
        """`comoga.check`, on the platform."""
        request = pb.CheckDesignRequest(
            problem=codec.problem_message(problem), sizes=codec.size_messages(sizes or {})
        )
        return codec.result_of(self._call(self._stub.CheckDesign, request).result)

    def _create(
        self,
        problem: Problem,
        asked: Mapping[str, Any],
        request_id: str | None,
        priority: int,
        labels: Mapping[str, str] | None,
        warnings: Sequence[str] = (),
    ) -> Job:
        doubts = [*map(printable, [warnings] if isinstance(warnings, str) else warnings)]
        stated = {"request_id": request_id or str(uuid.uuid4()), "priority": priority, "labels": labels or {}}
        handling = validated(Handling, {**stated, "warnings": doubts})
        request = pb.CreateJobRequest(problem=codec.problem_message(problem), **asked, **handling.to_dict())
        return job_codec.job_of(self._call(self._stub.CreateJob, request).job)

    def _follow(
        self, method: Any, request: Any, poll: Callable[[], list[Job]], subject: str, timeout: float | None
    ) -> Iterator[Job]:
        """Reads a stream of jobs to its end. While it is broken or refused, `poll` stands in for it."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while (left := deadline - time.monotonic()) > 0:
            stream = method(request, timeout=min(left, _DEADLINE_S), metadata=self._metadata)
            try:
                for update in stream:
                    self._has_answered = True
                    yield job_codec.job_of(update.job)
                return
            except grpc.RpcError as failure:
                if not isinstance(error := error_of(failure, self.server), UnavailableError | LimitError):
                    raise error from None
            finally:
                stream.cancel()
            yield from (current := poll())
            if all(job.ended for job in current):
                return
            time.sleep(_PAUSE_S)
        raise TimeoutError(f"{subject} has not ended after {timeout:g} s")

    def _call(self, method: Callable[..., _Answer], request: Any) -> _Answer:
        give_up = time.monotonic() + (self._retry_s if self._has_answered else 0)
        while True:
            try:
                answer = method(request, timeout=_DEADLINE_S, metadata=self._metadata)
            except grpc.RpcError as failure:
                error = error_of(failure, self.server)
                if not isinstance(error, UnavailableError) or time.monotonic() >= give_up:
                    raise error from None
                time.sleep(_PAUSE_S)
            else:
                self._has_answered = True
                return answer


def _id(job: Job | str) -> str:
    return job.id if isinstance(job, Job) else printable(job)
