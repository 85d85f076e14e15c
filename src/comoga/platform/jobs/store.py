"""The jobs that users create, read and delete."""

import hashlib
import json
import re
import secrets
import zlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from comoga.errors import Fault, InputError, quoted
from comoga.network.problem import Problem
from comoga.platform.jobs import records
from comoga.platform.jobs.database import Database, key
from comoga.platform.rpc.errors import ConflictError, LimitError, NotFoundError, UnavailableError
from comoga.platform.rpc.job import JOB_STATES, Job, JobPage, JobState
from comoga.results.result import Result, with_warnings
from comoga.search.options import SearchOptions

_FULLEST = 0.8  # of Redis's maxmemory: the rest is for accepted jobs to finish in
_MOST_SCANNED = 2000


@dataclass(frozen=True)
class Census:
    jobs: dict[JobState, int]
    ended: dict[JobState, int]
    """Ever, deleted jobs included."""
    retries: int
    due: int
    """Pieces of work that wait for a worker."""
    leased: int
    workers: int
    oldest_wait_s: float
    """Of a job that no worker has taken yet."""


class JobStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def create(
        self,
        problem: Problem,
        options: SearchOptions,
        request_id: str,
        max_unfinished: int,
        warnings: Sequence[str] = (),
    ) -> Job:
        """The new job, or the one that this request id made before."""
        packed, stated = records.pack(problem), options.model_dump_json()
        fingerprint = hashlib.sha256(zlib.decompress(packed) + stated.encode()).hexdigest()
        request = request_id and hashlib.sha256(request_id.encode()).hexdigest()
        with self._database.connection() as client:
            job_id = request and client.get(key("request", request))
        if not job_id:
            self._check_room(len(packed))
            fields = ("name", problem.name, "options", stated, "fingerprint", fingerprint)
            doubts = ("warnings", json.dumps(list(warnings))) if warnings else ()
            job_id = self._database.run(
                "create", secrets.token_hex(8), request, max_unfinished, packed, *fields, *doubts
            )
        if not job_id:
            raise LimitError(f"the queue is at its limit of {max_unfinished:,} jobs (COMOGA_MAX_QUEUE)")
        record = self._record(job_id.decode())
        if record[b"fingerprint"].decode() != fingerprint:
            message = f"made job {job_id.decode()}, of another problem or with other options"
            raise ConflictError([Fault(f"request id {quoted(request_id)}", message, ("request_id",))])
        return records.unpack_job(job_id.decode(), record)

    def get(self, job_id: str) -> Job:
        """The job without its result."""
        return records.unpack_job(job_id, self._record(job_id))

    def result(self, job_id: str) -> Result:
        warnings = json.loads(self._record(job_id).get(b"warnings", b"[]"))
        return with_warnings(records.unpack_result(self._part("result", job_id)), warnings)

    def problem(self, job_id: str) -> Problem:
        return records.unpack_problem(self._part("problem", job_id))

    def page(self, states: Collection[JobState], name_contains: str, size: int, token: str) -> JobPage:
        """Newest first. A page ends early when it has looked at many jobs."""
        if token and not re.fullmatch(r"[0-9]{1,15}", token):
            raise InputError([Fault("page_token", "is not one that this server gave", ("page_token",))])
        count = _MOST_SCANNED if name_contains else size
        with self._database.connection() as client:
            snapshot = client.pipeline()
            for state in set(states or JOB_STATES):
                newest = f"({token}" if token else "+inf"
                snapshot.zrevrangebyscore(key("state", state), newest, 0, 0, count + 1, withscores=True)
            found = sorted(
                ((int(n), i.decode()) for part in snapshot.execute() for i, n in part), reverse=True
            )
            reads = client.pipeline(transaction=False)
            for _, job_id in found[:count]:
                reads.hgetall(key("job", job_id))
            stored = reads.execute()
        jobs: list[Job] = []
        for position, ((order, job_id), record) in enumerate(zip(found, stored, strict=False), 1):
            if record and name_contains.casefold() in record[b"name"].decode().casefold():
                job = records.unpack_job(job_id, record)
                jobs += [job] if not states or job.state in states else []
            if position < len(found) and (len(jobs) == size or position == count):
                return JobPage(tuple(jobs), str(order))
        return JobPage(tuple(jobs), "")

    def cancel(self, job_id: str) -> None:
        self._database.run("cancel", job_id)

    def delete(self, job_id: str) -> None:
        if not self._database.run("delete", job_id):
            raise _unknown(job_id)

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

    def census(self) -> Census:
        due, workers, leased, waited = self._database.run("backlog", 0)
        with self._database.connection() as client:
            reads = client.pipeline(transaction=False).hgetall(key("totals"))
            for state in JOB_STATES:
                reads.zcard(key("state", state))
            totals, *counts = reads.execute()
        return Census(
            jobs=dict(zip(JOB_STATES, counts, strict=True)),
            ended={state: int(totals.get(f"ended:{state}".encode(), 0)) for state in JOB_STATES[2:]},
            retries=int(totals.get(b"retries", 0)),
            due=due,
            leased=leased,
            workers=workers,
            oldest_wait_s=float(waited),
        )

    def memory(self) -> tuple[int, int]:
        """The bytes that Redis uses, and its limit. Either is 0 if there is none to know."""
        try:
            with self._database.connection() as client:
                memory = client.info("memory")
        except UnavailableError:  # a managed Redis may forbid INFO
            return 0, 0
        return memory["used_memory"] - memory.get("mem_not_counted_for_evict", 0), memory.get("maxmemory", 0)

    def _check_room(self, needed: int) -> None:
        used, limit = self.memory()
        if limit and used + needed > _FULLEST * limit:
            raise LimitError(
                f"the job store is full, at {_FULLEST:.0%} of its maxmemory: delete jobs, or raise that"
            )

    def _record(self, job_id: str) -> dict[bytes, bytes]:
        with self._database.connection() as client:
            record: dict[bytes, bytes] = client.hgetall(key("job", job_id))
        if not record:
            raise _unknown(job_id)
        return record

    def _part(self, kind: str, job_id: str) -> bytes:
        with self._database.connection() as client:
            packed: bytes | None = client.get(key(kind, job_id))
        if packed is None:
            raise _unknown(job_id)
        return packed


def _unknown(job_id: str) -> NotFoundError:
    return NotFoundError(f"there is no job {quoted(job_id)}")
