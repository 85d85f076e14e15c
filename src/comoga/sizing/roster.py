"""Which islands each method runs."""

from collections.abc import Callable
from dataclasses import dataclass

from comoga.evolve.settings import GeneticSettings
from comoga.hydraulics.drops import Physics
from comoga.sizing.genetic import Genetic
from comoga.sizing.heuristic import Heuristic
from comoga.sizing.island import Island
from comoga.sizing.meter import Meter
from comoga.sizing.options import SearchOptions
from comoga.sizing.parameters import PARAMETERS, HeuristicSettings

HEURISTIC = "heuristic"
BASELINE = "baseline"
"""The heuristic run only for comparison: its design is never the answer, nor its evaluations counted."""


@dataclass(frozen=True)
class Roster:
    kinds: tuple[str, ...]
    steps: dict[str, Callable[[Island, Meter], None]]
    is_open_ended: bool = False
    """Whether its islands trade designs, and go on until they are told to stop."""


def roster_of(physics: Physics, options: SearchOptions) -> Roster:
    settings = PARAMETERS[options.method].model_validate(options.parameters)
    heuristic = Heuristic(
        physics, settings if isinstance(settings, HeuristicSettings) else HeuristicSettings()
    )
    if isinstance(settings, GeneticSettings) and physics.network.genome.names:
        genetic = Genetic(physics.network, settings, options.seed)
        return Roster(
            (options.method, BASELINE), {options.method: genetic.advance, BASELINE: heuristic.advance}
        )
    return Roster((HEURISTIC,), {HEURISTIC: heuristic.advance})
