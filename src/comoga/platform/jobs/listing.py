"""Finding jobs in the store, newest first."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence

from comoga.errors import Fault, InputError
from comoga.platform.jobs import records
from comoga.platform.jobs.database import Database, key
from comoga.platform.rpc.errors import DamagedError
from comoga.platform.rpc.job import ADMIN, JOB_STATES, Job, JobPage
from comoga.platform.rpc.requests import JobFilter

_MOST_SCANNED = 2000  # for one page, which therefore may be short and yet not the last
_LEAST_READ = 100

_log = logging.getLogger("comoga")


def indexes_of(owner: str, labels: Mapping[str, str]) -> list[str]:
    """The lists, beside that of its state, that a job is in."""
    named = [] if owner in ("", ADMIN) else [f"owner:{owner}"]
    return [*(f"label:{name}={value}" for name, value in labels.items()), *named]


class JobListing:
    def __init__(self, database: Database) -> None:
        self._database = database

    def page(self, wanted: JobFilter, size: int, token: str) -> JobPage:
        if token and not re.fullmatch(r"[0-9]{1,15}", token):
            raise InputError([Fault("page_token", "is not one that this server gave", ("page_token",))])
        jobs, count = list[Job](), max(size, _LEAST_READ)
        for _ in range(max(1, _MOST_SCANNED // count)):
            found = self._newest(wanted, count + 1, token)
            stored = {job.id: job for job in self.read([job_id for _, job_id in found[:count]])}
            for position, (order, job_id) in enumerate(found[:count], 1):
                token = str(order) if position < len(found) else ""
                if job_id in stored and wanted.matches(stored[job_id]):
                    jobs.append(stored[job_id])
                if len(jobs) == size:
                    return JobPage(tuple(jobs), token)
            if len(found) <= count:
                return JobPage(tuple(jobs), "")
        return JobPage(tuple(jobs), token)

    def every(self, wanted: JobFilter) -> Iterator[Job]:
        token = ""
        while True:
            page = self.page(wanted, _MOST_SCANNED, token)
            yield from page.jobs
            if not (token := page.next_token):
                return

    def read(self, job_ids: Sequence[str]) -> list[Job]:
        """Those of these jobs that exist. A damaged one is logged, and does not hide the others."""
        with self._database.connection() as client:
            reads = client.pipeline(transaction=False)
            for job_id in job_ids:
                reads.hgetall(key("job", job_id))
            stored = reads.execute(raise_on_error=False)
            for answer in stored:
                if isinstance(answer, Exception) and "WRONGTYPE" not in str(answer):
                    raise answer
        jobs = []
        for job_id, record in zip(job_ids, stored, strict=True):
            try:
                jobs += [records.unpack_job(job_id, record)] if record and isinstance(record, dict) else []
            except DamagedError as error:
                _log.error("%s", error, extra={"job_id": job_id})
        return jobs

    def _newest(self, wanted: JobFilter, count: int, token: str) -> list[tuple[int, str]]:
        """Orders and ids. A script reads the lists at one moment, so a job that changes state is in one."""
        by_state = [f"state:{state}" for state in set(wanted.states or JOB_STATES)]
        lists = indexes_of(wanted.owner, wanted.labels)[:1] or by_state
        found = self._database.run("newest", f"({token}" if token else "+inf", count, *lists)
        pairs = zip(map(int, found[1::2]), map(bytes.decode, found[::2]), strict=True)
        return sorted(pairs, reverse=True)[:count]
