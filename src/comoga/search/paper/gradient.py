"""The heuristic's first guess: every pipe sized for one pressure gradient."""

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.drops import Physics
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Flags, indices
from comoga.network.genome import NO_GENE
from comoga.network.network import Network
from comoga.search.supply_tree import SupplyTree, supply_tree


def size_for_gradient(physics: Physics, solutions: Solutions, factor: float) -> NDArray[np.uint8]:
    """The cheapest sizes that carry these flows within `factor` × the gradient that every node can afford."""
    network = physics.network
    pipes = indices(range(len(network.start)))
    is_adequate = np.ones(network.pipe_costs.shape, bool)
    for index, case in enumerate(network.cases):
        tree = supply_tree(physics, solutions, index)
        gradient = factor * _affordable_gradient(network, tree, physics.potential.of(case.min_pa))
        allowed = gradient * physics.resistances.run
        is_adequate &= (physics.drops(pipes, tree.flows_m3_s) <= allowed[:, None]) | ~case.is_open[:, None]
    return cheapest_of(network, is_adequate)


def cheapest_of(network: Network, is_adequate: Flags) -> NDArray[np.uint8]:
    """Each gene's cheapest value that is adequate for all its pipes, or its widest. The table is by pipe."""
    genome = network.genome
    suits = np.arange(is_adequate.shape[1]) < genome.cardinalities[:, None]
    has_gene = genome.pipe_gene != NO_GENE
    np.logical_and.at(suits, genome.pipe_gene[has_gene], is_adequate[has_gene])
    cheapest = np.where(suits, network.gene_costs, np.inf).argmin(axis=1)
    return np.where(suits.any(axis=1), cheapest, genome.widest).astype(np.uint8)


def _affordable_gradient(network: Network, tree: SupplyTree, floors: NDArray[np.float64]) -> float:
    distance, at_source = [0.0] * len(floors), tree.potential.tolist()
    inlet, outlet, length = tree.inlet.tolist(), tree.outlet.tolist(), network.length_m.tolist()
    for pipe in tree.downstream:
        distance[outlet[pipe]] = distance[inlet[pipe]] + length[pipe]
        at_source[outlet[pipe]] = at_source[inlet[pipe]]
    is_far = np.array(distance) > 0
    gradients = (np.array(at_source) - floors)[is_far] / np.array(distance)[is_far]
    return float(np.nanmin(gradients, initial=1e200))
