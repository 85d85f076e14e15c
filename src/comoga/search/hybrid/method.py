"""The hybrid's islands, as a search advances them."""

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.drops import Physics
from comoga.jit.arrays import indices
from comoga.search.budget import BudgetedSolver
from comoga.search.hybrid.annealing import Annealing
from comoga.search.hybrid.context import MoveContext
from comoga.search.hybrid.districts.cutting import DistrictCutter
from comoga.search.hybrid.districts.sharing import advance_shared
from comoga.search.hybrid.model import sizing_model
from comoga.search.hybrid.moves import MOVES
from comoga.search.hybrid.moves.breed import new_population
from comoga.search.hybrid.moves.move import AnnealingState
from comoga.search.hybrid.schedule import schedule_of
from comoga.search.hybrid.seeding import seed_designs
from comoga.search.island import Island
from comoga.search.parameters import HybridSettings


class Hybrid:
    def __init__(
        self, physics: Physics, settings: HybridSettings, seed: int, start: NDArray[np.uint8] | None = None
    ) -> None:
        """The first cycle of each island, and some later ones, begin from `start` if it is given."""
        self._physics, self._model, self._seed, self._start = physics, sizing_model(physics), seed, start
        self.schedule = schedule_of(physics.network, settings)

    def advance(self, island: Island, solver: BudgetedSolver) -> None:
        context = MoveContext(self._physics, self._model, solver, (self._seed, island.number, island.epoch))
        if self.schedule.is_shared:
            advance_shared(island, context, self.schedule, self._seed, self._start)
        else:
            Annealing(island, context, self.schedule, self._start).advance()

    def try_every_move(self, solver: BudgetedSolver) -> None:
        """Runs each of the kernels once, which compiles them."""
        context = MoveContext(self._physics, self._model, solver, (self._seed,))
        seed, population = seed_designs(context, 1).best(), new_population(context, self.schedule)
        donors = [context.network.genome.widest]
        state = AnnealingState(seed, 0.5, 0.0, indices([0]), donors, population, self.schedule)
        DistrictCutter(context, seed.design)
        for move in MOVES:
            if move.weight(context, state):
                move.propose(context, state)
