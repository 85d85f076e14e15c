"""The jobs that users create, read and delete."""

import hashlib
import json
import secrets
from collections.abc import Iterator, Sequence
from itertools import chain

from comoga.errors import Fault, quoted
from comoga.network.problem import Problem
from comoga.platform.jobs import records
from comoga.platform.jobs.database import Database, key
from comoga.platform.jobs.listing import indexes_of
from comoga.platform.jobs.submission import Submission
from comoga.platform.rpc.errors import (
    ConflictError,
    DamagedError,
    LimitError,
    NotFoundError,
    UnavailableError,
)
from comoga.platform.rpc.job import ADMIN, Job, JobAnswer
from comoga.platform.rpc.requests import STUDY_REQUESTS, StudyRequest

_FULLEST = 0.8  # of Redis's maxmemory, counting results to come: the rest is for jobs to run in
_MOST_CANCELLED_AT_ONCE = 500


class JobStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def create(
        self, submission: Submission, max_unfinished: int, owner: str = ADMIN, quota: int | None = None
    ) -> Job:
        """The new job, or the one that this owner's request id made before."""
        request = _request_key(owner, submission.handling.request_id)
        master = self._database.master
        with self._database.connection() as client:
            earlier = request and client.get(key("request", request))
        if earlier:
            self._database.confirm_master(master)
        new_id = secrets.token_hex(8)
        job = self.get(
            earlier.decode()
            if earlier
            else self._add(new_id, request, submission, max_unfinished, owner, quota)
        )
        if job.id != new_id and not self._asks_the_same(job, submission):
            message = f"made job {job.id}, of another problem or with other options"
            where = f"request id {quoted(submission.handling.request_id)}"
            raise ConflictError([Fault(where, message, ("request_id",))])
        return job

    def get(self, job_id: str) -> Job:
        """The job without its answer."""
        master = self._database.master
        with self._database.connection() as client:
            record = client.hgetall(key("job", job_id))
        if not record:
            self._database.confirm_master(master)
            raise unknown_job(job_id)
        return records.unpack_job(job_id, record)

    def answer(self, job: Job) -> JobAnswer:
        with self._database.connection() as client:
            warnings = json.loads(client.hget(key("job", job.id), "warnings") or "[]")
        return records.unpack_answer(job.question, self._part("result", job.id), warnings)

    def problem(self, job_id: str) -> Problem:
        return records.unpack(Problem, self._part("problem", job_id))

    def study(self, job: Job) -> StudyRequest | None:
        if job.question == "size":
            return None
        study: StudyRequest = records.unpack(STUDY_REQUESTS[job.question], self._part("study", job.id))
        return study

    def cancel(self, job_ids: Sequence[str]) -> None:
        for first in range(0, len(job_ids), _MOST_CANCELLED_AT_ONCE):
            self._database.run("cancel", *job_ids[first : first + _MOST_CANCELLED_AT_ONCE], replicated=True)

    def delete(self, job_id: str) -> None:
        if not self._database.run("delete", job_id, replicated=True):
            raise unknown_job(job_id)

    def expire(self, retention_s: float) -> None:
        """Deletes the jobs that ended longer ago than this."""
        while self._database.run("expire", retention_s):
            pass

    def changes(self, pause_s: float) -> Iterator[str | None]:
        """The id of each job as it changes, and `None` after each pause without a change."""
        with self._database.connection() as client, client.pubsub(ignore_subscribe_messages=True) as news:
            news.subscribe(key("changes"))
            while True:
                message = news.get_message(timeout=pause_s)
                yield message and message["data"].decode()

    def _add(
        self, job_id: str, request: str, submission: Submission, most: int, owner: str, quota: int | None
    ) -> str:
        if fault := self._database.eviction_fault():
            raise UnavailableError(fault)
        memory, problem, handling = self._database.memory(), submission.packed_problem, submission.handling
        study = records.pack(submission.study) if submission.study else b""
        needed = len(problem) + len(study) + submission.result_bytes
        room = _FULLEST * memory.limit - memory.used - needed if memory.limit else ""
        fields = {
            "name": submission.problem.name,
            "question": submission.question,
            "options": submission.options.model_dump_json(),
            "warnings": json.dumps(handling.warnings),
            "input_warnings": len(submission.input_warnings),
            "priority": handling.priority,
            "labels": json.dumps(handling.labels),
            "indexes": json.dumps(indexes_of(owner, handling.labels)),
            "expected_s": submission.expected_s,
            "state_bytes": submission.state_bytes,
            "result_bytes": submission.result_bytes,
        }
        arguments = (job_id, request, most, owner, quota or "", room, problem, study, *chain(*fields.items()))
        outcome, *made = self._database.run("create", *arguments, replicated=True)
        if made:
            return str(made[0].decode())
        raise LimitError(
            {
                b"queue": f"the queue is at its limit of {most:,} jobs (COMOGA_MAX_QUEUE)",
                b"quota": f"{owner} is at its quota of {quota} jobs queued or running (the token's max_jobs)",
                b"memory": f"the job store is full, at {_FULLEST:.0%} of its maxmemory with the results to "
                "come: delete jobs, or raise that",
            }[outcome]
        )

    def _asks_the_same(self, job: Job, submission: Submission) -> bool:
        """Compares what was read, not its text, which a later version may write otherwise."""
        asked = records.unpack(Problem, submission.packed_problem), submission.options, submission.study
        return (self.problem(job.id), job.options, self.study(job)) == asked

    def _part(self, kind: str, job_id: str) -> bytes:
        with self._database.connection() as client:
            packed, is_known = (
                client.pipeline(transaction=False).get(key(kind, job_id)).exists(key("job", job_id)).execute()
            )
        if not is_known:
            raise unknown_job(job_id)
        if packed is None:
            raise DamagedError(f"the {kind} of job {job_id} is missing from the job store")
        return bytes(packed)


def unknown_job(job_id: str) -> NotFoundError:
    return NotFoundError(f"there is no job {quoted(job_id)}")


def _request_key(owner: str, request_id: str) -> str:
    """Each client has request ids of its own. Format 1 had only the administrator's."""
    digest = request_id and hashlib.sha256(request_id.encode()).hexdigest()
    return f"{owner}:{digest}" if digest and owner != ADMIN else digest
