"""What every move works with during one epoch of one island."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from comoga.evolve.random import Stream, new_stream
from comoga.hydraulics.drops import Physics
from comoga.hydraulics.scores import Solutions
from comoga.hydraulics.solver.batch import price_batch
from comoga.jit.arrays import Floats, Indices, indices
from comoga.search.budget import BudgetedSolver
from comoga.search.forest import flow_weights, grow_forests, topology_of
from comoga.search.hybrid.model import SizingModel
from comoga.search.hybrid.resizing.batch import ScratchArrays, scratch_for


@dataclass(frozen=True)
class SolvedDesign:
    """One design with its solution, and its forest in one load case."""

    design: NDArray[np.uint8]
    solutions: Solutions
    case: int
    feed: Indices
    """By node: the link that brings its supply, or a negative number for a source or an unsupplied node."""
    order: Indices
    """The nodes, each after the one that feeds it."""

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
        network, links = self.network, self.graph.links
        self.topology = topology_of(network)
        self.is_open = np.array([np.append(case.is_open, case.device_is_open) for case in network.cases])
        self.sites = np.flatnonzero(links["is_device"] & links["may_be_cut"])
        """The links that are optional regulators."""
        self.floors = model.floors.copy()
        """With the inlet pressures that regulators need, but for those that may be left out or open fully."""
        is_bound = ~links["may_be_cut"][len(network.start) :] & ~model.devices["may_open"]
        for floors, case, devices, binds in zip(
            self.floors, network.cases, model.devices, is_bound, strict=True
        ):
            binding = binds & case.device_is_open
            np.maximum.at(floors, network.device_start[binding], devices["least_inlet"][binding])
        self._source_pressures = (
            np.array([case.source_pa for case in network.cases]) / network.scales.pressure_pa
        )

    @cached_property
    def scratch(self) -> ScratchArrays:
        return scratch_for(self.model)

    def other_end(self, link: int, node: int) -> int:
        return int(self.topology.start[link] + self.topology.end[link] - node)

    def costs(self, designs: NDArray[np.uint8]) -> Floats:
        """Without solving them."""
        costs = np.full(len(designs), self.network.fixed_cost)
        price_batch(self.network.gene_costs, self.network.genome.cardinalities, designs, costs)
        return costs

    def slacks(self, pressures: Floats) -> Floats:
        """How far each potential is above its floor. Infinite without a floor or a supply."""
        slacks = self.physics.potential.of(pressures * self.network.scales.pressure_pa) - self.floors
        return np.where(np.isnan(slacks), np.inf, slacks)

    def forests(
        self, designs: NDArray[np.uint8], flows: Floats, pressures: Floats, cases: Indices
    ) -> tuple[Indices, Indices]:
        """Cuts each loop where it carries least, for each solved design in its own load case."""
        network, genome, rows = self.network, self.network.genome, np.arange(len(designs))
        is_there = self.is_open[cases, : len(network.start)]
        optional = np.flatnonzero(genome.may_be_unbuilt & (genome.pipe_gene >= 0))
        is_there[:, optional] &= designs[:, genome.pipe_gene[optional]] > 0
        settings = self._source_pressures[cases]
        is_shut = pressures[rows, cases] > settings + 1e-6 * np.abs(settings)
        weights = flow_weights(network, is_there, flows[rows, cases])
        return grow_forests(self.topology, ~np.isnan(settings) & ~is_shut, weights)

    def solved(self, design: NDArray[np.uint8]) -> SolvedDesign:
        """With the forest of a load case chosen at random. The last design is not solved again."""
        case, last = int(self.random.integers(len(self.network.cases))), self._last_solved
        if last is None or not np.array_equal(last.design, design):
            solutions = self.solver.simulate(design[None])
        elif last.case == case:
            return last
        else:
            solutions = last.solutions
        (feed,), (order,) = self.forests(design[None], solutions.flows, solutions.pressures, indices([case]))
        self._last_solved = SolvedDesign(design, solutions, case, feed, order)
        return self._last_solved
