"""A worker's side of the job store: it leases a piece, reads what the piece needs, and stores its outcome."""

import json
import secrets
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from comoga.errors import InputError
from comoga.platform.jobs import records
from comoga.platform.jobs.database import PROBE_TIMEOUT_S, Database, StoreFullError, key
from comoga.platform.jobs.queue import Piece
from comoga.platform.rpc.errors import DamagedError
from comoga.platform.rpc.job import JobAnswer
from comoga.search.checkpoint import Checkpoint, Progress

_LARGEST_SHARE = 0.5  # of the store's maxmemory, for one job's working state
_LARGEST_VALUE = 500 << 20  # Redis drops a connection that sends 512 MiB in one piece
_ADVICE = "Ask for a smaller population, fewer islands or a wider gap"


class SupersededError(Exception):
    """The piece is no longer wanted: it was stored by another worker, or its job has ended or gone."""


@dataclass(frozen=True)
class Claim:
    attempt: int
    """From 1."""
    cancelled: bool
    epoch_seconds: float
    """For how long some piece of this epoch has run. Waits for a worker fall between the pieces."""
    queue_wait_s: float | None
    """Given with a job's first piece."""


class WorkStore:
    """Each call about a piece raises `SupersededError` once that piece is no longer wanted."""

    def __init__(self, database: Database, lease_s: float) -> None:
        self._database, self._lease_s = database, lease_s
        self._prompt_database = Database(database.address, PROBE_TIMEOUT_S)
        self._worker = secrets.token_hex(8)

    def claim(self, piece: Piece) -> Claim | None:
        """`None` for a task that came twice, too late, or while another piece of its job is suspected."""
        if not (claimed := self._database.run("claim", *piece.in_store, self._worker, self._lease_s)):
            return None
        attempt, cancelled, waited, spans = claimed
        ran = _covered((float(start), float(end)) for start, end in map(bytes.split, spans))
        return Claim(attempt, bool(cancelled), ran, waited and float(waited))

    def checkpoint(self, piece: Piece) -> Checkpoint:
        packed = self._read(piece, lambda reads: reads.get(key("checkpoint", piece.job)))
        if packed is None:
            raise DamagedError("its checkpoint is missing from the job store")
        return Checkpoint.from_bytes(packed)

    def island(self, piece: Piece, number: int) -> tuple[bytes, float]:
        """One island of the checkpoint, which may be a small part of it, and the search's seconds so far."""
        if stated := self._read(piece, lambda reads: reads.hget(key("round", piece.job), f"input:{number}")):
            first, length, seconds = json.loads(stated)
            name = key("checkpoint", piece.job)
            island = self._read(piece, lambda reads: reads.getrange(name, first, first + length - 1))
            if len(island) == length:
                return island, seconds
        checkpoint = self.checkpoint(piece)
        return checkpoint.islands[number], checkpoint.seconds

    def advanced(self, piece: Piece) -> dict[int, bytes]:
        """The islands that the piece's epoch has advanced."""
        stored = self._read(piece, lambda reads: reads.hgetall(key("round", piece.job)))
        return {int(name[7:]): island for name, island in stored.items() if name.startswith(b"island:")}

    def is_cancelled(self, piece: Piece) -> bool:
        return bool(_wanted(self._prompt_database.run("standing", *piece.in_store))[0])

    def store_island(self, piece: Piece, island: bytes, seconds: float) -> None:
        self._check_room(piece, len(island))
        _wanted(self._database.run("store_island", *piece.in_store, seconds, island))

    def open_epoch(self, piece: Piece, checkpoint: Checkpoint, seconds: float) -> None:
        packed, progress = checkpoint.to_bytes(), records.pack_progress(checkpoint.progress)
        self._check_room(piece, len(packed))
        islands = " ".join(map(str, checkpoint.due))
        state = (packed, progress, islands, *_input_fields(checkpoint, packed))
        _wanted(self._database.run("open_epoch", *piece.in_store, seconds, *state))

    def report_progress(self, piece: Piece, progress: Progress) -> None:
        self._prompt_database.run("report_progress", *piece.in_store, records.pack_progress(progress))

    def finish(self, piece: Piece, answer: JobAnswer, progress: Progress, cancelled: bool) -> float:
        """Gives the seconds since the job was created."""
        state = "cancelled" if cancelled else "succeeded"
        outcome = (state, records.pack(answer), records.pack_progress(progress), int(answer.feasible))
        return float(_wanted(self._database.run("finish", *piece.in_store, *outcome)))

    def fail(self, piece: Piece, reason: str) -> None:
        self._database.run("fail", piece.job, piece.epoch, reason)

    def give_back(self, piece: Piece, delay_s: float, failure: str = "") -> None:
        """Has the piece tried again after the delay. With a `failure`, the attempt counts against the job."""
        self._database.run("give_back", *piece.in_store, self._worker, delay_s, failure)

    def heartbeat(self, piece: Piece | None) -> None:
        self._prompt_database.run(
            "heartbeat", self._worker, self._lease_s, *(piece.in_store if piece else ())
        )

    def leave(self) -> None:
        with self._prompt_database.connection() as client:
            client.zrem(key("workers"), self._worker)

    def _check_room(self, piece: Piece, added: int) -> None:
        """Running jobs may write to a full store, as only that lets them end. This bounds how much."""
        if added > _LARGEST_VALUE:
            raise InputError(
                f"it is too large for the job store: one part takes {added >> 20:,} MiB. {_ADVICE}"
            )
        if not (memory := self._database.memory()).limit:
            return
        cancelled, held = _wanted(self._database.run("standing", *piece.in_store))
        needed = added + (0 if piece.island is None else held)
        if needed <= _LARGEST_SHARE * memory.limit or (cancelled and piece.island is None):
            return
        if memory.used - held >= memory.limit:
            raise StoreFullError
        raise InputError(
            f"it is too large for the job store: its search needs at least {needed / 2**20:,.1f} MiB, and a "
            f"job may take half of the store's {memory.limit / 2**20:,.1f} MiB. {_ADVICE}, or raise maxmemory"
        )

    def _read(self, piece: Piece, read: Callable[[Any], Any]) -> Any:
        with self._database.connection() as client:
            reads = read(client.pipeline(transaction=False))
            value, epoch = reads.hget(key("job", piece.job), "round").execute()
        _wanted(epoch and int(epoch) == piece.epoch)
        return value


def _input_fields(checkpoint: Checkpoint, packed: bytes) -> Iterator[str]:
    """Where each island lies in the packed checkpoint, which ends with them."""
    first = len(packed)
    for number, island in reversed(list(enumerate(checkpoint.islands))):
        first -= len(island)
        if packed.startswith(island, first):
            yield from (f"input:{number}", json.dumps([first, len(island), checkpoint.seconds]))


def _wanted(answer: Any) -> Any:
    if not answer:
        raise SupersededError
    return answer


def _covered(spans: Iterable[tuple[float, float]]) -> float:
    """The length of the spans' union."""
    total, reached = 0.0, 0.0
    for start, end in sorted(spans):
        total += max(0.0, end - max(start, reached))
        reached = max(reached, end)
    return total
