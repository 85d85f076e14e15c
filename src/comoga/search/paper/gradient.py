"""The heuristic's first guess: every pipe sized for one pressure gradient."""

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.drops import Physics
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Flags, Floats, indices
from comoga.network.genome import NO_GENE
from comoga.network.network import Network
from comoga.network.tiers import node_tiers
from comoga.search.forest import flow_weights, grow_forests, topology_of
from comoga.search.paper.devices import floors_pa, is_safely_rated
from comoga.search.paper.directions import directions_of


def size_for_gradient(physics: Physics, solutions: Solutions, factor: float) -> NDArray[np.uint8]:
    """The cheapest sizes that carry these flows within `factor` × the gradient that every node can afford."""
    network = physics.network
    pipes = indices(range(len(network.start)))
    is_adequate = is_safely_rated(network)
    for index, case in enumerate(network.cases):
        directions = directions_of(physics, solutions, index)
        allowed = factor * _affordable_gradients(physics, solutions, index) * physics.resistances.run
        is_adequate &= (physics.drops(pipes, directions.flows_m3_s) <= allowed[:, None]) | ~case.is_open[
            :, None
        ]
    design = cheapest_of(network, is_adequate)
    design[network.genome.pipe_genes :] = network.genome.widest[network.genome.pipe_genes :]
    return design


def cheapest_of(network: Network, is_adequate: Flags) -> NDArray[np.uint8]:
    """Each gene's cheapest value that is adequate for all its pipes, or its widest. The table is by pipe."""
    genome = network.genome
    suits = np.arange(is_adequate.shape[1]) < genome.cardinalities[:, None]
    has_gene = genome.pipe_gene != NO_GENE
    np.logical_and.at(suits, genome.pipe_gene[has_gene], is_adequate[has_gene])
    cheapest = np.where(suits, network.gene_costs, np.inf).argmin(axis=1)
    return np.where(suits.any(axis=1), cheapest, genome.widest).astype(np.uint8)


def _affordable_gradients(physics: Physics, solutions: Solutions, index: int) -> Floats:
    """By pipe: the steepest gradient at which every node of its tier still gets its minimum pressure."""
    network, flows = physics.network, solutions.flows[0, index]
    case, topology, tiers = network.cases[index], topology_of(network), node_tiers(network.problem)
    weights = flow_weights(network, flows[: len(network.start)] != 0, flows)
    (feed,), (order,) = grow_forests(topology, ~np.isnan(case.source_pa[None]), weights[None])
    distance, at_source = [0.0] * len(feed), directions_of(physics, solutions, index).potential.tolist()
    ends, length = (topology.start + topology.end).tolist(), network.length_m.tolist()
    for node, link in zip(order.tolist(), feed[order].tolist(), strict=True):
        if node >= 0 and 0 <= link < len(length):
            distance[node], at_source[node] = (
                distance[ends[link] - node] + length[link],
                at_source[ends[link] - node],
            )
    is_far, gradients = np.array(distance) > 0, np.full(tiers.max() + 1, 1e200)
    to_spend = np.array(at_source) - physics.potential.of(floors_pa(physics, case, flows))
    np.fmin.at(gradients, tiers[is_far], to_spend[is_far] / np.array(distance)[is_far])
    return gradients[tiers[network.start]]
