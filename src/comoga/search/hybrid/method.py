"""The hybrid's islands, as a search advances them."""

from comoga.evolve.evolution import Evolution
from comoga.hydraulics.drops import Physics
from comoga.search.budget import BudgetedSolver
from comoga.search.hybrid import moves
from comoga.search.hybrid.annealing import Annealing
from comoga.search.hybrid.retuning import retuned
from comoga.search.hybrid.schedule import schedule_of
from comoga.search.hybrid.terrain import terrain_of
from comoga.search.hybrid.workshop import Workshop
from comoga.search.island import Island
from comoga.search.paper.genetic import criteria_of
from comoga.search.parameters import HybridSettings


class Hybrid:
    def __init__(self, physics: Physics, settings: HybridSettings, seed: int) -> None:
        self._physics, self._terrain, self._seed = physics, terrain_of(physics), seed
        self.schedule = schedule_of(physics.network, settings)
        self._criteria = criteria_of(physics.network, self.schedule.breeding)

    def advance(self, island: Island, solver: BudgetedSolver) -> None:
        shop = Workshop(self._physics, self._terrain, solver, (self._seed, island.number, island.epoch))
        cardinalities = self._physics.network.genome.cardinalities

        def population() -> Evolution:
            return Evolution(cardinalities, self._criteria, self.schedule.breeding, shop.stream)

        Annealing(island, shop, self.schedule, population).advance()

    def try_every_move(self, solver: BudgetedSolver) -> None:
        """Runs each of the kernels once."""
        shop = Workshop(self._physics, self._terrain, solver, (self._seed,))
        parent = shop.solved(moves.seeded(shop, 1).best().design)
        moves.rerouted(shop, parent, parent.order, 1, 0.0)
        retuned(shop, parent, 0)
