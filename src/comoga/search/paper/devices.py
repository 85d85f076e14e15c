"""What sizing the pipes must know of the devices."""

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.constraints import most_flow
from comoga.hydraulics.drops import Physics
from comoga.jit.arrays import Flags, Floats
from comoga.network.network import Case, Network
from comoga.network.problem import Compressor, Regulator
from comoga.network.tiers import tiers_of


def least_inlets_pa(physics: Physics, case: Case) -> Floats:
    """By device, the inlet pressure that it needs to hold its setting. Minus infinity if it needs none."""
    network, least = physics.network, np.full(len(case.outlet_pa), -np.inf)
    for index, device in enumerate(network.problem.devices):
        air = physics.potential.air_pa[network.device_start[index]]
        if isinstance(device, Regulator):
            least[index] = case.outlet_pa[index] + (device.min_differential or 0) * network.scales.pressure_pa
        elif isinstance(device, Compressor) and device.max_ratio:
            least[index] = (case.outlet_pa[index] + air) / device.max_ratio - air
    return least


def floors_pa(physics: Physics, case: Case, flows: Floats) -> Floats:
    """By node: its minimum pressure, or what a device that draws from it needs. `flows` is by link."""
    network, floors = physics.network, case.min_pa.copy()
    is_flowing = flows[len(network.start) :] > 0
    np.maximum.at(floors, network.device_start[is_flowing], least_inlets_pa(physics, case)[is_flowing])
    return floors


def capacities(network: Network, regulator: int) -> Floats:
    """The most flow that each of its choices passes, in the problem's unit."""
    stated = network.problem.regulators[regulator].capacity or np.inf
    models = network.genome.regulator_menus[regulator]
    return most_flow(np.array([model.capacity if model else 0.0 for model in models] or [stated], float))


def fit_models(network: Network, designs: NDArray[np.uint8], flows: Floats) -> None:
    """Gives each installed regulator its cheapest model that passes these flows, or else its largest.

    One that passes nothing is left out, if it may be. `flows` is by design, load case and link.
    """
    for regulator, gene in enumerate(network.genome.regulator_gene.tolist()):
        if gene >= 0:
            most = capacities(network, regulator)
            peak = np.nan_to_num(flows[:, :, len(network.start) + regulator]).max(axis=1)
            costs = np.where(most >= peak[:, None], network.gene_costs[gene, : len(most)], np.inf)
            fitted = np.where(peak <= most[-1], costs.argmin(axis=1), len(most) - 1)
            designs[:, gene] = np.where(most[designs[:, gene]] > 0, fitted, 0)


def is_safely_rated(network: Network) -> Flags:
    """By pipe and place in its menu: whether the size may be laid at its tier's highest pressure."""
    genome = network.genome
    sizes = genome.menus[genome.pipe_menu]
    if np.isinf(network.rating_pa).all():
        return np.ones(sizes.shape, bool)
    tiers = tiers_of(network.problem)
    highest_pa = tiers.pressures[tiers.of_node[network.start]] * network.scales.pressure_pa
    is_rated = (network.rating_pa[sizes] >= highest_pa[:, None] * (1 - 1e-9)) | (
        sizes == genome.existing[:, None]
    )
    return np.asarray(is_rated | ~is_rated.any(axis=1, keepdims=True))
