"""Which islands each method runs, and the function that advances each kind of island by one epoch."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from comoga.evolve.settings import GeneticSettings
from comoga.hydraulics.drops import Physics
from comoga.search.bounds.branched import Branched, is_branched
from comoga.search.bounds.enumeration import enumerate_designs, is_enumerable
from comoga.search.budget import BudgetedSolver
from comoga.search.hybrid.descent import Descent
from comoga.search.hybrid.method import Hybrid
from comoga.search.island import Island
from comoga.search.options import SearchOptions
from comoga.search.paper.genetic import Genetic
from comoga.search.paper.heuristic import Heuristic
from comoga.search.parameters import PARAMETERS, HeuristicSettings, HybridSettings

HEURISTIC = "heuristic"
BASELINE = "baseline"
"""The heuristic run only for comparison: its design is never the answer, nor its evaluations counted."""
PROOF = "proof"
DESCENT = "descent"

Step = Callable[[Island, BudgetedSolver], None]


@dataclass(frozen=True)
class IslandPlan:
    kinds: tuple[str, ...]
    steps: dict[str, Step]
    is_exhaustive: bool = False
    open_ended: str | None = None
    """The kind of island, if any, that trades designs and goes on until it is told to stop."""
    incidental: str | None = None
    """The kind of island, if any, that the search does not wait for."""
    descent: Descent | None = None
    """Advances one more island, which is added when the others stop."""


def plan_islands(
    physics: Physics, options: SearchOptions, start: NDArray[np.uint8] | None = None
) -> IslandPlan:
    settings, network = PARAMETERS[options.method].model_validate(options.parameters), physics.network
    heuristic = Heuristic(
        physics, settings if isinstance(settings, HeuristicSettings) else HeuristicSettings()
    )
    if isinstance(settings, GeneticSettings) and network.genome.names:
        genetic = Genetic(network, settings, options.seed)
        return IslandPlan(
            (options.method, BASELINE), {options.method: genetic.advance, BASELINE: heuristic.advance}
        )
    if not isinstance(settings, HybridSettings) or not network.genome.names:
        return IslandPlan((HEURISTIC,), {HEURISTIC: heuristic.advance})
    others: dict[str, Step] = {HEURISTIC: heuristic.advance}
    if settings.prove and is_enumerable(network, options.max_evaluations):
        return IslandPlan(
            (PROOF, HEURISTIC), {PROOF: partial(enumerate_designs, network), **others}, is_exhaustive=True
        )
    if settings.prove and is_branched(network):
        others[PROOF] = Branched(physics).advance
    hybrid = Hybrid(physics, settings, options.seed, start)
    kinds = (*[options.method] * hybrid.schedule.islands, *others)
    descent = Descent(network)
    steps = {options.method: hybrid.advance, DESCENT: descent.advance, **others}
    return IslandPlan(kinds, steps, open_ended=options.method, descent=descent)
