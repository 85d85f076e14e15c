"""What a move is given, and what it must provide."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from comoga.evolve.evolution import Evolution
from comoga.jit.arrays import Indices
from comoga.search.hybrid.context import MoveContext
from comoga.search.hybrid.schedule import Schedule
from comoga.search.hybrid.scored import ScoredDesigns
from comoga.search.island import Candidate


@dataclass(frozen=True)
class AnnealingState:
    """Where an island stands at the start of a round."""

    current: Candidate
    progress: float
    """From 0 at the start of a cycle, which is hot, to 1 at its end."""
    max_extra_cost: float
    """A child that is this much dearer than the current design is not worth more work."""
    centres: Indices
    """The nodes around which this island may make changes."""
    donors: list[NDArray[np.uint8]]
    """Other good designs."""
    population: Evolution
    schedule: Schedule


class Move(ABC):
    name: str
    """A parameter of this name, if the method has one, multiplies the move's weight."""
    is_from_population = False
    """Its children come from the population. They do not join it again, and pass only if cheaper."""

    @abstractmethod
    def weight(self, context: MoveContext, state: AnnealingState) -> float:
        """How often to draw it, where rerouting has 1. It is 0 where the move has nothing to work on."""

    @abstractmethod
    def propose(self, context: MoveContext, state: AnnealingState) -> ScoredDesigns:
        """Children of the current design, solved. They need be neither feasible nor cheaper."""
