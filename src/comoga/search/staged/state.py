"""What a staged search keeps between two epochs, inside an ordinary checkpoint."""

from dataclasses import astuple, dataclass, replace
from typing import Any

from comoga.search.checkpoint import Checkpoint
from comoga.search.serialization import pack, unpack
from comoga.search.staged.stage import Judged, Outcome, Stage


@dataclass(frozen=True)
class Assignment:
    """A stage with its number and its part of the budget: all that a worker needs to know of it."""

    number: int
    stage: Stage
    time_limit: float | None
    max_evaluations: int | None


@dataclass(frozen=True)
class State:
    outcomes: tuple[Outcome, ...]
    """Of the stages that have ended."""
    best: Judged
    """Of all the designs so far, those of the running stage too."""
    evaluations: int
    """Spent by the stages that have ended."""
    assignment: Assignment
    inner: Checkpoint
    """Of the running stage's search."""

    def islands(self) -> tuple[bytes, ...]:
        """Itself, and then each island of the stage with its assignment."""
        own = {
            "outcomes": [astuple(outcome) for outcome in self.outcomes],
            "best": astuple(self.best),
            "evaluations": self.evaluations,
            "assignment": astuple(self.assignment),
            "inner": replace(self.inner, islands=()).to_bytes(),
        }
        return (pack(own), *(assigned(self.assignment, island) for island in self.inner.islands))

    @classmethod
    def from_islands(cls, islands: tuple[bytes, ...]) -> "State":
        own = unpack(islands[0])
        inner = tuple(opened(island)[1] for island in islands[1:])
        return cls(
            outcomes=tuple(_outcome(*outcome) for outcome in own["outcomes"]),
            best=Judged(*own["best"]),
            evaluations=own["evaluations"],
            assignment=_assignment(*own["assignment"]),
            inner=replace(Checkpoint.from_bytes(own["inner"]), islands=inner),
        )


def assigned(assignment: Assignment, island: bytes) -> bytes:
    return pack([astuple(assignment), island])


def opened(island: bytes) -> tuple[Assignment, bytes]:
    assignment, inner = unpack(island)
    return _assignment(*assignment), inner


def _assignment(number: int, stage: list[Any], *budget: Any) -> Assignment:
    return Assignment(number, Stage(*map(_as_tuple, stage)), *budget)


def _outcome(best: list[Any], others: list[Any], *rest: Any) -> Outcome:
    return Outcome(Judged(*best), tuple(Judged(*other) for other in others), *map(_as_tuple, rest))


def _as_tuple(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value
