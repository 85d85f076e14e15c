"""An island: one part of a search that runs by itself for an epoch, and is saved between epochs."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.search.serialization import pack, renamed, unpack

_STORED_AS = {
    "evaluation_budget": "allowance",
    "improvements": "marks",
    "current": "walker",
    "all_current": "walkers",
}
_READ_AS = {stored: name for name, stored in _STORED_AS.items()}


class Candidate(NamedTuple):
    infeasibility: float
    """The violations as one number: 0 exactly when the design is feasible."""
    cost: float
    design: NDArray[np.uint8]

    @property
    def merit(self) -> tuple[float, float]:
        """Lower is better."""
        return self.infeasibility, self.cost


def best_of(candidates: Iterable[Candidate]) -> Candidate:
    return min(candidates, key=lambda candidate: candidate.merit)


@dataclass
class Island:
    kind: str
    number: int
    epoch: int = 0
    evaluation_budget: int = 0
    """The most evaluations that it may spend in this epoch."""
    evaluations: int = 0
    is_finished: bool = False
    best: Candidate | None = None
    improvements: list[tuple[float, float]] = field(default_factory=list)
    """Each better feasible cost of this epoch, after the share of the epoch at which it was found."""
    current: Candidate | None = None
    """The design that it is working on."""
    migrants: list[Candidate] = field(default_factory=list)
    all_current: list[Candidate] = field(default_factory=list)
    """Every island's best design, and every island's current one, as the last epoch left them."""
    feasible_share: float | None = None
    p_cost: float | None = None
    lower_bound: float | None = None
    impossible: str | None = None
    """Why no design can be feasible, once that is proven."""
    state: dict[str, Any] = field(default_factory=dict)
    """The method's own."""

    def to_bytes(self) -> bytes:
        return pack(renamed(vars(self), _STORED_AS))

    @classmethod
    def from_bytes(cls, data: bytes, *, writable: bool = True) -> "Island":
        island = cls(**renamed(unpack(data, writable=writable), _READ_AS))
        island.best, island.current = (one and Candidate(*one) for one in (island.best, island.current))
        island.migrants, island.all_current = (
            [Candidate(*one) for one in many] for many in (island.migrants, island.all_current)
        )
        return island
