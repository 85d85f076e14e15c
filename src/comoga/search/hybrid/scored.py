"""A batch of designs with their scores, as the moves return it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.scores import Scores
from comoga.jit.arrays import Flags, Floats, Indices
from comoga.search.budget import BudgetedSolver
from comoga.search.island import Candidate


class ScoredDesigns(NamedTuple):
    designs: NDArray[np.uint8]
    costs: Floats
    violations: Floats
    infeasibility: Floats

    @classmethod
    def of(
        cls, solver: BudgetedSolver, designs: NDArray[np.uint8], scores: Scores | None = None
    ) -> "ScoredDesigns":
        """Solves the designs, unless their scores are given."""
        scores = scores or solver.evaluate(designs)
        return cls(
            designs.copy(),
            scores.cost.copy(),
            scores.violations.copy(),
            solver.infeasibility(scores.violations),
        )

    @classmethod
    def unscored(cls, solver: BudgetedSolver, designs: NDArray[np.uint8]) -> "ScoredDesigns":
        """Places for `keep_better` to fill: any solved design is better than these."""
        worst = np.full(len(designs), np.inf)
        return cls(designs.copy(), worst, np.zeros((len(designs), len(solver.weights))), worst.copy())

    def subset(self, chosen: Flags | NDArray[np.intp]) -> "ScoredDesigns":
        return ScoredDesigns._make(column[chosen] for column in self)

    def candidate(self, index: int) -> Candidate:
        return Candidate(float(self.infeasibility[index]), float(self.costs[index]), self.designs[index])

    def best(self) -> Candidate:
        return self.candidate(int(np.lexsort((self.costs, self.infeasibility))[0]))

    def keep_better(self, places: Indices, rivals: "ScoredDesigns") -> None:
        """Puts each rival in its place, if it is better than the design there."""
        held = self.infeasibility[places]
        wins = (rivals.infeasibility < held) | (
            (rivals.infeasibility == held) & (rivals.costs < self.costs[places])
        )
        for column in self._fields:
            getattr(self, column)[places[wins]] = getattr(rivals, column)[wins]
