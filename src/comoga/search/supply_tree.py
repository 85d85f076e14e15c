"""How supply reaches each node of a solved design."""

from dataclasses import dataclass

import numpy as np

from comoga.hydraulics.drops import Physics
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Floats, Indices, indices


@dataclass(frozen=True)
class SupplyTree:
    flows_m3_s: Floats
    """By pipe, from its inlet to its outlet."""
    inlet: Indices
    outlet: Indices
    potential: Floats
    downstream: list[int]
    """For each node that takes flow in, the pipe that brings the most, after the one that feeds it."""


def supply_tree(physics: Physics, solutions: Solutions, case: int, design: int = 0) -> SupplyTree:
    network = physics.network
    flows = np.nan_to_num(solutions.flows[design, case]) * network.scales.flow_m3_s
    potential = physics.potential.of(solutions.pressures[design, case] * network.scales.pressure_pa)
    forward = flows >= 0
    inlet, outlet = (
        np.where(forward, network.start, network.end),
        np.where(forward, network.end, network.start),
    )
    feeding = np.flatnonzero((flows != 0) & np.isnan(network.cases[case].source_pa[outlet]))
    feeding = feeding[np.argsort(-np.abs(flows[feeding]), kind="stable")]
    mains = feeding[np.unique(outlet[feeding], return_index=True)[1]]
    mains = mains[np.argsort(-potential[outlet[mains]], kind="stable")]
    return SupplyTree(np.abs(flows), indices(inlet), indices(outlet), potential, mains.tolist())
