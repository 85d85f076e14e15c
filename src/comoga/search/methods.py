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
from comoga.search.bounds.looped.effort import effort_of
from comoga.search.bounds.looped.method import Looped, relaxable_cases
from comoga.search.budget import BudgetedSolver
from comoga.search.hybrid.descent import Descent
from comoga.search.hybrid.method import Hybrid
from comoga.search.hybrid.tuning import HEURISTIC_SHARE
from comoga.search.hybrid.works import Works, is_mostly_existing
from comoga.search.island import Island
from comoga.search.options import SearchOptions
from comoga.search.paper.genetic import Genetic
from comoga.search.paper.heuristic import Heuristic
from comoga.search.parameters import PARAMETERS, HeuristicSettings, HybridSettings

HEURISTIC = "heuristic"
BASELINE = "baseline"
"""The heuristic run only for comparison: its design is never the answer, nor its evaluations counted."""
PROOF = "proof"
BOUND = "bound"
"""The lower bound for a network with loops. It solves no designs, so it takes no share of a budget."""
DESCENT = "descent"
WORKS = "works"
"""For a laid network. It goes on only while the best design replaces a few pipes."""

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
    hybrid, descent = Hybrid(physics, settings, options.seed, start), Descent(physics)
    if hybrid.schedule.is_shared and options.time_limit is not None:
        others[HEURISTIC] = Heuristic(physics, HeuristicSettings(), HEURISTIC_SHARE).advance
    islands, island_work = hybrid.schedule.islands, hybrid.schedule.epoch_work
    if settings.prove and is_branched(network):
        others[PROOF] = Branched(physics).advance
    elif settings.prove and (cases := relaxable_cases(network)):
        effort = effort_of(islands, island_work, aims_for_gap=options.gap is not None)
        others = {BOUND: Looped(physics, cases, effort).advance, **others}
    if is_mostly_existing(network):
        others[WORKS] = Works(physics, hybrid.schedule, options.seed).advance
    incidental = BOUND if options.gap is None else None
    kinds = (*[options.method] * islands, *others)
    steps = {options.method: hybrid.advance, DESCENT: descent.advance, **others}
    return IslandPlan(kinds, steps, open_ended=options.method, incidental=incidental, descent=descent)
