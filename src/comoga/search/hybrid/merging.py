"""Putting together changes that were made side by side, in different parts of the network."""

import numpy as np
from numpy.typing import NDArray

from comoga.search.budget import BudgetedSolver
from comoga.search.hybrid.scored import ScoredDesigns
from comoga.search.island import Candidate


def merged(
    solver: BudgetedSolver, parent: NDArray[np.uint8], children: ScoredDesigns, attempts: int
) -> Candidate:
    """The cheapest of these feasible children of `parent`, with those of the others' changes that hold."""
    children = children.subset(np.argsort(children.costs, kind="stable"))
    changes, taken = children.designs != parent, children.candidate(0)
    waiting = list(range(1, len(changes)))
    for _ in range(attempts):
        design, tried, stages = taken.design, [], []
        for child in waiting:
            if not (changes[child] & (design != parent)).any():
                design = np.where(changes[child], children.designs[child], design)
                tried.append(child)
                stages.append(design)
        if not stages:
            break
        scored = ScoredDesigns.of(solver, np.array(stages))
        held = np.flatnonzero(scored.infeasibility == 0)
        if len(held):
            taken = scored.candidate(held[-1])
        # The change after the last that held is the one at fault.
        waiting = tried[(held[-1] + 1 if len(held) else 0) + 1 :]
    return taken
