"""Which waiting jobs start. Only a few run for each worker, so that the first of a batch end early."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

JOBS_PER_WORKER = 2  # so that a worker has work while one job's epoch waits for its last island
_FAR_LARGER = 4.0  # a job that is expected to take so many times longer does not keep a small one waiting
_SMALL_JOB_HEAD_START_S = 60.0  # bounded, as a job may be larger than it was expected to be
_FOR_EVER_S = 1e9


class Entry(NamedTuple):
    """An unfinished job."""

    id: str
    order: int
    owner: str
    priority: int
    expected_s: float
    """Worker time. It is never revised, or a batch of underrated jobs would all pass each other."""
    state_bytes: int
    """The memory that it is expected to take in the store while it runs."""


class Admission(NamedTuple):
    id: str
    express_s: float
    """For how long, from its creation, its tasks go ahead of the others'."""


def choose(
    running: Sequence[Entry], waiting: Sequence[Entry], workers: int, free_bytes: float
) -> list[Admission]:
    """The jobs to start: by priority, then for the client that has fewest running, and then the oldest."""
    running, waiting, chosen = list(running), list(waiting), []
    places, shares = JOBS_PER_WORKER * max(workers, 1), Counter(job.owner for job in running)
    free_bytes -= sum(job.state_bytes for job in running)
    while waiting:
        job = min(waiting, key=lambda job: (-job.priority, shares[job.owner], job.order))
        waiting.remove(job)
        if running and (job.state_bytes > free_bytes or not _has_a_place(job, running, places)):
            continue
        chosen.append(Admission(job.id, _express_s(job, running)))
        running.append(job)
        shares[job.owner] += 1
        free_bytes -= job.state_bytes
    return chosen


def _has_a_place(job: Entry, running: Sequence[Entry], places: int) -> bool:
    """A client with nothing running has one too, unless jobs of a higher priority hold them all."""
    is_first = all(other.owner != job.owner for other in running)
    rivals = sum(
        other.priority > job.priority
        or (other.priority == job.priority and not is_first and _is_rival(other, job))
        for other in running
    )
    return rivals < places


def _is_rival(other: Entry, job: Entry) -> bool:
    """A small job passes large ones, but does not take the place of one that it passed."""
    has_passed = other.order > job.order and _is_far_larger(job, other)
    return not (has_passed or _is_far_larger(other, job))


def _express_s(job: Entry, running: Sequence[Entry]) -> float:
    if job.priority > 0 or any(other.priority < job.priority for other in running):
        return _FOR_EVER_S
    is_small = any(_is_far_larger(other, job) for other in running)
    return _SMALL_JOB_HEAD_START_S if is_small and job.priority == 0 else 0.0


def _is_far_larger(job: Entry, than: Entry) -> bool:
    return job.expected_s > _FAR_LARGER * than.expected_s
