"""The state of the whole platform in numbers, for its metrics."""

from dataclasses import dataclass

from comoga.platform.jobs.database import Database, Memory, key
from comoga.platform.rpc.job import JOB_STATES, UNFINISHED_STATES, JobState


@dataclass(frozen=True)
class Census:
    jobs: dict[JobState, int]
    ended: dict[JobState, int]
    """Ever, deleted jobs included."""
    retries: int
    queue_length: int
    """The tasks in Celery's queues."""
    held: int
    """The pieces that workers hold."""
    workers: int
    oldest_wait_s: float
    """Of a job that no worker has taken yet."""
    stalled_s: float
    """For how long there have been unfinished jobs, and no piece of any has been stored."""
    memory: Memory


def take_census(database: Database) -> Census:
    queue_length, held, workers, waited, stalled = database.run("census")
    with database.connection() as client:
        reads = client.pipeline(transaction=False).hgetall(key("totals"))
        for state in JOB_STATES:
            reads.zcard(key("state", state))
        totals, *counts = reads.execute()
    final = [state for state in JOB_STATES if state not in UNFINISHED_STATES]
    return Census(
        jobs=dict(zip(JOB_STATES, counts, strict=True)),
        ended={state: int(totals.get(f"ended:{state}".encode(), 0)) for state in final},
        retries=int(totals.get(b"retries", 0)),
        queue_length=queue_length,
        held=held,
        workers=workers,
        oldest_wait_s=float(waited),
        stalled_s=float(stalled),
        memory=database.memory(),
    )
