"""The pieces of work that workers lease from the job store."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from comoga.platform.jobs import records
from comoga.platform.jobs.database import Database, key
from comoga.results.result import Result
from comoga.search.checkpoint import Checkpoint, Progress


@dataclass(frozen=True)
class Piece:
    """One island's share of an epoch, or the step between two epochs."""

    lease: str
    job_id: str
    round: int
    """0 before the job has a checkpoint."""
    island: int | None
    """`None` for the step between epochs."""
    attempt: int
    """From 1."""
    more_due: bool
    """Whether the job has pieces left for other workers."""
    cancelled: bool
    epoch_seconds: float
    """For how long some piece of this epoch has run. Waits for a worker fall between the pieces."""
    queue_wait_s: float | None
    """Given with a job's first piece."""


@dataclass(frozen=True)
class Effort:
    search_s: float
    """Counts against the job's time limit."""
    worker_s: float
    """Counts against its share of the workers."""


class WorkStore:
    """What is stored under a lease that was lost is dropped, so a piece may safely run twice."""

    def __init__(self, database: Database, lease_s: float) -> None:
        self._database = database
        self._lease_s = lease_s

    def claim(self, job_id: str = "") -> Piece | None:
        """A piece of this job or, without one, of the job that has had least of the workers."""
        if not (claimed := self._database.run("claim", job_id, self._lease_s)):
            return None
        lease, attempt, more_due, cancelled, waited, spans = claimed
        job_id, round_, piece, _ = lease.decode().split()
        return Piece(
            lease=lease.decode(),
            job_id=job_id,
            round=int(round_),
            island=int(piece) if int(piece) >= 0 else None,
            attempt=attempt,
            more_due=bool(more_due),
            cancelled=bool(cancelled),
            epoch_seconds=_covered((float(start), float(end)) for start, end in map(bytes.split, spans)),
            queue_wait_s=waited and float(waited),
        )

    def checkpoint(self, piece: Piece) -> bytes | None:
        """The checkpoint of the piece's round, or `None` if that round is over."""
        packed: bytes | None = self._of_round(piece, lambda reads: reads.get(key("checkpoint", piece.job_id)))
        return packed

    def advanced(self, piece: Piece) -> dict[int, bytes] | None:
        """The islands that the piece's round advanced, or `None` if that round is over."""
        stored = self._of_round(piece, lambda reads: reads.hgetall(key("round", piece.job_id)))
        if stored is None:
            return None
        return {int(name[7:]): island for name, island in stored.items() if name.startswith(b"island:")}

    def is_wanted(self, piece: Piece) -> bool:
        """False once the job is cancelled, failed or deleted, or has gone on without this piece."""
        with self._database.connection() as client:
            round_, cancel = client.hmget(key("job", piece.job_id), "round", "cancel")
        return bool(round_) and int(round_) == piece.round and not cancel

    def store_island(self, piece: Piece, island: bytes, effort: Effort) -> bool:
        return bool(self._database.run("store_island", piece.lease, effort.search_s, effort.worker_s, island))

    def open_round(self, piece: Piece, checkpoint: Checkpoint, effort: Effort) -> bool:
        state: list[bytes | int] = [checkpoint.to_bytes(), records.pack_progress(checkpoint.progress)]
        state += checkpoint.due
        return bool(self._database.run("open_round", piece.lease, effort.search_s, effort.worker_s, *state))

    def finish(self, piece: Piece, result: Result, progress: Progress, effort: Effort) -> float | None:
        """The seconds since the job was created, or `None` if the lease was lost."""
        state = "cancelled" if result.stopped_by == "cancelled" else "succeeded"
        outcome = (state, records.pack(result), records.pack_progress(progress), int(result.feasible))
        seconds = self._database.run("finish", piece.lease, effort.worker_s, *outcome)
        return float(seconds) if seconds else None

    def fail(self, piece: Piece, reason: str) -> None:
        self._database.run("fail", piece.lease, reason)

    def abandon(self, piece: Piece, reason: str, delay_s: float) -> None:
        """Counts a failed attempt, and has the piece tried again after the delay."""
        self._database.run("abandon", piece.lease, reason, delay_s)

    def heartbeat(self, worker: str, piece: Piece | None) -> None:
        self._database.run("heartbeat", worker, piece.lease if piece else "", self._lease_s)

    def leave(self, worker: str) -> None:
        with self._database.connection() as client:
            client.zrem(key("workers"), worker)

    def reap(self) -> list[tuple[str, str]]:
        """Takes back the pieces whose leases ran out, and gives the job and the reason of each."""
        return [(job_id.decode(), reason.decode()) for job_id, reason in self._database.run("reap")]

    def _of_round(self, piece: Piece, read: Callable[[Any], Any]) -> Any:
        with self._database.connection() as client:
            reads = read(client.pipeline(transaction=False))
            value, round_ = reads.hget(key("job", piece.job_id), "round").execute()
        return value if round_ and int(round_) == piece.round else None


def _covered(spans: Iterable[tuple[float, float]]) -> float:
    """The length of the spans' union."""
    total, reached = 0.0, 0.0
    for start, end in sorted(spans):
        total += max(0.0, end - max(start, reached))
        reached = max(reached, end)
    return total
