"""A whole search between two epochs."""

from dataclasses import asdict, dataclass
from typing import Any

from comoga.errors import InputError
from comoga.results.result import StopReason
from comoga.search.serialization import pack, renamed, unpack

_FORMAT = "comoga-checkpoint/1"
_STORED_AS = {"improved_in": "advanced_in", "improved_to": "advanced_to"}
_READ_AS = {stored: name for name, stored in _STORED_AS.items()}


@dataclass(frozen=True)
class Progress:
    """How far a search has come. `best_cost` is `None` until it has a feasible design."""

    evaluations: int = 0
    seconds: float = 0.0
    best_cost: float | None = None
    feasible_share: float | None = None
    p_cost: float | None = None
    lower_bound: float | None = None
    """No feasible design costs less."""
    gap: float | None = None
    """1 − `lower_bound` / `best_cost`."""


@dataclass(frozen=True)
class Checkpoint:
    islands: tuple[bytes, ...]
    due: tuple[int, ...]
    """The islands to advance in this epoch."""
    epoch: int = 0
    progress: Progress = Progress()
    stopped_by: StopReason | None = None
    history: tuple[tuple[int, float, float], ...] = ()
    """Evaluations, seconds and cost, as the best feasible design improved."""
    improved_in: int = 0
    """The last epoch that improved the best design by enough to count."""
    improved_to: tuple[float, float] | None = None
    """The infeasibility and cost that it reached."""
    ending: StopReason | None = None
    """Why the search stops, while its final descent is still running."""
    bound_history: tuple[tuple[int, float, float], ...] = ()
    """Evaluations, seconds and lower bound, as that rose."""

    @property
    def seconds(self) -> float:
        return self.progress.seconds

    def to_bytes(self) -> bytes:
        return pack({"format": _FORMAT, **renamed(asdict(self), _STORED_AS)})

    @classmethod
    def from_bytes(cls, data: bytes) -> "Checkpoint":
        try:
            return cls._from_saved(renamed(unpack(data), _READ_AS))
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            raise InputError(f"the checkpoint is damaged: {error}") from error

    @classmethod
    def _from_saved(cls, saved: dict[str, Any]) -> "Checkpoint":
        if (stated := saved.pop("format", None)) != _FORMAT:
            raise InputError(f'the checkpoint is in "{stated}", but this version of comoga reads "{_FORMAT}"')
        shaped = {
            "islands": tuple(saved["islands"]),
            "due": tuple(saved["due"]),
            "progress": Progress(**saved["progress"]),
            "history": tuple(map(tuple, saved["history"])),
            "bound_history": tuple(map(tuple, saved.get("bound_history", ()))),
            "improved_to": saved["improved_to"] and tuple(saved["improved_to"]),
        }
        return cls(**{**saved, **shaped})
