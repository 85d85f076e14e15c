"""`comoga.Client`: the platform from Python."""

import os
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeVar

import grpc

from comoga.errors import InputError, ServiceError, printable, quoted
from comoga.network.problem import Problem
from comoga.platform.rpc import codec
from comoga.platform.rpc.errors import LimitError, UnavailableError
from comoga.platform.rpc.job import JOB_STATES, Job, JobState
from comoga.platform.rpc.link import Credentials, open_channel
from comoga.platform.rpc.status import error_of
from comoga.results.result import Result
from comoga.search.options import parse_options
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
        self._patience = patience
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
    ) -> Job:
        """Queues a job with the options of `comoga.size`. The same `request_id` gives the same job.

        `warnings` are doubts about the problem's data, which will head those of the result.
        """
        options = parse_options(method, seed, time_limit, max_evaluations, parameters)
        request = pb.CreateJobRequest(
            problem=codec.problem_message(problem),
            options=codec.options_message(options),
            request_id=request_id or str(uuid.uuid4()),
            warnings=map(printable, [warnings] if isinstance(warnings, str) else warnings),
        )
        return codec.job_of(self._call(self._stub.CreateJob, request).job)

    def get(self, job: Job | str) -> Job:
        """The job as it is now, with its result if it has one."""
        return codec.job_of(self._call(self._stub.GetJob, pb.GetJobRequest(id=_id(job))).job)

    def problem(self, job: Job | str) -> Problem:
        request = pb.GetJobRequest(id=_id(job), include_problem=True)
        return codec.problem_of(self._call(self._stub.GetJob, request).problem)

    def jobs(self, *, states: Iterable[JobState] = (), name_contains: str = "") -> Iterator[Job]:
        """The jobs, newest first and without their results."""
        request = pb.ListJobsRequest(name_contains=printable(name_contains))
        for state in [states] if isinstance(states, str) else states:
            if state not in JOB_STATES:
                raise InputError(f"a job's state is one of {', '.join(JOB_STATES)}, not {quoted(state)}")
            request.states.append(codec.state_message(state))
        while True:
            page = self._call(self._stub.ListJobs, request)
            yield from map(codec.job_of, page.jobs)
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def watch(self, job: Job | str, *, timeout: float | None = None) -> Iterator[Job]:
        """The job as it changes, without its result, until it ends or `timeout` raises `TimeoutError`."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        request = pb.WatchJobRequest(id=_id(job))
        while (left := deadline - time.monotonic()) > 0:
            stream = self._stub.WatchJob(request, timeout=min(left, _DEADLINE_S), metadata=self._metadata)
            try:
                for update in stream:
                    self._has_answered = True
                    yield codec.job_of(update.job)
                return
            except grpc.RpcError as failure:
                if not isinstance(error := error_of(failure, self.server), UnavailableError | LimitError):
                    raise error from None
            finally:
                stream.cancel()
            # The stream broke or was refused. This call waits for the server, and then stands in for it.
            current = self.get(job).model_copy(update={"result": None})
            yield current
            if current.ended:
                return
            time.sleep(_PAUSE_S)
        raise TimeoutError(f"job {request.id} has not ended after {timeout:g} s")

    def wait(self, job: Job | str, *, timeout: float | None = None) -> Job:
        """The job once it has ended, in whatever state, with its result if it has one."""
        for _ in self.watch(job, timeout=timeout):
            pass
        return self.get(job)

    def result(self, job: Job | str, *, timeout: float | None = None) -> Result:
        """Waits for the job's result. Raises `ServiceError` if it ends without one."""
        ended = self.wait(job, timeout=timeout)
        if ended.result is None:
            reason = f"failed: {ended.error}" if ended.error else "was cancelled before it started"
            raise ServiceError(f"job {ended.id} {reason}")
        return ended.result

    def cancel(self, job: Job | str) -> Job:
        """Stops the search. A job that has started keeps its best design."""
        return codec.job_of(self._call(self._stub.CancelJob, pb.CancelJobRequest(id=_id(job))).job)

    def delete(self, job: Job | str) -> None:
        """Forgets the job and its result, and stops it if it is running."""
        self._call(self._stub.DeleteJob, pb.DeleteJobRequest(id=_id(job)))

    def check(self, problem: Problem, sizes: Mapping[str, str | None] | None = None) -> Result:
        """`comoga.check`, on the platform."""
        request = pb.CheckDesignRequest(
            problem=codec.problem_message(problem), sizes=codec.size_messages(sizes or {})
        )
        return codec.result_of(self._call(self._stub.CheckDesign, request).result)

    def _call(self, method: Callable[..., _Answer], request: Any) -> _Answer:
        give_up = time.monotonic() + (self._patience if self._has_answered else 0)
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
