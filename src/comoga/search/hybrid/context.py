"""What every move works with during one epoch of one island."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from comoga.evolve.random import Stream, new_stream
from comoga.hydraulics.batch import price_batch
from comoga.hydraulics.drops import Physics
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Floats, Indices
from comoga.search.budget import BudgetedSolver
from comoga.search.hybrid.forest import spanning_forest
from comoga.search.hybrid.model import SizingModel
from comoga.search.hybrid.resizing.batch import ScratchArrays, scratch_for


@dataclass(frozen=True)
class SolvedDesign:
    """One design with its solution, and its forest in one load case."""

    design: NDArray[np.uint8]
    solutions: Solutions
    case: int
    feed: Indices
    order: Indices

    @property
    def cost(self) -> float:
        return float(self.solutions.scores.cost[0])


class MoveContext:
    """The network, the solver and the random numbers: `random` for Python, and `stream` for kernels."""

    def __init__(
        self, physics: Physics, model: SizingModel, solver: BudgetedSolver, seeds: tuple[int, ...]
    ) -> None:
        self.physics, self.network, self.model, self.solver = physics, physics.network, model, solver
        self.graph, self.node_count = model.graph, len(model.nodes)
        self.random = np.random.default_rng(seeds)
        self.stream: Stream = new_stream(*seeds)
        self._last_solved: SolvedDesign | None = None

    @cached_property
    def scratch(self) -> ScratchArrays:
        return scratch_for(self.model)

    def costs(self, designs: NDArray[np.uint8]) -> Floats:
        """Without solving them."""
        costs = np.full(len(designs), self.network.fixed_cost)
        price_batch(self.network.gene_costs, self.network.genome.cardinalities, designs, costs)
        return costs

    def slacks(self, pressures: Floats) -> Floats:
        """How far each potential is above its floor. Infinite without a floor or a supply."""
        slacks = self.physics.potential.of(pressures * self.network.scales.pressure_pa) - self.model.floors
        return np.where(np.isnan(slacks), np.inf, slacks)

    def forest(self, design: NDArray[np.uint8], flows: Floats, case: int) -> tuple[Indices, Indices]:
        """Cuts each loop where it carries least."""
        network = self.network
        ranked = np.argsort(-np.abs(flows[case]).astype(np.float32), kind="stable")
        is_there = network.cases[case].is_open & (network.genome.pipe_sizes(design) != network.genome.unbuilt)
        return spanning_forest(self.graph, network.cases[case].sources, ranked[is_there[ranked]])

    def solved(self, design: NDArray[np.uint8]) -> SolvedDesign:
        """With the forest of a load case chosen at random. The last design is not solved again."""
        case, last = int(self.random.integers(len(self.network.cases))), self._last_solved
        if last is None or not np.array_equal(last.design, design):
            solutions = self.solver.simulate(design[None])
        elif last.case == case:
            return last
        else:
            solutions = last.solutions
        forest = self.forest(design, solutions.flows[0], case)
        self._last_solved = SolvedDesign(design, solutions, case, *forest)
        return self._last_solved
