"""One stage: a search on a variant of the problem, and what came of it."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Design = NDArray[np.uint8]
"""Here always in the genes of the problem as it was given, whatever sizes a stage allows."""

_Returned = TypeVar("_Returned")


@dataclass(frozen=True)
class Stage:
    start: Design | None = None
    sizes: tuple[int, ...] | None = None
    """The places in the catalogue that new pipe may take, or `None` for all."""
    losses: tuple[int, ...] = ()
    """The outages that are searched as load cases, by their place among the required ones."""
    unlike: tuple[Design, ...] = ()
    """The designs from which it must clearly differ."""
    likeness_price: float = 0.0
    """What a unit of length counts in the search, for each of those that has the same size there."""
    epochs: int | None = None
    """The most that it may run, or `None` to run until the search stops by itself."""
    share: float = 1.0
    """Of the time and the evaluations that are left."""
    is_securing: bool = False
    """Whether it sizes against every outage at once, and not by the method that the user chose."""

    @property
    def allows_every_design(self) -> bool:
        """Then its lower bound holds for the whole problem."""
        return self.sizes is None and not self.unlike


@dataclass(frozen=True)
class Judged:
    """A design, judged against the whole problem."""

    design: Design
    infeasibility: float
    objective: float
    """The cost, plus that of the changes to the start design."""
    cost: float

    @property
    def merit(self) -> tuple[float, float]:
        """Lower is better."""
        return self.infeasibility, self.objective


@dataclass(frozen=True)
class Outcome:
    best: Judged
    """The design that the stage's search liked best."""
    others: tuple[Judged, ...]
    """The best of each other island, where alternatives are wanted."""
    holds_in_stage: bool
    """Whether `best` is feasible in the stage's own variant of the problem."""
    failed_losses: tuple[int, ...]
    """The outages that `best` does not survive, the worst first."""
    tightest_losses: tuple[int, ...]
    """All of them, by the margin that `best` has. Only a securing stage ranks them."""
    lower_bound: float | None
    """On the objective, with the stage's sizes. It is infinite where no design is feasible."""
    why_none_is_feasible: tuple[str, ...]


Stages = Generator[Stage, Outcome, _Returned]
"""A strategy yields each stage, and is sent its outcome. It is replayed from the stored outcomes whenever a
stage ends, so it may depend on nothing else, and does no heavy work itself."""
