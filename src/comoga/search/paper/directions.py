"""Which way the flow runs in a solved design."""

from dataclasses import dataclass

import numpy as np

from comoga.hydraulics.drops import Physics
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Floats, Indices, indices


@dataclass(frozen=True)
class Directions:
    flows_m3_s: Floats
    """By pipe, from its inlet to its outlet."""
    inlet: Indices
    outlet: Indices
    potential: Floats
    """By node."""


def directions_of(physics: Physics, solutions: Solutions, case: int, design: int = 0) -> Directions:
    network = physics.network
    flows = np.nan_to_num(solutions.flows[design, case, : len(network.start)]) * network.scales.flow_m3_s
    potential = physics.potential.of(solutions.pressures[design, case] * network.scales.pressure_pa)
    inlet = indices(np.where(flows >= 0, network.start, network.end))
    return Directions(np.abs(flows), inlet, network.start + network.end - inlet, potential)
